"""The one result type."""

import numbers
from collections.abc import Callable, Iterable
from copy import deepcopy
from fractions import Fraction
from typing import Any, NoReturn

from flint import fmpq, fmpq_mpoly, fmpq_mpoly_ctx, fmpz

from ..errors import InputError, import_extra, show
from . import export, notation, sizes, storage
from .domain import Domain
from .names import by_variable
from .rings import MAX_DEGREE, Exponents, element, move, ring, terms_of
from .scalars import Number, read_integer, read_number, read_scalar, to_fraction
from .storage import Parts

# What `repr` and a notebook show of a large polynomial.
_SHOWN_TERMS = 40
_SHOWN_BITS = 6000


class Polynomial:
    """An immutable polynomial with rational coefficients and named variables.

    Results come from `cumulant` and its kin. `Polynomial(x)` is the number or name `x`, from
    which arithmetic builds any other.

    >>> t = Polynomial("t")
    >>> p = (1 + t) ** 2 / 4
    >>> print(p)
    1/4 + t/2 + t**2/4
    >>> p(t="1/2")
    Fraction(9, 16)

    Two polynomials are equal when they have the same terms, whatever their chambers, their
    questions and the order of their variables.
    """

    __slots__ = ("_parts",)
    __array_ufunc__ = None  # so that NumPy numbers leave mixed arithmetic to us
    _parts: Parts

    def __new__(cls, value: "Number | Polynomial" = 0) -> "Polynomial":
        if isinstance(value, Polynomial):
            return value
        scalar = read_scalar(value, "value", signed=True)
        names = (scalar,) if isinstance(scalar, str) else ()
        return wrap(Parts(element(scalar, names), names))

    def __setattr__(self, name: str, value: object) -> NoReturn:
        raise AttributeError("a Polynomial is immutable")

    def __delattr__(self, name: str) -> NoReturn:
        raise AttributeError("a Polynomial is immutable")

    def _sympy_(self) -> NoReturn:
        # Or SymPy's numbers would round us to a float, and not leave mixed arithmetic to us.
        raise import_extra("sympy", "sympy").SympifyError("a Polynomial; call its to_sympy()")

    def __reduce__(self) -> tuple[Any, ...]:
        return Polynomial.from_json, (self.to_json(),)

    @property
    def variables(self) -> tuple[str, ...]:
        """The names that it was built with, whether or not they occur."""
        return self._parts.variables

    @property
    def chamber(self) -> tuple[tuple[str | Fraction, ...], ...]:
        """The chains `a <= b <= ...` on which it holds; empty if there is no such condition."""
        return tuple(
            tuple(link if isinstance(link, str) else to_fraction(link) for link in chain)
            for chain in self._parts.domain.chains
        )

    @property
    def question(self) -> dict[str, Any] | None:
        """What was asked to get this result, as plain data; None after arithmetic."""
        return deepcopy(self._parts.question)

    def terms(self) -> dict[tuple[int, ...], Fraction]:
        """The coefficients by exponents, which follow `variables`; lowest degree first."""
        return {exponents: to_fraction(value) for exponents, value in self._terms()}

    def degree(self, name: str | None = None) -> int:
        """The degree in `name`, or the total degree; -1 for the zero polynomial."""
        poly = self._parts.poly
        return int(poly.total_degree() if name is None else poly.degrees()[self._index(name)])

    def diff(self, name: str) -> "Polynomial":
        """The derivative with respect to `name`."""
        poly, names, domain, _ = self._parts
        return wrap(Parts(poly.derivative(self._index(name)), names, domain))

    def __call__(self, /, **values: Number) -> Fraction:
        """The exact value at a point of the chamber."""
        values = by_variable(values, self.variables, self._occurring())
        point = {name: read_number(value, name, signed=True) for name, value in values.items()}
        self._parts.domain.substitute(point)
        places = [point.get(name, fmpq(0)) for name in self.variables]
        sizes.check_substitution(self._parts.poly, places)
        return to_fraction(self._parts.poly(*places) if places else self._constant())

    def subs(self, /, **values: Number) -> "Polynomial":
        """Replace variables by numbers or by other names, all at once."""
        poly, names, domain, question = self._parts
        values = by_variable(values, names)
        given = {name: read_scalar(value, name, signed=True) for name, value in values.items()}
        domain = domain.substitute(given)
        images = [given.get(name, name) for name in names]
        left = tuple(dict.fromkeys(image for image in images if isinstance(image, str)))
        places = [left.index(image) if isinstance(image, str) else image for image in images]
        sizes.check_substitution(poly, places)
        if question is not None and given:
            earlier = question.get("subs")
            step = {name: str(value) for name, value in given.items()}
            question = question | {"subs": [*(earlier if isinstance(earlier, list) else ()), step]}
        return wrap(Parts(move(poly, places, len(left)), left, domain, question))

    def __add__(self, other: "Number | Polynomial") -> "Polynomial":
        return self._combine(other, lambda a, b: a + b)

    def __sub__(self, other: "Number | Polynomial") -> "Polynomial":
        return self._combine(other, lambda a, b: a - b)

    def __rsub__(self, other: Number) -> "Polynomial":
        return self._combine(other, lambda a, b: b - a)

    def __mul__(self, other: "Number | Polynomial") -> "Polynomial":
        return self._combine(other, _product)

    def __truediv__(self, other: "Number | Polynomial") -> "Polynomial":
        return self._combine(other, _quotient)

    __radd__ = __add__
    __rmul__ = __mul__

    def __neg__(self) -> "Polynomial":
        return 0 - self

    def __pos__(self) -> "Polynomial":
        return self

    def __pow__(self, exponent: int) -> "Polynomial":
        poly, names, domain, _ = self._parts
        exponent = read_integer(exponent, "exponent", 0, MAX_DEGREE)
        sizes.check_power(poly, exponent)
        return wrap(Parts(poly**exponent, names, domain))

    def __eq__(self, other: object) -> bool:
        if isinstance(other, Polynomial):
            (left, right), _, _ = align([self, other])
            return bool(left == right)
        if not isinstance(other, (numbers.Number, fmpq, fmpz)):
            return NotImplemented
        if not self._parts.poly.is_constant():
            return False
        # Python's own comparison, which a hash must follow: the float 0.1 is not 1/10 here.
        return bool(to_fraction(self._constant()) == other or self._constant() == other)

    def __hash__(self) -> int:
        poly, names, _, _ = self._parts
        if poly.is_constant():
            return hash(to_fraction(self._constant()))
        degrees = frozenset((x, int(e)) for x, e in zip(names, poly.degrees(), strict=True) if e)
        return hash((degrees, len(poly), to_fraction(poly(*[1] * len(names)))))

    def __bool__(self) -> bool:
        return bool(self._parts.poly)

    def __float__(self) -> float:
        return float(self())

    def __str__(self) -> str:
        return notation.plain(self._terms(), self.variables, self._parts.domain.chains)

    def __repr__(self) -> str:
        return f"<Polynomial {self._abbreviated(notation.plain)}>"

    def _repr_latex_(self) -> str:
        return f"$\\displaystyle {self._abbreviated(notation.latex)}$"

    def latex(self) -> str:
        """LaTeX for math mode, with amsmath; long results are broken into lines."""
        return notation.latex(self._terms(), self.variables, self._parts.domain.chains)

    def mathematica(self) -> str:
        """Mathematica input."""
        return notation.mathematica(self._terms(), self.variables, self._parts.domain.chains)

    def to_flint(self) -> fmpq_mpoly:
        """A copy as python-flint's `fmpq_mpoly`, with the names spelt in ASCII."""
        names = notation.spell(self.variables, notation.ascii_name, "{}_")
        home = fmpq_mpoly_ctx.get(tuple(names.values()), "lex")
        poly = self._parts.poly + 0
        return poly.project_to_context(home, {i: i for i in range(len(names))}) if names else poly

    def to_sympy(self, *symbols: Any) -> Any:
        """A SymPy expression, in `symbols` where given: matched by name, or else in order."""
        return export.sympy_expression(self._terms(), self.variables, symbols)

    def to_numpy(self) -> Callable[..., Any]:
        """A vectorised float function, called by name; it too keeps to the chamber."""
        return export.numpy_function(self._terms(), self.variables, self._parts.domain)

    def to_json(self) -> str:
        """Lossless JSON, with a format version, the question and the chamber."""
        return storage.polynomial_text(self._parts, self._terms())

    @staticmethod
    def from_json(text: str | bytes) -> "Polynomial":
        """The polynomial that `to_json` wrote."""
        stored = from_json(text)
        if isinstance(stored, list):
            raise InputError("text", "this is a table of results; read it with khopflint.from_json")
        return stored

    def _terms(self) -> list[tuple[Exponents, fmpq]]:
        return sorted(terms_of(self._parts.poly), key=lambda term: sum(term[0]))

    def _constant(self) -> fmpq:
        return self._parts.poly.leading_coefficient() if self else fmpq(0)

    def _index(self, name: str) -> int:
        [name] = by_variable({name: None}, self.variables)
        return self.variables.index(name)

    def _occurring(self) -> list[str]:
        degrees = self._parts.poly.degrees()
        return [name for name, e in zip(self.variables, degrees, strict=True) if e > 0]

    def _abbreviated(self, write: Callable[..., str]) -> str:
        terms, shown, bits = self._terms(), 0, 0
        for _, value in terms[:_SHOWN_TERMS]:
            bits += value.p.bit_length() + value.q.bit_length()
            shown += bits <= _SHOWN_BITS
        return write(terms[:shown], self.variables, self._parts.domain.chains, len(terms) - shown)

    def _combine(
        self, other: object, operation: Callable[[fmpq_mpoly, fmpq_mpoly], fmpq_mpoly]
    ) -> "Polynomial":
        if not isinstance(other, Polynomial):
            if not isinstance(other, (str, fmpq)) and not hasattr(other, "__float__"):
                return NotImplemented  # type: ignore[no-any-return]
            other = wrap(Parts(ring(0).constant(read_number(other, "operand", signed=True)), ()))
        (left, right), names, domain = align([self, other])
        return wrap(Parts(operation(left, right), names, domain))


def wrap(parts: Parts) -> Polynomial:
    """The polynomial with these parts, which nothing may change afterwards."""
    result = object.__new__(Polynomial)
    object.__setattr__(result, "_parts", parts)
    return result


def align(values: Iterable[Polynomial]) -> tuple[list[fmpq_mpoly], tuple[str, ...], Domain]:
    """The values in one ring, the names of its variables, and the domain that they share."""
    parts = [value._parts for value in values]
    names = tuple(dict.fromkeys(name for part in parts for name in part.variables))
    domain = Domain()
    for part in parts:
        domain = domain.meet(part.domain)
    polys = [move(p.poly, [names.index(x) for x in p.variables], len(names)) for p in parts]
    return polys, names, domain


def to_json(results: Polynomial | Iterable[Polynomial]) -> str:
    """Lossless JSON for one result, or for a list of them such as `cumulants` gives."""
    if isinstance(results, Polynomial):
        return results.to_json()
    rows = list(results) if isinstance(results, Iterable) else [results]
    for row in rows:
        if not isinstance(row, Polynomial):
            raise InputError("results", f"{show(row)} is not a Polynomial; give results only")
    return storage.table_text(row.to_json() for row in rows)


def from_json(text: str | bytes) -> Polynomial | list[Polynomial]:
    """The result, or the list of results, that `to_json` or the command wrote."""
    stored = storage.read(text)
    return [wrap(parts) for parts in stored] if isinstance(stored, list) else wrap(stored)


def _product(left: fmpq_mpoly, right: fmpq_mpoly) -> fmpq_mpoly:
    sizes.check_product(left, right)
    return left * right


def _quotient(left: fmpq_mpoly, right: fmpq_mpoly) -> fmpq_mpoly:
    if not right or not right.is_constant():
        raise InputError("divisor", "a polynomial can be divided only by a number other than 0")
    return left / right.leading_coefficient()
