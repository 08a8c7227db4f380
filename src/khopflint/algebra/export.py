"""Polynomials handed to SymPy and NumPy, which load only here."""

from collections.abc import Callable, Sequence
from itertools import pairwise
from typing import Any

from flint import fmpq

from ..errors import InputError, import_extra, show
from .domain import Domain, outside
from .names import by_variable
from .notation import Terms
from .scalars import to_fraction
from .sequences import read_floats

_BLOCK = 1 << 16  # terms times points in one NumPy operation


def sympy_expression(terms: Terms, names: Sequence[str], symbols: Sequence[Any]) -> Any:
    """The sum of `terms`; `symbols` are matched by name if all can be, else by position."""
    sympy = import_extra("sympy", "sympy")
    for symbol in symbols:
        if not isinstance(symbol, sympy.Symbol):
            raise InputError(
                "symbols", f"{show(symbol)} is not a symbol; give sympy.Symbol objects"
            )
    given = {symbol.name: symbol for symbol in symbols}
    if len(given) == len(symbols) and given.keys() <= set(names):
        symbols = [given.get(name, sympy.Symbol(name)) for name in names]
    elif len(symbols) != len(names) or any(
        x.name in names and x.name != name for x, name in zip(symbols, names, strict=True)
    ):
        raise InputError(
            "symbols", f"give symbols named after some of {tuple(names)}, or one for each in order"
        )
    powers = [
        {e: symbol**e for e in {exponents[i] for exponents, _ in terms}}
        for i, symbol in enumerate(symbols)
    ]
    return sympy.Add(
        *(
            sympy.Mul(
                sympy.Rational(to_fraction(value)),
                *(power[e] for power, e in zip(powers, exponents, strict=True) if e),
            )
            for exponents, value in terms
        )
    )


def numpy_function(terms: Terms, names: Sequence[str], domain: Domain) -> Callable[..., Any]:
    """A float function of arrays, called by name.

    Every factor is carried as a mantissa and a binary exponent, so only the final value has
    to lie in the range of a float.
    """
    import numpy as np

    split = [_mantissa_exponent(value) for _, value in terms]
    mantissas = np.array([mantissa for mantissa, _ in split])[:, None]
    scales = np.array([scale for _, scale in split], dtype=np.int64)[:, None]
    table = np.array([key for key, _ in terms], dtype=np.int64).reshape(len(terms), len(names))
    columns = {
        name: np.unique(column, return_inverse=True)
        for name, column in zip(names, table.T, strict=True)
        if column.any()
    }

    def block(point: dict[str, Any]) -> Any:
        mantissa, scale = mantissas, scales
        for name, (degrees, row) in columns.items():
            factor, shift = _powers(point[name], degrees)
            mantissa, carry = np.frexp(mantissa * factor[row])
            scale = scale + shift[row] + carry
        top = np.where(mantissa == 0, -(1 << 60), scale).max(axis=0)
        total = np.ldexp(mantissa, np.clip(scale - top, -2000, 0).astype(np.intc)).sum(axis=0)
        return np.ldexp(total, np.clip(top, -3000, 3000).astype(np.intc))

    def evaluate(**values: Any) -> Any:
        values = by_variable(values, names, list(columns))
        arrays = {name: read_floats(value, name) for name, value in values.items()}
        try:
            shape = np.broadcast_shapes(*(array.shape for array in arrays.values()))
        except ValueError as error:
            raise InputError(", ".join(arrays), "give arrays of shapes that broadcast") from error
        _check_domain(arrays, domain)
        flat = {name: np.broadcast_to(arrays[name], shape).ravel() for name in columns}
        result = np.zeros(shape).ravel()
        step = _BLOCK // max(len(terms), 1) + 1
        for start in range(0, result.size if terms else 0, step):
            part = slice(start, start + step)
            result[part] = block({name: array[part] for name, array in flat.items()})
        return result.reshape(shape)[()]

    return evaluate


def _check_domain(arrays: dict[str, Any], domain: Domain) -> None:
    for name in sorted(domain.nonnegative & arrays.keys()):
        if (arrays[name] < 0).any():
            raise InputError(name, "a value is negative; give numbers that are 0 or more")
    for chain in domain.chains:
        known = [
            (x, arrays[x] if isinstance(x, str) else read_floats(to_fraction(x), "chamber"))
            for x in chain
            if not isinstance(x, str) or x in arrays
        ]
        for (left, low), (right, high) in pairwise(known):
            if (low > high).any():
                raise outside(str(left if isinstance(left, str) else right), chain)


def _mantissa_exponent(value: fmpq) -> tuple[float, int]:
    top, bottom = int(value.p), int(value.q)
    scale = top.bit_length() - bottom.bit_length()
    return (top << max(-scale, 0)) / (bottom << max(scale, 0)), scale


def _powers(x: Any, degrees: Any) -> tuple[Any, Any]:
    """Mantissas and exponents of x ** degree, a row for each degree."""
    import numpy as np

    base, base_scale = np.frexp(x)
    base_scale = base_scale.astype(np.int64)
    mantissa, scale = 1.0, 0
    rest = degrees[:, None]
    while rest.any():
        # A mantissa is at least 1/2, so its 512th power is still a normal float.
        rest, digit = np.divmod(rest, 512)
        mantissa, carry = np.frexp(mantissa * base**digit)
        scale = scale + base_scale * digit + carry
        base, carry = np.frexp(base**512)
        base_scale = base_scale * 512 + carry
    return mantissa, scale
