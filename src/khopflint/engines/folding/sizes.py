"""How large a fold is, judged from its first few orders.

Polynomials of degree j in D variables have m_j = C(j + D, D) monomials, so that
m_(j-1) / (m_j - m_(j-1)) = j / D is linear in j. The fold's monomials follow nearly the same law,
and that ratio is continued along the line through its last two measured values.
"""

from contextlib import suppress
from math import log2
from typing import NamedTuple

from ...multimodular.primes import VECTOR
from ...multimodular.speeds import VISIT
from ...runtime.budget import footprint
from ...runtime.cancellation import Monitor
from ...runtime.cost import Cost
from .monomials import Fold, Monomials, TooManyEdgesError
from .segments import TooManyTermsError, process

EDGE = 80
"""The nanoseconds to find one image of a monomial, as `bench/folding.py` measures them."""

_START = 10
"""Starting a loop takes as long as so many additions in it; see `bench/folding.py`."""

TOO_LARGE = Cost(
    0, 0, extrapolated=True, refusal="the fold would be far too large; ask for a lower k or n"
)
"""The cost where there is no size."""

_MEASURED_EDGES = 600_000  # in a fold that is built only to be measured: a twentieth of a second
_MEASURED_ORDERS = 8
_INDICES = 2**32


class Side(NamedTuple):
    """One side of the sink: its monomials, and their mean images, additions and weight."""

    monomials: int
    edges: float
    additions: float
    weight: float

    def step_work(self, cells: int, terms: int) -> int:
        """The work of applying the generator once: Pascal's rule, and sums for each cell.

        Pascal's rule starts a loop for each weight, of which there are about twice the mean weight.
        That matters at k = 2, where each weight has only one monomial.
        """
        pascal = (self.monomials + _START * 2 * self.weight) * self.additions
        return int((pascal + self.monomials * (cells + 1) * (terms + 1)) * VISIT) // 1000


class Size(NamedTuple):
    """A fold. `words` is the length of a monomial's key at the last order that was measured."""

    before: Side
    after: Side
    words: int

    @property
    def monomials(self) -> int:
        """On both sides."""
        return self.before.monomials + self.after.monomials

    @property
    def edges(self) -> int:
        """On both sides."""
        return int(sum(side.monomials * side.edges for side in (self.before, self.after)))

    @property
    def table_bytes(self) -> int:
        """An index for each image, about half as many holders, and two for a shared monomial.

        The small arrays that each weight has of its own take about a kilobyte.
        """
        weights = 2 * max(self.before.weight, self.after.weight)
        return 6 * self.edges + 8 * self.after.monomials + int(1000 * weights)

    def workspace(self, *arrays: float) -> int:
        """The bytes of arrays of so many residues, or of the keys before them if that is more."""
        residues = sum(footprint(int(VECTOR * length)) for length in arrays)
        return max(residues, 18 * self.words * self.monomials)  # growing, the keys are held twice


class Sizes:
    """The folds for k hops to a sink in one cell. Each small one is built at most once."""

    def __init__(self, k: int, cell: int) -> None:
        self.k, self.cell = k, cell
        self._measured = [Size(Side(1, 0, 0, 0), Side(1, 0, 0, 0), 1)]
        self._measurable = 0
        with suppress(TooManyTermsError):
            self._rules, self._measurable = process(k, cell), _MEASURED_ORDERS

    def at(self, n: int) -> Size | None:
        """The size at order n, from the orders up to half of it; None if it is past all reach.

        That is so if the indices of the monomials pass 32 bits. A fold whose first order is too
        large to measure is taken to be past reach too, since its second has that size squared.
        So is one whose rules pass `MAX_TERMS`.
        """
        half = (n + 1) // 2
        while (order := len(self._measured)) <= min(half, self._measurable):
            try:
                # Not `append`, since another thread may have measured this order meanwhile.
                self._measured[order : order + 1] = [self._measure(order)]
            except TooManyEdgesError:
                self._measurable = order - 1
        known = min(half, self._measurable)
        size = self._continued(known, n) if known else None
        return size if size is not None and size.monomials < _INDICES else None

    def _measure(self, order: int) -> Size:
        if order > 1 and self._continued(order - 1, order).edges > _MEASURED_EDGES:
            raise TooManyEdgesError
        fold = Fold(self._rules, order, Monitor(), _MEASURED_EDGES)
        return Size(_side(fold.before), _side(fold.after), fold.after.words)

    def _continued(self, known: int, n: int) -> Size:
        sizes = self._measured[: known + 1]
        before, after = [size.before for size in sizes], [size.after for size in sizes]
        return Size(_grown(before, n), _grown(after, n), sizes[-1].words)


def _side(monomials: Monomials) -> Side:
    count = monomials.count
    totals = monomials.edges, monomials.additions, monomials.weight
    return Side(count, *(total / count for total in totals))


def _grown(sides: list[Side], n: int) -> Side:
    """From the orders 0, 1, ... to order n.

    Additions and weight grow like the order. The images level off, as the monomials come to hold
    every variable, so they are taken to gain as much with each doubling as with the last.
    """
    known, last = len(sides) - 1, sides[-1]
    count = float(last.monomials)
    if last.monomials > sides[-2].monomials:
        counts = [0] + [side.monomials for side in sides]
        earlier, ratio = (counts[j] / (counts[j + 1] - counts[j]) for j in (known - 1, known))
        for j in range(1, n - known + 1):
            count = min(count * (1 + 1 / (ratio + j * max(ratio - earlier, 0))), _INDICES)
    scale = n / known
    edges = last.edges + (last.edges - sides[known // 2].edges) * log2(scale)
    return Side(round(count), edges, last.additions * scale, last.weight * scale)
