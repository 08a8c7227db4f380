"""What a constant polynomial does as a number, and how polynomials meet NumPy's arrays."""

import math
import numbers
import operator
from collections.abc import Callable, Iterable
from fractions import Fraction
from typing import Any

from flint import fmpq, fmpz

from ..errors import FloatRangeError, InputError, show
from .formats.rounding import formatted
from .immutable import Immutable
from .scalars import read_number, refuse_units, to_fraction

# The NumPy ufuncs that are applied exactly to polynomials. For any other ufunc, a polynomial must
# be constant, and is converted to a float.
_ARITHMETIC = frozenset(
    {"add", "subtract", "multiply", "divide", "floor_divide", "remainder", "power", "matmul"}
)
_UNARY = frozenset({"negative", "positive", "absolute", "square", "floor", "ceil", "trunc"})
_COMPARISONS = frozenset({"equal", "not_equal", "less", "less_equal", "greater", "greater_equal"})


class Numeric(Immutable):
    """The base class of `Polynomial` that lets a constant polynomial act as a number.

    The subclass gives the constant's value in two ways. For a polynomial that is not constant,
    `_as_number` returns None, while a call without arguments raises `InputError`.
    """

    __slots__ = ()

    def _as_number(self) -> fmpq | None:
        raise NotImplementedError

    def __call__(self) -> Fraction:
        raise NotImplementedError

    def __float__(self) -> float:
        try:
            return float(self())
        except OverflowError:
            raise _past_floats("this number") from None

    def __int__(self) -> int:
        return math.trunc(self())

    __trunc__ = __int__

    def __floor__(self) -> int:
        return math.floor(self())

    def __ceil__(self) -> int:
        return math.ceil(self())

    def __round__(self, ndigits: int | None = None) -> int | Fraction:
        return round(self(), ndigits)

    def __format__(self, spec: str) -> str:
        if spec and (value := self._as_number()) is not None:
            return formatted(value, spec)
        if spec.rstrip("0123456789")[-1:] not in "<>^":
            raise InputError(
                "format", f"{show(spec)} is for a number; give the variables their values first"
            )
        return format(str(self), spec)

    def __lt__(self, other: object) -> bool:
        return self._compare(other, operator.lt)

    def __le__(self, other: object) -> bool:
        return self._compare(other, operator.le)

    def __gt__(self, other: object) -> bool:
        return self._compare(other, operator.gt)

    def __ge__(self, other: object) -> bool:
        return self._compare(other, operator.ge)

    def __floordiv__(self, other: object) -> Any:
        return self._divide(other, operator.floordiv)

    def __rfloordiv__(self, other: object) -> Any:
        return self._divide(other, lambda a, b: b // a)

    def __mod__(self, other: object) -> Any:
        return self._divide(other, operator.mod)

    def __rmod__(self, other: object) -> Any:
        return self._divide(other, lambda a, b: b % a)

    def __divmod__(self, other: object) -> Any:
        return self._divide(other, divmod)

    def __rdivmod__(self, other: object) -> Any:
        return self._divide(other, lambda a, b: divmod(b, a))

    def __array_ufunc__(self, ufunc: Any, method: str, *inputs: Any, **options: Any) -> Any:
        operands = exact_operands(ufunc, inputs)
        if operands is None:
            operands = [float(x) if isinstance(x, Numeric) else x for x in inputs]
        return getattr(ufunc, method)(*operands, **options)

    def _compare(self, other: Any, relation: Callable[[Any, Any], Any]) -> bool:
        """Compare a constant with a number, as Python compares a `Fraction` with it.

        So the float 0.1 does not equal 1/10 here, although arithmetic reads it as 1/10. Values
        that are equal must have equal hashes, and a float's hash is that of its binary value.
        """
        value = self._as_number()
        if isinstance(other, Numeric):
            other = other._as_number()
        elif isinstance(other, numbers.Rational):  # NumPy's integers would overflow in a Fraction
            other = fmpq(int(other.numerator), int(other.denominator))
        if value is None or not isinstance(other, (numbers.Number, fmpq, fmpz)):
            return NotImplemented  # type: ignore[no-any-return]
        if isinstance(other, (fmpq, fmpz)):
            return bool(relation(value, other))
        if relation is operator.eq and not hasattr(other, "imag"):
            return False  # SymPy's floats equal no rational, and a Fraction fails to compare them
        return bool(relation(self(), other))

    def _divide(self, other: object, operation: Callable[[Fraction, Fraction], Any]) -> Any:
        if self._as_number() is None or not is_operand(other):
            return NotImplemented
        return operation(self(), to_fraction(read_number(other, "operand", signed=True)))


def is_operand(value: object) -> bool:
    """Whether arithmetic reads `value` as one number. An array is left to its own operators."""
    if isinstance(value, (int, str, fmpq)):
        return True
    return hasattr(value, "__float__") and not getattr(value, "ndim", 0)


def exact_operands(ufunc: Any, inputs: Iterable[Any]) -> list[Any] | None:
    """The inputs as arrays of objects if `ufunc` is exact on polynomials, and otherwise None."""
    if ufunc.__name__ not in _ARITHMETIC | _UNARY | _COMPARISONS:
        return None
    return [_objects(x, ufunc.__name__ in _ARITHMETIC) for x in inputs]


def real_power(base: fmpq, exponent: fmpq) -> float:
    """base ** exponent as a float, even where the base itself is beyond the range of floats."""
    if base < 0:
        raise InputError("exponent", "the base is negative; give a whole exponent")
    # base = mantissa · 2^shift, and the whole part of shift · exponent is applied exactly.
    shift = base.p.bit_length() - base.q.bit_length()
    if abs(shift) < 1000:
        shift = 0
    whole, part = divmod(to_fraction(shift * exponent), 1)
    mantissa = float(to_fraction(base / fmpq(2) ** shift))
    try:
        return math.ldexp(mantissa ** float(to_fraction(exponent)) * 2 ** float(part), whole)
    except OverflowError:
        raise _past_floats("this power") from None


def float_power(base: float, exponent: float) -> Any:
    """base ** exponent as Python computes it, but with an error that says what went wrong."""
    try:
        return base**exponent
    except OverflowError:
        raise _past_floats("this power") from None


def _past_floats(what: str) -> FloatRangeError:
    return FloatRangeError(
        f"{what} is past the range of a float, which ends near 1e308; divide by a power of ten"
        " first, or keep it exact, with whole exponents and without floats"
    )


def _objects(value: Any, exact: bool) -> Any:
    """`value` as a NumPy array of Python objects.

    If `exact`, each entry of a float array becomes the decimal that it prints as in its own
    precision, so a float32 0.1 becomes 1/10.
    """
    import numpy as np

    refuse_units(value, "operand")
    entries = np.asanyarray(value)
    objects = entries.astype(object)
    if exact and entries.dtype.kind == "f":
        for index, entry in np.ndenumerate(entries):
            objects[index] = to_fraction(read_number(entry, "operand", signed=True))
    return objects
