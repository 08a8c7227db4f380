"""Estimates how large a fold is, by building its first few orders and extrapolating.

In D variables there are m_j = C(j + D, D) monomials of degree up to j, so the ratio
m_(j-1) / (m_j - m_(j-1)) = j / D is linear in j. The number of the fold's monomials at order j
follows nearly the same law. So that ratio is continued linearly from its last two measured values.

monomials.pyx defines a monomial's *weight* and its *images*. An *edge* is a pair of a monomial and
one of its images.
"""

from contextlib import suppress
from math import log2
from typing import NamedTuple

from ...multimodular.primes import VECTOR
from ...multimodular.speeds import MONOMIAL
from ...runtime.budget import footprint
from ...runtime.cancellation import Monitor
from ...runtime.cost import unsized
from .monomials import Fold, Monomials, TooManyEdgesError
from .segments import TooManyTermsError, process

EDGE = 80
"""The nanoseconds that it takes to find one image of a monomial; see `bench/folding.py`."""

_START = 10
"""The time to start a loop of Pascal's rule, counted in additions; see `bench/folding.py`."""

TOO_LARGE = unsized("the fold would be far too large; ask for a lower k or n")
"""The cost that refuses a fold for which `Sizes.at` returns None."""

# The limits for a fold that is built only to be measured. This many edges take about 0.05 s.
_MEASURED_EDGES = 600_000
_MEASURED_ORDERS = 8
_INDICES = 2**32


class Side(NamedTuple):
    """The size of a fold on one side of the sink: before the sink arrives, or afterwards.

    `monomials` is their number. The other fields are means for one monomial: its number of images,
    its additions in Pascal's rule, and its weight.
    """

    monomials: int
    edges: float
    additions: float
    weight: float

    def step_work(self, cells: int, terms: int) -> int:
        """The work of applying the generator once, for `cells` rates of `terms` coefficients each.

        It consists of Pascal's rule, and of sums of whole vectors for each cell. Pascal's rule
        starts a loop for each weight, and the number of weights is about twice the mean weight.
        These starts matter at k = 2, where each weight has only one monomial.
        """
        pascal = (self.monomials + _START * 2 * self.weight) * self.additions
        return int((pascal + self.monomials * (cells + 1) * (terms + 1)) * MONOMIAL) // 1000


class Size(NamedTuple):
    """The size of a fold on both sides of the sink.

    `words` is the number of 64-bit words in a monomial's key, at the last order that was measured.
    """

    before: Side
    after: Side
    words: int

    @property
    def monomials(self) -> int:
        """The number of monomials on both sides together."""
        return self.before.monomials + self.after.monomials

    @property
    def edges(self) -> int:
        """The number of edges on both sides together."""
        return int(sum(side.monomials * side.edges for side in (self.before, self.after)))

    @property
    def table_bytes(self) -> int:
        """The bytes of the tables that all batches share.

        They hold 4-byte indices: one for each edge, about half as many in the lists of `Holders`,
        and two for each monomial that both sides share. Each weight also has small arrays of its
        own, which take about a kilobyte.
        """
        weights = 2 * max(self.before.weight, self.after.weight)
        return 6 * self.edges + 8 * self.after.monomials + int(1000 * weights)

    def workspace(self, *arrays: float) -> int:
        """The bytes of a batch's arrays, given the length of each in vectors of residues.

        The monomials' keys are freed before a batch begins. If they take more, their bytes are
        returned instead.
        """
        residues = sum(footprint(int(VECTOR * length)) for length in arrays)
        # While the array of keys grows by a quarter, both copies are held: 8 + 10 bytes for a word.
        return max(residues, 18 * self.words * self.monomials)


class Sizes:
    """The sizes of the folds for k hops to a sink in `cell`. A measured order is remembered."""

    def __init__(self, k: int, cell: int) -> None:
        self.k, self.cell = k, cell
        self._measured = [Size(Side(1, 0, 0, 0), Side(1, 0, 0, 0), 1)]
        self._measurable = 0
        with suppress(TooManyTermsError):
            self._rules, self._measurable = process(k, cell), _MEASURED_ORDERS

    def at(self, n: int) -> Size | None:
        """The size at order n, extrapolated from measured orders up to about n/2, or else None.

        None means that the fold is out of reach. That is so if the indices of its monomials would
        pass 32 bits, or if its rules pass `MAX_TERMS`. It is also taken to be so if order 1 is too
        large to measure, since the size of order 2 is about the square of that size.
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
        """Build the fold of this order and return its size, unless it has too many edges."""
        if order > 1 and self._continued(order - 1, order).edges > _MEASURED_EDGES:
            raise TooManyEdgesError
        fold = Fold(self._rules, order, Monitor(), _MEASURED_EDGES)
        return Size(_side(fold.before), _side(fold.after), fold.after.words)

    def _continued(self, known: int, n: int) -> Size:
        """The size at order n, extrapolated from the measured orders up to `known`."""
        sizes = self._measured[: known + 1]
        before, after = [size.before for size in sizes], [size.after for size in sizes]
        return Size(_grown(before, n), _grown(after, n), sizes[-1].words)


class SizeTable:
    """The `Sizes` of all folds that one caller asks about, so that each is measured only once."""

    def __init__(self) -> None:
        self._known: dict[tuple[int, int], Sizes] = {}

    def at(self, k: int, cell: int, n: int) -> Size | None:
        """`Sizes.at(n)` for k hops to a sink in `cell`."""
        if (k, cell) not in self._known:
            self._known[k, cell] = Sizes(k, cell)
        return self._known[k, cell].at(n)


def _side(monomials: Monomials) -> Side:
    count = monomials.count
    totals = monomials.edges, monomials.additions, monomials.weight
    return Side(count, *(total / count for total in totals))


def _grown(sides: list[Side], n: int) -> Side:
    """One side at order n, extrapolated from `sides`, which has that side at the orders 0, 1, ...

    The mean additions and the mean weight grow in proportion to the order. The mean number of
    images levels off, because the monomials come to contain every variable. So it is taken to gain
    as much with each doubling of the order as it did with the last measured doubling.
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
