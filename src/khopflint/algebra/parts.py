"""What the two kinds of result consist of. Their classes add the operations."""

from typing import Any, NamedTuple

from flint import fmpq, fmpq_mpoly

from ..errors import InputError
from .domain import Domain


class Parts(NamedTuple):
    """Everything that a polynomial consists of."""

    poly: fmpq_mpoly
    variables: tuple[str, ...]
    domain: Domain = Domain()
    question: dict[str, Any] | None = None


class Pieces(NamedTuple):
    """Everything that a piecewise polynomial consists of.

    `polys[i]` holds where the distance is between `knots[i]` and `knots[i + 1]`, and `beyond`,
    unless it is None, past the last knot.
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
        """The distances at which it holds, as an inequality."""
        start = f"{self.knots[0]} {'<=' if self.polys else '<'} {self.distance}"
        return start if self.beyond is not None else f"{start} <= {self.knots[-1]}"

    def outside(self, what: str) -> InputError:
        """The error for a distance that is not covered."""
        return InputError(
            self.distance,
            f"{what} is outside {self.covered}, for which alone this result was computed;"
            " give a distance there, or compute it with a wider `between`",
        )
