"""The type of a result that is one polynomial."""

from __future__ import annotations

import operator
from collections.abc import Callable, Iterable
from copy import deepcopy
from fractions import Fraction
from itertools import compress
from typing import Any

from flint import fmpq, fmpq_mpoly, fmpq_mpoly_ctx

from ..errors import InputError
from ..machine.loading import prepare_numpy
from . import sizes
from .domain import Domain
from .evaluation import evaluate, substitute
from .float_functions import FloatFunction, Sum
from .formats import export, notation, storage
from .formats.bernstein import in_bernstein_form, interval_of, is_bernstein
from .formats.latex import Layout
from .formats.notation import Formula
from .names import by_variable, distinct
from .numeric import Numeric, float_power, is_operand, real_power
from .parts import Parts
from .rings import MAX_DEGREE, Exponents, constant_of, element, ring, terms_of
from .scalars import (
    Number,
    decimal_text,
    read_integer,
    read_number,
    read_scalar,
    to_fraction,
)
from .sizes import Footprint
from .splitting import added_bits, splitting_pays

# The most terms, and the most bits in all their coefficients, that `repr` and a notebook show.
SHOWN_TERMS = 40
SHOWN_BITS = 6000

# The bits to allow for one term as Python objects and as text, apart from its digits.
_OBJECT_BITS = 1000

_ZERO = fmpq(0)


class Polynomial(Numeric):
    """A polynomial with exact rational coefficients and named variables.

    `cumulant`, `moment` and the other functions for exact results return this type. It is
    immutable, hashable and picklable. Call it with a number for each variable to get its exact
    value.

    Parameters
    ----------
    value : number or name, default 0
        The constant or the variable to make. Arithmetic builds every other polynomial from these.

    Notes
    -----
    The operators ``+``, ``-`` and ``*`` work with polynomials and numbers, and with NumPy arrays
    element by element. ``/`` takes a number, and ``**`` a whole number that is 0 or more. The
    result keeps the chambers of both sides. An operation whose result would not fit in memory
    raises `ResourceLimitError`.

    Two polynomials are equal when they have the same terms, whatever their chambers, their
    questions and the order of their variables.

    A constant also acts as a number. It has ``float``, ``int``, ``round``, ``abs``, ``<``, ``//``,
    ``%`` and the format specifications of a float, which round exactly at any size. It can be
    raised to a negative power, and an exponent that is not whole gives a float. NumPy's functions
    such as ``sqrt`` work on ``float(p)``, so they overflow if p is past 1e308, while ``p ** 0.5``
    overflows only if the root itself is that large.

    ``str(p)`` is the whole polynomial with its chamber. ``repr(p)`` and a notebook abbreviate a
    large polynomial and round a long constant, and say so.

    Examples
    --------
    >>> t = Polynomial("t")
    >>> p = (1 + t) ** 2 / 4
    >>> print(p)
    1/4 + t/2 + t**2/4
    >>> p(t="1/2")
    Fraction(9, 16)
    >>> f"{p.subs(t=2):.3f}", p.subs(t=2) > 2
    ('2.250', True)
    """

    __slots__ = ("_footprint", "_parts")
    _parts: Parts
    _footprint: Footprint  # unset until arithmetic needs it

    def __new__(cls, value: Number | Polynomial = 0) -> Polynomial:
        if isinstance(value, Polynomial):
            return value
        scalar = read_scalar(value, "value", signed=True)
        names = (scalar,) if isinstance(scalar, str) else ()
        return wrap(Parts(element(scalar, names), names))

    def __reduce__(self) -> tuple[Any, ...]:
        return Polynomial.from_json, (self.to_json(),)

    @property
    def variables(self) -> tuple[str, ...]:
        """The names of the variables, including any that no term contains."""
        return self._parts.variables

    @property
    def chamber(self) -> tuple[tuple[str | Fraction, ...], ...]:
        """The conditions under which the polynomial is the answer to its question.

        Each condition is a tuple of names and numbers that must ascend: ``("s", "t")`` means
        s <= t. Without conditions the chamber is the empty tuple.
        """
        return tuple(
            tuple(link if isinstance(link, str) else to_fraction(link) for link in chain)
            for chain in self._parts.domain.chains
        )

    @property
    def question(self) -> dict[str, Any] | None:
        """The function and arguments that gave this result, as a dict.

        It is None after arithmetic or `diff`, and for a polynomial that you made yourself.
        """
        return deepcopy(self._parts.question)

    def terms(self) -> dict[tuple[int, ...], Fraction]:
        """List the coefficients, from the lowest total degree up.

        Returns
        -------
        dict
            The coefficient of each term as a `fractions.Fraction`. Its key is the tuple of the
            term's exponents, in the order of `variables`.

        Examples
        --------
        >>> (3 + Polynomial("t") ** 2 / 2).terms()
        {(0,): Fraction(3, 1), (2,): Fraction(1, 2)}
        """
        return {exponents: to_fraction(value) for exponents, value in self._terms()}

    def degree(self, name: str | None = None) -> int:
        """Find the degree in one variable, or the total degree.

        Parameters
        ----------
        name : str, optional
            The variable. By default the degree is the total one.

        Returns
        -------
        int
            The degree, which is -1 for the zero polynomial.
        """
        poly = self._parts.poly
        return int(poly.total_degree() if name is None else poly.degrees()[self._index(name)])

    def diff(self, name: str) -> Polynomial:
        """Differentiate with respect to one variable.

        Parameters
        ----------
        name : str
            The variable.

        Returns
        -------
        Polynomial
            The derivative, on the same chamber.
        """
        poly, names, domain, _ = self._parts
        index = self._index(name)
        self._check_copy("this derivative", MAX_DEGREE.bit_length())
        return wrap(Parts(poly.derivative(index), names, domain))

    def __call__(self, /, **values: Number) -> Fraction:
        """Evaluate the polynomial exactly.

        Parameters
        ----------
        **values : number
            The value of each variable, by name. A variable that no term contains may be left out. A
            float means the decimal that it prints as.

        Returns
        -------
        fractions.Fraction
            The exact value.

        Raises
        ------
        InputError
            If the point is outside the chamber, or if a value of τ or a constant density is
            negative. The sign of a `Density` is not checked again.
        """
        poly, names, domain, _ = self._parts
        degrees = sizes.degrees_of(poly)
        values = by_variable(values, names, compress(names, degrees))
        point = {name: read_number(value, name, signed=True) for name, value in values.items()}
        domain.check(point)
        return to_fraction(evaluate(poly, degrees, [point.get(name, _ZERO) for name in names]))

    def subs(self, /, **values: Number) -> Polynomial:
        """Replace some variables by numbers or by other names, all at the same time.

        Parameters
        ----------
        **values : number or name
            What to put in for each variable, by name.

        Returns
        -------
        Polynomial
            A polynomial in the variables that remain.

        Examples
        --------
        >>> print((Polynomial("x") * Polynomial("y")).subs(x="1/2", y="z"))
        z/2
        """
        poly, names, domain, question = self._parts
        values = by_variable(values, names)
        given = {name: read_scalar(value, name, signed=True) for name, value in values.items()}
        domain = domain.substitute(given)
        images = [given.get(name, name) for name in names]
        left = distinct(image for image in images if isinstance(image, str))
        degrees = sizes.degrees_of(poly)
        if left:
            # FLINT holds every substituted term before it collects them. Splitting, which is for
            # long numbers, has a check of its own.
            if not splitting_pays(degrees, images):
                self._check_copy("this substitution", added_bits(degrees, images))
            poly = substitute(poly, images, left)
            sizes.check_degrees("this substitution", sizes.degrees_of(poly))
        else:
            poly = ring(0).constant(evaluate(poly, degrees, list(map(fmpq, images))))
        if question is not None and given:
            earlier = question.get("subs")
            step = {name: str(value) for name, value in given.items()}
            question = question | {"subs": [*(earlier if isinstance(earlier, list) else ()), step]}
        return wrap(Parts(poly, left, domain, question))

    def __add__(self, other: Number | Polynomial) -> Polynomial:
        return _combine(self, other, _sum)

    def __sub__(self, other: Number | Polynomial) -> Polynomial:
        return _combine(self, other, _difference)

    def __rsub__(self, other: Number) -> Polynomial:
        return _combine(self, other, lambda a, b: _difference(b, a))

    def __mul__(self, other: Number | Polynomial) -> Polynomial:
        return _combine(self, other, _product)

    def __truediv__(self, other: Number | Polynomial) -> Polynomial:
        return _combine(self, other, _quotient)

    def __rtruediv__(self, other: Number) -> Polynomial:
        return _combine(self, other, lambda a, b: _quotient(b, a))

    def __pow__(self, exponent: Number | Polynomial) -> Any:
        """The power as a `Polynomial`, or as a float for a constant with a fractional exponent."""
        return _combine(self, exponent, _power, "exponent")

    def __rpow__(self, base: Number) -> Any:
        # In `Fraction ** Polynomial`, Python may round the base to a float before it gets here.
        # So a float base is not read as an exact decimal, and the result is a float.
        if isinstance(base, float):
            return float_power(base, float(self))
        return _combine(self, base, lambda a, b: _power(b, a))

    __radd__ = __add__
    __rmul__ = __mul__

    def __neg__(self) -> Polynomial:
        return self * -1

    def __pos__(self) -> Polynomial:
        return self

    def __abs__(self) -> Polynomial:
        return -self if self() < 0 else self

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Polynomial):
            return self._compare(other, operator.eq)
        if len(self._parts.poly) != len(other._parts.poly):
            return False
        names = tuple(dict.fromkeys(self.variables + other.variables))
        return bool(self._in(names) == other._in(names))

    def __hash__(self) -> int:
        poly, names, _, _ = self._parts
        if poly.is_constant():
            return hash(to_fraction(constant_of(poly)))
        degrees = frozenset((x, int(e)) for x, e in zip(names, poly.degrees(), strict=True) if e)
        return hash((degrees, len(poly), to_fraction(poly(*[1] * len(names)))))

    def __bool__(self) -> bool:
        return bool(self._parts.poly)

    def __str__(self) -> str:
        return notation.plain(self._formula())

    def __repr__(self) -> str:
        formula, value = self._abbreviated(), self._as_number()
        if formula.omitted and value is not None:
            return f"<Polynomial about {decimal_text(value)}>"
        return f"<Polynomial {notation.plain(formula)}>"

    def _repr_latex_(self) -> str:
        formula, value = self._abbreviated(), self._as_number()
        if formula.omitted and value is not None:
            digits, _, power = decimal_text(value).partition("e")
            return f"$\\approx {digits}" + (f" \\cdot 10^{{{int(power)}}}$" if power else "$")
        return f"$\\displaystyle {Layout([formula]).text()}$"

    def latex(self, *, display: bool = False) -> str:
        """Write the polynomial and its chamber in LaTeX.

        Parameters
        ----------
        display : bool, default False
            If False, the text goes inside math mode. If True, it is a whole display for running
            text, which can break across pages.

        Returns
        -------
        str
            ASCII text that needs only the amsmath package; see :doc:`/formats`.
        """
        return self._layout(display).text()

    def mathematica(self, *, form: str = "expanded") -> str:
        """Write the polynomial as Mathematica input.

        Parameters
        ----------
        form : {"expanded", "bernstein"}, default "expanded"
            Give "bernstein" for a piece of a `PiecewisePolynomial` into which you will put machine
            numbers; `PiecewisePolynomial.to_sympy` says why.

        Returns
        -------
        str
            An expression, which is a ``ConditionalExpression`` if there is a chamber.
        """
        return notation.mathematica(self._in_form(form))

    def to_flint(self) -> fmpq_mpoly:
        """Convert the polynomial to python-flint's type.

        Returns
        -------
        flint.fmpq_mpoly
            A copy without the chamber, in which the names are spelt in ASCII.
        """
        names = notation.spell(self.variables, notation.ascii_name, "{}_")
        home = fmpq_mpoly_ctx.get(tuple(names.values()), "lex")
        self._check_copy("this copy")
        poly = self._parts.poly + 0
        return poly.project_to_context(home, {i: i for i in range(len(names))}) if names else poly

    def to_sympy(self, *symbols: Any, form: str = "expanded") -> Any:
        """Convert the polynomial to a SymPy expression. This needs the ``sympy`` extra.

        Parameters
        ----------
        *symbols : sympy.Symbol
            The symbols to use for the variables. They are matched by name, where λ also matches lam
            and t_1 matches t1. If they do not all match, give one for each of `variables`, in that
            order; none may then have the name of a different variable. New symbols are made for
            the variables that get none.
        form : {"expanded", "bernstein"}, default "expanded"
            Give "bernstein" for a piece of a `PiecewisePolynomial` into which you will put floats;
            `PiecewisePolynomial.to_sympy` says why.

        Returns
        -------
        sympy.Expr
            The exact expression, without the chamber.
        """
        return export.sympy_expression(self._in_form(form), symbols)

    def to_numpy(self) -> Callable[..., Any]:
        """Make a fast function of floats and arrays from the polynomial.

        Returns
        -------
        callable
            A function that takes each variable by name, broadcasts arrays, and can be pickled. It
            refuses points outside the chamber. Its relative error is below 1e-12, since it
            evaluates exactly, and more slowly, wherever the terms cancel too much. A value outside
            the normal range of floats overflows or underflows as usual.

        Examples
        --------
        >>> (Polynomial("t") ** 2 / 4).to_numpy()(t=[1, 3]).tolist()
        [0.25, 2.25]
        """
        prepare_numpy()
        return FloatFunction(self, self.variables, self._parts.domain, self._float_sum())

    def to_json(self) -> str:
        """Write the polynomial as JSON that loses nothing.

        Returns
        -------
        str
            One line with the format's version, the terms, the chamber and the question.
        """
        return storage.polynomial_text(self._parts, self._terms())

    @staticmethod
    def from_json(text: str | bytes) -> Polynomial:
        """Read what `Polynomial.to_json` wrote, in any release.

        Parameters
        ----------
        text : str or bytes
            The JSON itself, not the name of a file.

        Returns
        -------
        Polynomial
            The polynomial, with its chamber and its question.
        """
        return wrap(storage.read_one(text, Parts))

    def _as_number(self) -> fmpq | None:
        poly = self._parts.poly
        return constant_of(poly) if poly.is_constant() else None

    def _terms(self) -> list[tuple[Exponents, fmpq]]:
        """The pairs of exponents and coefficient, from the lowest total degree up."""
        self._check_copy("the list of terms", _OBJECT_BITS)
        return sorted(terms_of(self._parts.poly), key=lambda term: sum(term[0]))

    def _formula(self) -> Formula:
        return Formula(self._terms(), self.variables, self._parts.domain.chains)

    def _in_form(self, form: object) -> Formula:
        """The formula in the form that the user's argument `form` names."""
        bernstein, formula = is_bernstein(form), self._formula()
        if bernstein and interval_of(formula) is None:
            raise InputError(
                "form",
                "the Bernstein form needs a variable that lies between two numbers, as in a piece"
                " of a piecewise result; leave it out",
            )
        return in_bernstein_form(formula) if bernstein else formula

    def _float_sum(self) -> Sum:
        return Sum(self._formula(), self._parts.poly)

    def _abbreviated(self) -> Formula:
        return self._formula().abbreviated(SHOWN_TERMS, SHOWN_BITS)

    def _layout(self, display: bool) -> Layout:
        return Layout([self._formula()], display=display)

    def _index(self, name: str) -> int:
        [name] = by_variable({name: None}, self.variables)
        return self.variables.index(name)

    def _in(self, names: tuple[str, ...]) -> fmpq_mpoly:
        """This polynomial in the ring with the variables `names`, which include all of its own."""
        poly, own, _, _ = self._parts
        if own == names:
            return poly
        if not own:
            return ring(len(names)).constant(constant_of(poly))
        self._check_copy("this polynomial", 8 * len(names))
        return substitute(poly, own, names)

    def _size(self) -> Footprint:
        """The cached footprint, which is measured first if it is missing or stale."""
        size: Footprint | None = getattr(self, "_footprint", None)
        if size is None or size.stale:
            size = sizes.measured(self._parts.poly)
            object.__setattr__(self, "_footprint", size)
        return size

    def _check_copy(self, what: str, more_bits: int = 0) -> None:
        """Refuse the operation `what` if a copy, with each term `more_bits` longer, would not fit.

        The coefficients of an engine's result are alike in length, so a sample gives their size.
        Arithmetic can make a few of them far longer, which a sample may miss. So if arithmetic has
        cached a footprint, that footprint is used instead.
        """
        poly = self._parts.poly
        size = self._size() if hasattr(self, "_footprint") else sizes.sampled(poly)
        sizes.check_copy(what, poly, size, more_bits)


def wrap(parts: Parts, footprint: Footprint | None = None) -> Polynomial:
    """The polynomial with these parts, which nothing may change afterwards."""
    result = object.__new__(Polynomial)
    object.__setattr__(result, "_parts", parts)
    if footprint is not None:
        object.__setattr__(result, "_footprint", footprint)
    return result


def align(values: Iterable[Polynomial]) -> tuple[list[fmpq_mpoly], tuple[str, ...], Domain]:
    """Move polynomials into one ring. Return them, the ring's names, and their common domain."""
    values = list(values)
    names = distinct(name for value in values for name in value._parts.variables)
    domain = Domain()
    for value in values:
        domain = domain.meet(value._parts.domain)
    return [value._in(names) for value in values], names, domain


def read_operand(value: object, argument: str = "operand") -> Polynomial | None:
    """Read an operand as a `Polynomial`; None if it is neither a polynomial nor a single number."""
    if isinstance(value, Polynomial):
        return value
    if not is_operand(value):
        return None
    return wrap(Parts(ring(0).constant(read_number(value, argument, signed=True)), ()))


def _combine(
    own: Polynomial,
    other: object,
    operation: Callable[[Polynomial, Polynomial], Polynomial],
    argument: str = "operand",
) -> Polynomial:
    """`operation(own, other)`, or NotImplemented if `other` is not a polynomial or a number."""
    if (operand := read_operand(other, argument)) is None:
        return NotImplemented  # type: ignore[no-any-return]
    return operation(own, operand)


def _sum(
    a: Polynomial, b: Polynomial, operation: Callable[[Any, Any], Any] = operator.add
) -> Polynomial:
    (left, right), names, domain = align([a, b])
    size = sizes.check_sum(left, a._size(), right, b._size())
    return wrap(Parts(operation(left, right), names, domain), size)


def _difference(a: Polynomial, b: Polynomial) -> Polynomial:
    return _sum(a, b, operator.sub)


def _product(a: Polynomial, b: Polynomial) -> Polynomial:
    (left, right), names, domain = align([a, b])
    for value, poly, factor in ((a, left, right), (b, right, left)):
        if factor.is_constant():
            size = sizes.check_multiple(poly, value._size(), constant_of(factor))
            return wrap(Parts(poly * constant_of(factor), names, domain), size)
    sizes.check_product(left, right)
    return wrap(Parts(left * right, names, domain))


def _quotient(a: Polynomial, b: Polynomial) -> Polynomial:
    return _product(a, _reciprocal(b))


def _reciprocal(divisor: Polynomial) -> Polynomial:
    value, (_, names, domain, _) = divisor._as_number(), divisor._parts
    if not value:
        raise InputError("divisor", "a polynomial can be divided only by a number other than 0")
    return wrap(Parts(ring(len(names)).constant(1 / value), names, domain))


def _power(base: Polynomial, exponent: Polynomial) -> Any:
    value, power = base._as_number(), read_number(exponent, "exponent", signed=True)
    if value is not None and power < 0:
        return _power(_reciprocal(base), -exponent)
    if value is not None and power.q != 1:
        return real_power(value, power)
    poly, names, domain, _ = base._parts
    whole = read_integer(power, "exponent", 0, MAX_DEGREE)
    sizes.check_power(poly, whole)
    return wrap(Parts(poly**whole, names, domain))
