"""The description of a job for the sparse kernel, and the integers that its answer is made of."""

from functools import partial
from math import lcm, prod
from typing import Any, NamedTuple

from flint import fmpz

from ....algebra.scalars import Scalar
from ....multimodular.primes import VECTOR, growth
from ....runtime.cancellation import Monitor
from ....runtime.job import Kernel
from ...question import Question
from ..bounds import coefficient_bits
from ..costs import count_states
from .kernel import sparse

MAX_DEGREE = 0xFFFF
"""Past this, the degree's factorial alone would need too many primes."""


class Entry(NamedTuple):
    """p/q, or 1/1 times the variable with this index."""

    p: int
    q: int
    variable: int | None


class SparseJob(NamedTuple):
    """A `Question` in plain data. A factor is an endpoint, a power and a number of copies."""

    cumulant: bool
    lower: bool
    variables: int
    rates: tuple[tuple[Entry, ...], ...]
    factors: tuple[tuple[Entry, int, int], ...]

    @classmethod
    def of(cls, question: Question) -> "SparseJob":
        places = {name: i for i, name in enumerate(question.variables)}

        def entry(x: Scalar) -> Entry:
            return Entry(1, 1, places[x]) if isinstance(x, str) else Entry(int(x.p), int(x.q), None)

        distinct = {id(rate): rate for rate in question.rates}
        known = {key: tuple(map(entry, rate)) for key, rate in distinct.items()}
        rates = tuple(known[id(rate)] for rate in question.rates)
        factors = tuple((entry(tau), power, copies) for tau, power, copies in question.factors)
        return cls(question.cumulant, question.lower, len(places), rates, factors)

    def identity(self) -> dict[str, Any]:
        def text(entry: Entry) -> str | int:
            return f"{entry.p:#x}/{entry.q:#x}" if entry.variable is None else entry.variable

        return self._asdict() | {
            "kernel": "symbolic",
            "rates": [list(map(text, rate)) for rate in self.rates],
            "factors": [[text(tau), *counts] for tau, *counts in self.factors],
        }

    def batch_bytes(self) -> None:
        return None

    def kernel(self, monitor: Monitor) -> Kernel:
        return partial(sparse, self)

    def order(self) -> int:
        """The number of paths."""
        return sum(power * copies for _, power, copies in self.factors)

    def degree(self) -> int:
        """The most degree in the endpoints."""
        return self.order() * sum(map(len, self.rates))

    def key_size(self) -> tuple[int, int]:
        """The words of a key, and the bits of an exponent."""
        width = self.degree().bit_length()
        return self.variables // (64 // width) + 1, width

    def term_bytes(self) -> int:
        """The size of a term, in the kernel and in a batch."""
        return VECTOR + 8 * self.key_size()[0]

    def branches(self, stage: int | None = None) -> int:
        """How many times a stage runs, or how many moments come out of the last."""
        if not (self.cumulant or self.lower):
            return 1
        return prod(copies + 1 for *_, copies in self.factors[:stage])

    def steps(self) -> int:
        """The number of integrations and logarithms."""
        left, steps = self.order(), self.cumulant * self.branches()
        for stage, (_, power, copies) in enumerate(self.factors):
            steps += self.branches(stage) * count_states(len(self.rates), left)
            left -= power * copies
        return steps

    def denominator(self, order: int) -> fmpz:
        """A common one for the answer of this order; docs/method.md has the proof."""
        unit = fmpz(lcm(*(tau.q for tau, *_ in self.factors)))
        nodes = prod(_denominator(rate) * unit ** len(rate) for rate in self.rates)
        return self._divisors(order) * nodes**order

    def bits(self, order: int) -> int:
        """A b such that, over that denominator, every numerator is less than 2^b in size."""
        d, degree = len(self.rates), order * sum(map(len, self.rates))
        if degree > MAX_DEGREE:
            return degree * degree.bit_length()  # no bound, but enough to refuse the job
        taus = [tau for tau, *_ in self.factors]
        unit = lcm(*(tau.q for tau in taus))
        length = growth(max(unit, *(tau.p * (unit // tau.q) for tau in taus)))
        # The gaps, each taken as the sum of its ends, add up to at most `spread` longest endpoints.
        spread = 2 * len(taus) - 1 if any(tau.variable is not None for tau in taus) else 1
        nodes = 0
        for rate in self.rates:
            q = _denominator(rate)
            nodes += growth(max(q, sum(abs(x.p) * (q // x.q) for x in rate)))
            nodes += len(rate) * length + (len(rate) - 1) * growth(spread)
        volume = min(d * order * growth(spread), (3 * spread + 1) // 2)  # of spread^m / m!
        divisors = self._divisors(order).bit_length()
        return divisors + coefficient_bits(d, order) + order * nodes + volume

    def _divisors(self, order: int) -> fmpz:
        """The product of all degrees that some nodes of so many paths can have together."""
        if all(x.p for rate in self.rates for x in rate):
            return fmpz.fac_ui(fmpz(order * sum(map(len, self.rates))))
        sums = 1  # bit s says whether s is such a degree
        for rate in self.rates:
            degrees = [degree for degree, x in enumerate(rate, 1) if x.p]
            for _ in range(order):
                before = sums
                for degree in degrees:
                    sums |= before << degree
        factors = [fmpz(s) for s, bit in enumerate(reversed(f"{sums:b}")) if s and bit == "1"]
        while len(factors) > 1:
            factors = [prod(factors[i : i + 2], start=fmpz(1)) for i in range(0, len(factors), 2)]
        return factors[0]


def _denominator(rate: tuple[Entry, ...]) -> int:
    return lcm(*(x.q for x in rate))
