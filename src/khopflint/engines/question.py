"""What an engine is asked, and what it answers with."""

from collections.abc import Callable
from typing import NamedTuple, TypeAlias

from flint import fmpq_mpoly

from ..algebra.scalars import Scalar
from ..runtime.budget import Cost, Share
from ..runtime.progress import Report
from ..runtime.settings import Runtime

Rate: TypeAlias = tuple[Scalar, ...]
"""The coefficients of a polynomial in the lens coordinate, the last of them not 0."""


class Factor(NamedTuple):
    """`copies` arguments of a moment or cumulant, each the count at `tau` to the `power`."""

    tau: Scalar
    power: int
    copies: int


class Question(NamedTuple):
    """A joint moment or cumulant that is not trivially 0 or 1.

    There is a rate for each lens, and at least one lens. The factors are in chamber order.
    The answers are in `ring(len(variables))`. If `lower` is set, there is one factor, of
    power 1, and the answers for 1, 2, ... copies are all wanted.
    """

    cumulant: bool
    rates: tuple[Rate, ...]
    factors: tuple[Factor, ...]
    variables: tuple[str, ...]
    lower: bool = False

    @property
    def order(self) -> int:
        """The number of paths that are multiplied together."""
        return sum(factor.power * factor.copies for factor in self.factors)

    @property
    def single(self) -> bool:
        """Whether this is a plain moment or cumulant of one count."""
        return len(self.factors) == 1 and self.factors[0].power == 1


Run: TypeAlias = Callable[[Share, Runtime, Report], list[fmpq_mpoly]]


class Plan(NamedTuple):
    """One way to answer a question. Making it is cheap; `run` does the work.

    If the cost is a rough one, `closer` gives a better one, which takes longer.
    """

    method: str
    cost: Cost
    run: Run
    closer: Callable[[], Cost] | None = None
