"""What an engine is asked, and what it answers with."""

from collections.abc import Callable, Iterable
from itertools import groupby
from typing import NamedTuple, TypeAlias, TypeVar

from flint import fmpq_mpoly

from ..algebra.scalars import Scalar
from ..multimodular.driver import Driver
from ..runtime.cost import Cost
from ..runtime.job import Execution

Rate: TypeAlias = tuple[Scalar, ...]
"""The rate in one lens, as the coefficients of a polynomial in the lens coordinate s.

The constant term comes first. The last coefficient is 0 only if the whole rate is 0.
"""

_Value = TypeVar("_Value")


def runs_of(values: Iterable[_Value]) -> list[tuple[_Value, int]]:
    """Each run of equal neighbours among rates or endpoints, as its value and its length.

    This only compares the values. Hashing FLINT's rationals, as a `Counter` does, is far slower.
    """
    return [(value, len(list(run))) for value, run in groupby(values)]


class Factor(NamedTuple):
    """`copies` equal arguments of a moment or cumulant, each the count at `tau` to the `power`."""

    tau: Scalar
    power: int
    copies: int


class Question(NamedTuple):
    """A joint moment or cumulant of counts at distances at which the lenses are disjoint.

    There is a rate for each lens. The factors are in the order that the chamber gives their
    endpoints. The answers are polynomials in `ring(len(variables))`.

    If `lower` is set, there is one factor, of power 1, and an answer is wanted for every number of
    copies from 1 up to the factor's own. If `leading` is set, the question is for a cumulant of one
    count at constant rates, and only its terms of the top degree are wanted.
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
        total = 0
        for _, power, copies in self.factors:  # every row asks, and a loop is quicker than `sum`
            total += power * copies
        return total

    @property
    def single(self) -> bool:
        """Whether this is a plain moment or cumulant of one count."""
        return len(self.factors) == 1 and self.factors[0].power == 1

    @property
    def constant(self) -> bool:
        """Whether no rate varies along its lens."""
        return sum(map(len, self.rates)) == len(self.rates)

    @property
    def one_rate(self) -> bool:
        """Whether all lenses have the same rate."""
        return self.rates.count(self.rates[0]) == len(self.rates)

    @property
    def named_endpoints(self) -> int:
        """The number of different names among the endpoints."""
        return len({factor.tau for factor in self.factors if isinstance(factor.tau, str)})

    def at_order(self, n: int) -> "Question":
        """A copy of this question, which must be about one count, with the order n."""
        return self._replace(factors=(self.factors[0]._replace(copies=n),))


class Plan(NamedTuple):
    """One way to answer a question. Making it is cheap; `run` does the work.

    If the work comes in batches, `drivers` has the driver of each job that `run` carries out. They
    save their batches in the checkpoint folder, or in its `subfolder` if that is not empty.
    """

    method: str
    cost: Cost
    run: Callable[[Execution], list[fmpq_mpoly]]
    drivers: tuple[Driver, ...] = ()
    subfolder: str = ""
