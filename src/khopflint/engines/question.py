"""What an engine is asked, and what it answers with."""

from collections.abc import Callable
from typing import NamedTuple, TypeAlias

from flint import fmpq_mpoly

from ..algebra.scalars import Scalar
from ..multimodular.driver import Driver
from ..runtime.cost import Cost
from ..runtime.job import Execution

Rate: TypeAlias = tuple[Scalar, ...]
"""The coefficients of a polynomial in the lens coordinate, the last of them not 0."""


class Factor(NamedTuple):
    """`copies` arguments of a moment or cumulant, each the count at `tau` to the `power`."""

    tau: Scalar
    power: int
    copies: int


class Question(NamedTuple):
    """A joint moment or cumulant in the lenses.

    There is a rate for each lens. The factors are in chamber order.
    The answers are in `ring(len(variables))`. If `lower` is set, there is one factor, of
    power 1, and the answers for 1, 2, ... copies are all wanted. If `leading` is set, only the
    terms of the top degree are wanted, of one count's cumulant at constant rates.
    """

    cumulant: bool
    rates: tuple[Rate, ...]
    factors: tuple[Factor, ...]
    variables: tuple[str, ...]
    lower: bool = False
    leading: bool = False

    @property
    def order(self) -> int:
        """The number of paths that are multiplied together."""
        return sum(factor.power * factor.copies for factor in self.factors)

    @property
    def single(self) -> bool:
        """Whether this is a plain moment or cumulant of one count."""
        return len(self.factors) == 1 and self.factors[0].power == 1

    @property
    def constant(self) -> bool:
        """Whether no rate varies along its lens."""
        return max(map(len, self.rates)) == 1

    @property
    def one_rate(self) -> bool:
        """Whether all lenses have the same rate."""
        return self.rates.count(self.rates[0]) == len(self.rates)

    @property
    def named_endpoints(self) -> int:
        """The number of different names among the endpoints."""
        return len({factor.tau for factor in self.factors if isinstance(factor.tau, str)})

    def at_order(self, n: int) -> "Question":
        """The same question about one count, at another order."""
        return self._replace(factors=(self.factors[0]._replace(copies=n),))


class Plan(NamedTuple):
    """One way to answer a question. Making it is cheap; `run` does the work.

    `driver` is that of its batches, if it has any.
    """

    method: str
    cost: Cost
    run: Callable[[Execution], list[fmpq_mpoly]]
    driver: Driver | None = None
