"""The data inside a `Polynomial` and a `PiecewisePolynomial`. Those classes add the operations."""

from typing import Any, NamedTuple

from flint import fmpq, fmpq_mpoly

from ..errors import InputError
from .domain import Domain


class Parts(NamedTuple):
    """The data of a `Polynomial`.

    Variable i of `poly` has the name `variables[i]`. `question` records the function and the
    arguments that gave the result.
    """

    poly: fmpq_mpoly
    variables: tuple[str, ...]
    domain: Domain = Domain()
    question: dict[str, Any] | None = None


class Pieces(NamedTuple):
    """The data of a `PiecewisePolynomial`.

    `distance` is the name of the variable that chooses the piece. `polys[i]` is the polynomial for
    distances between `knots[i]` and `knots[i + 1]`. `beyond` is the polynomial past the last knot,
    or None if the result does not cover those distances.
    """

    polys: tuple[fmpq_mpoly, ...]
    knots: tuple[fmpq, ...]
    beyond: fmpq_mpoly | None
    variables: tuple[str, ...]
    distance: str
    nonnegative: frozenset[str]
    question: dict[str, Any] | None

    @property
    def covered(self) -> str:
        """The distances that the result covers, as the text of an inequality."""
        start = f"{self.knots[0]} {'<=' if self.polys else '<'} {self.distance}"
        return start if self.beyond is not None else f"{start} <= {self.knots[-1]}"

    def outside(self, what: str) -> InputError:
        """The error for a distance that is not covered."""
        return InputError(
            self.distance,
            f"{what} is outside {self.covered}, for which alone this result was computed;"
            " give a distance there, or compute it with a wider `between`",
        )
