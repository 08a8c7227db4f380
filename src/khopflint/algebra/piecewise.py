"""A result that is one polynomial between each two multiples of the radius."""

from bisect import bisect_left
from collections.abc import Callable
from copy import deepcopy
from fractions import Fraction
from itertools import pairwise
from typing import Any

from flint import fmpq

from ..errors import show
from ..machine.loading import prepare_numpy
from .domain import Domain
from .float_functions import Cases, FloatFunction
from .formats import export, notation, storage
from .formats.bernstein import in_bernstein_form, is_bernstein
from .formats.latex import Layout
from .formats.notation import Formula
from .immutable import Immutable
from .names import by_variable
from .parts import Parts, Pieces
from .polynomial import SHOWN_BITS, SHOWN_TERMS, Polynomial, wrap
from .rings import ring
from .scalars import Number, read_number, read_scalar


class PiecewisePolynomial(Immutable):
    """An immutable function of the distance: a `Polynomial` on each of some adjacent intervals.

    Results come from `piecewise_moment` and `piecewise_cumulant`. Where two intervals meet, the
    nearer one applies. Past the last there is a constant, unless `between` left that part out.

    Two are equal when they have the same name for the distance, the same intervals and equal
    polynomials on them, whatever their questions.
    """

    __slots__ = ("_cases", "_stored")
    _stored: Pieces
    _cases: tuple[Polynomial, ...]  # the pieces, and then the constant beyond them if it is known

    def __new__(cls) -> "PiecewisePolynomial":
        raise TypeError("get one from piecewise_moment, piecewise_cumulant or from_json")

    def __reduce__(self) -> tuple[Any, ...]:
        return PiecewisePolynomial.from_json, (self.to_json(),)

    @property
    def pieces(self) -> tuple[Polynomial, ...]:
        """The polynomials, nearest first, each with its interval as its chamber."""
        return self._cases[: len(self._stored.polys)]

    @property
    def variables(self) -> tuple[str, ...]:
        """The names that it was built with, whether or not they occur."""
        return self._stored.variables

    @property
    def question(self) -> dict[str, Any] | None:
        """What was asked to get this result, as plain data."""
        return deepcopy(self._stored.question)

    def __call__(self, /, **values: Number) -> Fraction:
        """The exact value at a distance that it covers."""
        name = self._stored.distance
        values = by_variable(values, self.variables, [name])
        return self._case_at(read_number(values[name], name))(**values)

    def subs(self, /, **values: Number) -> "PiecewisePolynomial | Polynomial":
        """Replace variables by numbers or other names; a numeric distance leaves a `Polynomial`."""
        stored = self._stored
        values = by_variable(values, self.variables)
        distance = read_scalar(values.get(stored.distance, stored.distance), stored.distance)
        if not isinstance(distance, str):
            return self._case_at(distance).subs(**values)
        cases = [case.subs(**values)._parts for case in self._cases]
        return wrap_pieces(
            stored._replace(
                polys=tuple(case.poly for case in cases[: len(stored.polys)]),
                variables=cases[0].variables,
                distance=distance,
                nonnegative=cases[0].domain.nonnegative,
                question=cases[0].question,
            )
        )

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
        """LaTeX for math mode, with amsmath; or a whole `display`, which breaks across pages."""
        return self._layout(display).text()

    def mathematica(self, *, form: str = "expanded") -> str:
        """Mathematica input: a `Piecewise`, which is `Indeterminate` at other distances.

        Give `form="bernstein"` if you will put machine numbers into it; see `to_sympy`.
        """
        return notation.mathematica_cases(self._in_form(form))

    def to_sympy(self, *symbols: Any, form: str = "expanded") -> Any:
        """A SymPy `Piecewise`, which is `nan` at other distances; see `Polynomial.to_sympy`.

        Give `form="bernstein"` if you will put floats into it, plot it or lambdify it. The piece
        from a to b is then written in powers of t - a and b - t, with no negative coefficient. In
        the default powers of t the terms cancel, and SymPy's rounding may leave no correct digit.
        """
        return export.sympy_cases(self._in_form(form), symbols)

    def to_numpy(self) -> Callable[..., Any]:
        """A vectorised float function, called by name; it too refuses other distances.

        Its relative error is below 1e-12.
        """
        prepare_numpy()
        cases = Cases(self._stored, [piece._float_sum() for piece in self.pieces])
        return FloatFunction(self, self.variables, Domain(self._stored.nonnegative), cases)

    def to_json(self) -> str:
        """Lossless JSON, with a format version, the question and the intervals."""
        return storage.piecewise_text(self._stored, [piece._terms() for piece in self.pieces])

    @staticmethod
    def from_json(text: str | bytes) -> "PiecewisePolynomial":
        """The result that `to_json` wrote."""
        return wrap_pieces(storage.read_one(text, Pieces))

    def _case_at(self, distance: fmpq) -> Polynomial:
        stored = self._stored
        above = bisect_left(stored.knots, distance)  # the first knot that is not nearer
        if stored.polys and distance == stored.knots[0]:
            return self._cases[0]
        if not 1 <= above <= len(self._cases):
            raise stored.outside(show(distance))
        return self._cases[above - 1]

    def _identity(self) -> tuple[Any, ...]:
        return self._stored.distance, self._stored.knots, self._cases

    def _formulas(self) -> list[Formula]:
        count = len(self._stored.polys)
        return [case._formula()._replace(strict=i == count) for i, case in enumerate(self._cases)]

    def _in_form(self, form: object) -> list[Formula]:
        bernstein, formulas = is_bernstein(form), self._formulas()
        return list(map(in_bernstein_form, formulas)) if bernstein else formulas

    def _abbreviated(self) -> list[Formula]:
        """The pieces share twice the room of one polynomial."""
        count = max(len(self._stored.polys), 2)
        limits = max(2 * SHOWN_TERMS // count, 2), 2 * SHOWN_BITS // count
        return [formula.abbreviated(*limits) for formula in self._formulas()]

    def _layout(self, display: bool) -> Layout:
        return Layout(self._formulas(), cases=True, display=display)


def wrap_pieces(stored: Pieces) -> PiecewisePolynomial:
    """The result with these parts, which nothing may change afterwards."""
    polys = list(stored.polys)
    chains: list[Any] = [(low, stored.distance, high) for low, high in pairwise(stored.knots)]
    if stored.beyond is not None:
        polys.append(ring(len(stored.variables)).constant(stored.beyond))
        chains.append((stored.knots[-1], stored.distance))
    cases = tuple(
        wrap(Parts(poly, stored.variables, Domain(stored.nonnegative, (chain,)), stored.question))
        for poly, chain in zip(polys, chains, strict=True)
    )
    result = object.__new__(PiecewisePolynomial)
    object.__setattr__(result, "_stored", stored)
    object.__setattr__(result, "_cases", cases)
    return result
