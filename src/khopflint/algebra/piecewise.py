"""The type of a result that is one polynomial between each two knots of the distance.

In this file a *case* is either a piece or the polynomial that holds past the last knot.
"""

from __future__ import annotations

import operator
from bisect import bisect_left, bisect_right
from collections.abc import Callable, Sequence
from copy import deepcopy
from fractions import Fraction
from itertools import pairwise
from typing import Any, TypeAlias

from flint import fmpq

from ..errors import InputError, show
from ..machine.loading import prepare_numpy
from .domain import Domain
from .float_functions import Cases, FloatFunction
from .formats import export, notation, storage
from .formats.bernstein import in_bernstein_form, is_bernstein
from .formats.latex import Layout
from .formats.notation import Formula
from .immutable import Immutable
from .names import by_variable
from .numeric import exact_operands, is_operand
from .parts import Parts, Pieces
from .polynomial import SHOWN_BITS, SHOWN_TERMS, Polynomial, read_operand, wrap
from .scalars import Number, read_number, read_scalar, to_fraction

_Operand: TypeAlias = "Number | Polynomial | PiecewisePolynomial"


class PiecewisePolynomial(Immutable):
    """A function of the distance that is a `Polynomial` on each of some adjacent intervals.

    `piecewise_moment`, `piecewise_cumulant` and `from_json` return this type, which cannot be made
    directly. It is immutable, hashable and picklable. The polynomials are its *pieces*, and the
    ends of the intervals are its *knots*. Call it with a number for each variable to get its exact
    value.

    Notes
    -----
    One more polynomial holds past the last knot. For a moment or a cumulant it is 0, or 1 for the
    moment of order 0. A result that was computed with ``between`` covers the whole interval of each
    of its pieces, and covers the distances past k radii only if ``between`` reached past k radii.
    A distance that is not covered raises `InputError`.

    At a knot the piece before it applies, except at the first knot. This matters only where a
    function jumps: in derivatives, and at k = 1, where the count falls from 1 to 0 just past the
    radius. If the first knot of a result is at such a jump, the value at that knot is the one from
    just past the jump.

    The operators of a `Polynomial` work piece by piece, with numbers, with polynomials that have no
    chamber, and with other piecewise results. The result has the knots of both sides, and covers
    the distances that both cover. You cannot divide by a piecewise result or take its root, since
    that gives no polynomial. Apply such operations to the values from `to_numpy`.

    Two results are equal when they have the same name for the distance, the same intervals and
    equal polynomials on them, whatever their questions.

    Examples
    --------
    >>> from khopflint import piecewise_moment
    >>> variance = piecewise_moment(2, 2) - piecewise_moment(2, 1) ** 2
    >>> print(variance.diff("t"))
    lam  for 0 <= t <= 1
    -lam  for 1 <= t <= 2
    0  for 2 < t
    >>> variance(t="1/2", lam=3)
    Fraction(3, 2)
    """

    __slots__ = ("_cases", "_stored")
    _stored: Pieces
    _cases: tuple[Polynomial, ...]  # the pieces, then the polynomial past the last knot, if any

    def __new__(cls) -> PiecewisePolynomial:
        raise TypeError("get one from piecewise_moment, piecewise_cumulant or from_json")

    def __reduce__(self) -> tuple[Any, ...]:
        return PiecewisePolynomial.from_json, (self.to_json(),)

    @property
    def pieces(self) -> tuple[Polynomial, ...]:
        """The polynomials by ascending distance, each with its interval as its chamber."""
        return self._cases[: len(self._stored.polys)]

    @property
    def knots(self) -> tuple[Fraction, ...]:
        """The ends of the intervals, ascending. Piece i lies between the knots i and i + 1."""
        return tuple(map(to_fraction, self._stored.knots))

    @property
    def variables(self) -> tuple[str, ...]:
        """The names of the variables, including any that no term contains."""
        return self._stored.variables

    @property
    def question(self) -> dict[str, Any] | None:
        """The function and arguments that gave this result, as a dict.

        It is None after arithmetic or `diff`.
        """
        return deepcopy(self._stored.question)

    def __call__(self, /, **values: Number) -> Fraction:
        """Evaluate the function exactly.

        Parameters
        ----------
        **values : number
            The value of the distance and of each other variable, by name. A float means the decimal
            that it prints as.

        Returns
        -------
        fractions.Fraction
            The exact value.

        Raises
        ------
        InputError
            If the result does not cover that distance.
        """
        name = self._stored.distance
        values = by_variable(values, self.variables, [name])
        return self._case_at(read_number(values[name], name))(**values)

    def subs(self, /, **values: Number) -> PiecewisePolynomial | Polynomial:
        """Replace some variables by numbers or by other names, all at the same time.

        Parameters
        ----------
        **values : number or name
            What to put in for each variable, by name.

        Returns
        -------
        PiecewisePolynomial or Polynomial
            A `Polynomial` if the distance is given a number, and otherwise a piecewise result.
        """
        stored = self._stored
        values = by_variable(values, self.variables)
        distance = read_scalar(values.get(stored.distance, stored.distance), stored.distance)
        if not isinstance(distance, str):
            return self._case_at(distance).subs(**values)
        return _from_cases([case.subs(**values) for case in self._cases], stored.knots, distance)

    def diff(self, name: str) -> PiecewisePolynomial:
        """Differentiate each piece with respect to one variable.

        Parameters
        ----------
        name : str
            The variable, which may be the distance.

        Returns
        -------
        PiecewisePolynomial
            The derivative. At a knot between two pieces it is that of the piece before the knot.
        """
        return _piece_by_piece(lambda case: case.diff(name), self)

    def __add__(self, other: _Operand) -> PiecewisePolynomial:
        return _piece_by_piece(operator.add, self, other)

    def __radd__(self, other: _Operand) -> PiecewisePolynomial:
        return _piece_by_piece(operator.add, other, self)

    def __sub__(self, other: _Operand) -> PiecewisePolynomial:
        return _piece_by_piece(operator.sub, self, other)

    def __rsub__(self, other: _Operand) -> PiecewisePolynomial:
        return _piece_by_piece(operator.sub, other, self)

    def __mul__(self, other: _Operand) -> PiecewisePolynomial:
        return _piece_by_piece(operator.mul, self, other)

    def __rmul__(self, other: _Operand) -> PiecewisePolynomial:
        return _piece_by_piece(operator.mul, other, self)

    def __truediv__(self, other: Number | Polynomial) -> PiecewisePolynomial:
        if isinstance(other, PiecewisePolynomial):
            raise _no_quotient()
        return _piece_by_piece(operator.truediv, self, other)

    def __rtruediv__(self, other: object) -> Any:
        if is_operand(other):
            raise _no_quotient()
        return NotImplemented

    def __pow__(self, exponent: Number | Polynomial) -> PiecewisePolynomial:
        if not is_operand(exponent):
            return NotImplemented
        if (power := read_number(exponent, "exponent", signed=True)).q != 1 or power < 0:
            raise InputError(
                "exponent",
                f"the power {power} of a piecewise polynomial is no polynomial; give a whole"
                " number that is 0 or more, or take the power of its values from to_numpy()",
            )
        return _piece_by_piece(lambda case: case**power, self)

    def __neg__(self) -> PiecewisePolynomial:
        return self * -1

    def __pos__(self) -> PiecewisePolynomial:
        return self

    def __array_ufunc__(self, ufunc: Any, method: str, *inputs: Any, **options: Any) -> Any:
        if (operands := exact_operands(ufunc, inputs)) is None:
            raise TypeError(f"{ufunc.__name__} needs numbers; take the values from to_numpy()")
        return getattr(ufunc, method)(*operands, **options)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, PiecewisePolynomial):
            return NotImplemented
        return self._identity() == other._identity()

    def __hash__(self) -> int:
        return hash(self._identity())

    def __str__(self) -> str:
        return "\n".join(map(notation.plain, self._formulas()))

    def __repr__(self) -> str:
        return f"<PiecewisePolynomial {'; '.join(map(notation.plain, self._abbreviated()))}>"

    def _repr_latex_(self) -> str:
        return f"$\\displaystyle {Layout(self._abbreviated(), cases=True).text()}$"

    def latex(self, *, display: bool = False) -> str:
        """Write the function in LaTeX, with a case for each piece.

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
        """Write the function as Mathematica input.

        Parameters
        ----------
        form : {"expanded", "bernstein"}, default "expanded"
            Give "bernstein" if you will put machine numbers into it; `to_sympy` says why.

        Returns
        -------
        str
            A ``Piecewise``, which is ``Indeterminate`` at distances that are not covered.
        """
        return notation.mathematica_cases(self._in_form(form))

    def to_sympy(self, *symbols: Any, form: str = "expanded") -> Any:
        """Convert the function to a SymPy expression. This needs the ``sympy`` extra.

        Parameters
        ----------
        *symbols : sympy.Symbol
            The symbols to use for the variables. They are matched by name, where λ also matches lam
            and t_1 matches t1. If they do not all match, give one for each of `variables`, in that
            order; none may then have the name of a different variable. New symbols are made for
            the variables that get none.
        form : {"expanded", "bernstein"}, default "expanded"
            Give "bernstein" if you will put floats into the expression, plot it or lambdify it. The
            piece from a to b is then written in powers of t - a and b - t, in which a moment or a
            cumulant has no negative coefficient. In the default powers of t the terms cancel, and
            SymPy's rounding may leave no correct digit.

        Returns
        -------
        sympy.Expr
            A ``Piecewise``, which is ``nan`` at distances that are not covered.
        """
        return export.sympy_cases(self._in_form(form), symbols)

    def to_numpy(self) -> Callable[..., Any]:
        """Make a fast function of floats and arrays from the pieces.

        Returns
        -------
        callable
            A function that takes each variable by name, broadcasts arrays, and can be pickled. It
            refuses distances that are not covered. Its relative error is below 1e-12 for values in
            the normal range of floats.
        """
        prepare_numpy()
        cases = Cases(self._stored, [case._float_sum() for case in self._cases])
        return FloatFunction(self, self.variables, Domain(self._stored.nonnegative), cases)

    def to_json(self) -> str:
        """Write the function as JSON that loses nothing.

        Returns
        -------
        str
            One line with the format's version, the knots, the pieces and the question.
        """
        return storage.piecewise_text(self._stored, [case._terms() for case in self._cases])

    @staticmethod
    def from_json(text: str | bytes) -> PiecewisePolynomial:
        """Read what `PiecewisePolynomial.to_json` wrote, in any release.

        Parameters
        ----------
        text : str or bytes
            The JSON itself, not the name of a file.

        Returns
        -------
        PiecewisePolynomial
            The function, with its question.
        """
        return wrap_pieces(storage.read_one(text, Pieces))

    def _case_at(self, distance: fmpq) -> Polynomial:
        """The case that applies at `distance`. Raises `InputError` if that is not covered."""
        stored = self._stored
        above = bisect_left(stored.knots, distance)  # the first knot at or past the distance
        if stored.polys and distance == stored.knots[0]:
            return self._cases[0]
        if not 1 <= above <= len(self._cases):
            raise stored.outside(show(distance))
        return self._cases[above - 1]

    def _just_past(self, distance: fmpq) -> Polynomial:
        """The polynomial that holds just past a covered distance, without its interval."""
        stored = self._stored
        poly = self._cases[bisect_right(stored.knots, distance) - 1]._parts.poly
        return wrap(Parts(poly, stored.variables, Domain(stored.nonnegative)))

    def _identity(self) -> tuple[Any, ...]:
        """The data on which equality and the hash depend."""
        return self._stored.distance, self._stored.knots, self._cases

    def _formulas(self) -> list[Formula]:
        """A formula for each case. The case past the last knot has a strict inequality."""
        count = len(self._stored.polys)
        return [case._formula()._replace(strict=i == count) for i, case in enumerate(self._cases)]

    def _in_form(self, form: object) -> list[Formula]:
        bernstein, formulas = is_bernstein(form), self._formulas()
        return list(map(in_bernstein_form, formulas)) if bernstein else formulas

    def _abbreviated(self) -> list[Formula]:
        """The formulas for `repr`, with twice the limits of one `Polynomial` shared among them."""
        count = max(len(self._stored.polys), 2)
        limits = max(2 * SHOWN_TERMS // count, 2), 2 * SHOWN_BITS // count
        return [formula.abbreviated(*limits) for formula in self._formulas()]

    def _layout(self, display: bool) -> Layout:
        return Layout(self._formulas(), cases=True, display=display)


def wrap_pieces(stored: Pieces) -> PiecewisePolynomial:
    """The `PiecewisePolynomial` with this data, which nothing may change afterwards."""
    polys = list(stored.polys)
    chains: list[Any] = [(low, stored.distance, high) for low, high in pairwise(stored.knots)]
    if stored.beyond is not None:
        polys.append(stored.beyond)
        chains.append((stored.knots[-1], stored.distance))
    cases = tuple(
        wrap(Parts(poly, stored.variables, Domain(stored.nonnegative, (chain,)), stored.question))
        for poly, chain in zip(polys, chains, strict=True)
    )
    result = object.__new__(PiecewisePolynomial)
    object.__setattr__(result, "_stored", stored)
    object.__setattr__(result, "_cases", cases)
    return result


def _from_cases(
    cases: Sequence[Polynomial], knots: tuple[fmpq, ...], distance: str
) -> PiecewisePolynomial:
    """Build a result from a case for each interval, and perhaps a case for past the last knot."""
    polys, count = [case._parts.poly for case in cases], len(knots) - 1
    _, names, domain, question = cases[0]._parts
    beyond = polys[count] if len(polys) > count else None
    return wrap_pieces(
        Pieces(tuple(polys[:count]), knots, beyond, names, distance, domain.nonnegative, question)
    )


def _piece_by_piece(operation: Callable[..., Polynomial], *operands: Any) -> PiecewisePolynomial:
    """Apply an operation on polynomials on each interval where every operand is one polynomial.

    One or two of the operands are piecewise. Any other is a number or a `Polynomial`.
    """
    read = [x if isinstance(x, PiecewisePolynomial) else read_operand(x) for x in operands]
    if any(x is None for x in read):
        return NotImplemented  # type: ignore[no-any-return]
    if any(isinstance(x, Polynomial) and x.chamber for x in read):
        raise InputError(
            "operand",
            "this polynomial holds only on a chamber, which a piecewise result cannot keep;"
            " combine it with one of the `pieces`, or give its variables their values first",
        )
    stored = [x._stored for x in read if isinstance(x, PiecewisePolynomial)]
    knots, endless = _common_knots(stored[0], stored[-1])
    cases = [
        operation(*(x._just_past(start) if isinstance(x, PiecewisePolynomial) else x for x in read))
        for start in (knots if endless else knots[:-1])
    ]
    return _from_cases(cases, knots, stored[0].distance)


def _common_knots(a: Pieces, b: Pieces) -> tuple[tuple[fmpq, ...], bool]:
    """The knots for an operation on `a` and `b`, and whether both go on past the last of them.

    These are the knots of either result that lie within the distances that both cover.
    """
    if a.distance != b.distance:
        raise InputError(
            "operand",
            f"the two call the distance {a.distance} and {b.distance}; rename one of them, as with"
            f" subs({b.distance}={a.distance!r})",
        )
    start, ends = max(a.knots[0], b.knots[0]), [x.knots[-1] for x in (a, b) if x.beyond is None]
    knots = sorted(x for x in {*a.knots, *b.knots} if start <= x <= min(ends, default=x))
    if ends and len(knots) < 2:
        raise InputError(
            "operand",
            f"the two hold for {a.covered} and for {b.covered}, which share no interval;"
            " compute one of them with a wider `between`",
        )
    return tuple(knots), not ends


def _no_quotient() -> InputError:
    return InputError(
        "divisor",
        "a quotient by a piecewise polynomial is no polynomial; divide the values, as those from"
        " to_numpy()",
    )
