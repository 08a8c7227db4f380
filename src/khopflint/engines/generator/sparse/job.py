"""The description of a job for the sparse kernel, with the denominator and the bound of its answer.

"The sparse kernel's bound" in docs/method.md has the proofs.
"""

from functools import partial
from itertools import accumulate
from math import lcm, prod
from operator import mul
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
"""The limit on a job's degree. Past it, the degree's factorial alone would need too many primes."""


class Entry(NamedTuple):
    """An endpoint or a coefficient of a rate: the fraction p/q, or the name with index `variable`.

    A fraction has None as its `variable`, and a name has p = q = 1.
    """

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
        """The number of paths that are multiplied together."""
        return sum(power * copies for _, power, copies in self.factors)

    def degree(self) -> int:
        """An upper bound on the answer's total degree in the endpoints."""
        return self.order() * sum(map(len, self.rates))

    def key_size(self) -> tuple[int, int]:
        """The number of 64-bit words in a key, and the number of bits for each exponent in it.

        A *key* packs the exponents of one term: that of the kernel's x, and then one for each name.
        """
        width = self.degree().bit_length()
        return self.variables // (64 // width) + 1, width

    def term_bytes(self) -> int:
        """The bytes of one term's residues and key, both in the kernel and in a batch's result."""
        return VECTOR + 8 * self.key_size()[0]

    def branches(self) -> list[int]:
        """How many times the walk arrives at each factor, and then the number of its leaves.

        The leaves are the moments that the walk computes.
        """
        splits = self.cumulant or self.lower
        return list(accumulate((x + 1 if splits else 1 for *_, x in self.factors), mul, initial=1))

    def steps(self) -> int:
        """The number of polynomials that a batch computes, which measures its work and progress.

        There is an integral for each state at each arrival at an endpoint. A cumulant adds a step
        of the logarithm for each leaf.
        """
        *arrivals, leaves = self.branches()
        left, steps = self.order(), self.cumulant * leaves
        for times, (_, power, copies) in zip(arrivals, self.factors, strict=True):
            steps += times * count_states(len(self.rates), left)
            left -= power * copies
        return steps

    def denominator(self, order: int) -> fmpz:
        """A common denominator of the coefficients of the answer of this order."""
        unit = fmpz(lcm(*(tau.q for tau, *_ in self.factors)))
        nodes = prod(_denominator(rate) * unit ** len(rate) for rate in self.rates)
        return self._divisors(order) * nodes**order

    def bits(self, order: int) -> int:
        """A b such that the numerators over `denominator(order)` have absolute values below 2^b."""
        d, degree = len(self.rates), order * sum(map(len, self.rates))
        if degree > MAX_DEGREE:
            return degree * degree.bit_length()  # not a bound, but the job is refused anyway
        taus = [tau for tau, *_ in self.factors]
        unit = lcm(*(tau.q for tau in taus))
        length = growth(max(unit, *(tau.p * (unit // tau.q) for tau in taus)))
        # The bound replaces each gap between endpoints by the sum of its two ends, if any endpoint
        # is a name. The gaps then add up to at most `spread` times the largest endpoint.
        spread = 2 * len(taus) - 1 if any(tau.variable is not None for tau in taus) else 1
        # `nodes` is the bits that one node in each lens can contribute to a numerator.
        nodes = 0
        for rate in self.rates:
            q = _denominator(rate)
            nodes += growth(max(q, sum(abs(x.p) * (q // x.q) for x in rate)))
            nodes += len(rate) * length + (len(rate) - 1) * growth(spread)
        # `volume` is the bits of spread^m / m!, for any number m of nodes up to d·order.
        volume = min(d * order * growth(spread), (3 * spread + 1) // 2)
        divisors = self._divisors(order).bit_length()
        return divisors + coefficient_bits(d, order) + order * nodes + volume

    def _divisors(self, order: int) -> fmpz:
        """The product of all total degrees that a set of nodes of `order` paths can have.

        A node that takes the monomial s^i of its lens's rate has the degree i + 1. The product
        clears the denominators that the integrations bring in.
        """
        if all(x.p for rate in self.rates for x in rate):
            return fmpz.fac_ui(fmpz(order * sum(map(len, self.rates))))
        sums = 1  # bit s is set if some set of nodes has the total degree s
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
    """The least common denominator of the coefficients of a rate."""
    return lcm(*(x.q for x in rate))
