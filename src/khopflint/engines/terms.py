"""How large symbolic polynomials will be, judged beforehand.

These are models, and no result depends on them. Their constants are fitted to real polynomials,
and `bench/calibrate.py` shows how well they do.
"""

from collections.abc import Iterable, Sequence
from functools import cached_property
from math import exp, gcd, lcm, lgamma, log, log2
from operator import mul
from typing import NamedTuple

from flint import fmpq

from ..algebra.assembly import piece_length
from ..algebra.scalars import Scalar
from .census import Census
from .question import Factor, Rate

_GROUPS = 64  # with more named endpoints than this, nothing fits


class Group(NamedTuple):
    """The paths that end on one name, or on a run of numbers. See `Census.terms` for the counts.

    `scale` and `height` are log2 of the numbers' common denominator so far, and of the last one.
    """

    named: bool
    tails: Sequence[int]
    apart: int
    scale: float = 0
    height: float = 0


class Size(NamedTuple):
    """A polynomial's terms, and the mean bits of their coefficients, with no common factor."""

    terms: float
    bits: float

    def held(self, variables: int) -> float:
        """Its bytes in FLINT, which keeps a coefficient in place if it is below 2^62."""
        large = 1 / (1 + exp(min((57 - self.bits) / 6, 50)))
        return self.terms * (16 + (variables - 1) // 8 * 8 + large * (40 + self.bits / 8))

    def stretched(self, factor: float) -> "Size":
        """With that many times the bits."""
        return Size(self.terms, factor * self.bits)

    def piece(self, variables: int) -> float:
        """The bytes of one piece of it on the way to FLINT."""
        return min(self.terms, piece_length(int(self.bits))) * (110 + 8 * variables + self.bits / 3)


class Lens(NamedTuple):
    """What a rate's numbers can add to a coefficient for each path."""

    scale: float  # log2 of their common denominator
    height: float  # log2 of the largest
    share: float  # of the nodes that pick a number
    alone: bool  # whether there is one entry, which then divides every coefficient


class Sizes:
    """The sizes of joint moments and cumulants at these rates.

    The census counts too many terms, by a factor of about `excess` to the power of `exposure`.
    Where its probes scatter, it makes up to `rounds` times as many.
    """

    def __init__(self, rates: Sequence[Rate], rounds: int = 1, excess: float = 1) -> None:
        self._rounds, self.excess = rounds, excess
        self.rates, self.degrees = rates, list(map(len, rates))
        distinct = list({id(rate): rate for rate in rates}.values())
        known = {id(rate): _lens(rate) for rate in distinct}
        self.lenses = [known[id(rate)] for rate in rates]
        self._entries = {(_name(x), i) for rate in distinct for i, x in enumerate(rate) if x}
        self.names = len({name for name, _ in self._entries} - {None})
        self._step = gcd(*(i + 1 for _, i in self._entries))  # divides every node's degree
        self._uneven = min(self.degrees) < max(self.degrees)

    def groups(self, factors: Iterable[Factor], cumulant: bool) -> list[Group]:
        """Those of a joint quantity. Each argument of a cumulant but the first has a path tied."""
        runs: list[tuple[Scalar, int, int, float]] = []
        scale = _Denominator()
        for tau, power, copies in factors:
            paths, apart = power * copies, (power - cumulant) * copies + (cumulant and not runs)
            if not paths:
                continue
            if not isinstance(tau, str):
                scale.include(tau)
            if runs and _name(runs[-1][0]) == _name(tau):
                _, before, free, _ = runs.pop()
                paths, apart = paths + before, apart + free
            runs.append((tau, paths, apart, scale.bits()))
            if len(runs) > _GROUPS:
                break
        return [
            Group(isinstance(tau, str), (paths,) * len(self.rates), apart, bits, _height(tau))
            for tau, paths, apart, bits in runs
        ]

    def of(self, groups: Sequence[Group], probes: int) -> Size:
        """The size of the quantity with these groups."""
        return Size(self.terms(groups, probes), self.bits(groups))

    def terms(self, groups: Sequence[Group], probes: int) -> float:
        """How many terms it has, from that many probes for each of its variables."""
        groups = [group for group in groups[:_GROUPS] if group.tails[0]]
        if not groups:
            return 1
        named = sum(group.named for group in groups)
        census = self._named_census if named == len(groups) else self._census
        steps = len(self.rates) * (len(groups) + self.names)  # of one probe
        probes = probes * min(named + self.names, 12) // (1 + steps // 500) or 1
        count = census.terms(groups, probes, probes * self._rounds)
        return count / exp(exposure(groups) * log(self.excess))

    @cached_property
    def _census(self) -> Census:
        return Census(self._thinned())

    @cached_property
    def _named_census(self) -> Census:
        """If the total degree tells how many nodes picked a number, that is as good as a name."""
        if len(self._entries) > len(dict(self._entries)):
            return self._census
        return Census([tuple(x and (_name(x) or "#") for x in rate) for rate in self._thinned()])

    def _thinned(self) -> list[Rate]:
        """The rates without the common step of their degrees, which most probes would miss."""
        return [rate[self._step - 1 :: self._step] for rate in self.rates]

    def bits(self, groups: Sequence[Group]) -> float:
        """The mean bits of its coefficients: those at rate 1, and what the numbers add."""
        groups = [group for group in groups if group.tails[0]]
        if not groups:
            return 0
        tails = list(map(sum, zip(*(group.tails for group in groups), strict=True)))
        nodes = sum(tails)
        bits = 0.44 * log_factorial(nodes) - 0.11 * log_factorial(tails[0])
        bits += (nodes - tails[0]) * self._uneven
        own = later = scale = height = 0.0  # the degree that numbers can take from either kind
        for group in groups:
            degree = sum(map(mul, group.tails, self.degrees))
            bits += 0.17 * log_factorial(degree // self._step)
            if not group.named:
                own, scale, height = own + degree, group.scale, group.height
            elif own:
                later += degree - group.tails[0] * min(self.degrees)
        hidden = (own + later / 2) / sum(map(mul, tails, self.degrees))
        # With many endpoints, most terms have nearly the top degree.
        full = 1 - 1 / max(sum(group.named for group in groups), 1)
        numeric = 0.0
        for paths, lens in zip(tails, self.lenses, strict=True):
            used = (0.53 + 0.31 * hidden if lens.height > 0 else min(full, 0.55)) * lens.share
            bits += max(paths - lens.alone, 0) * (0.89 * lens.scale + used * lens.height)
            numeric += paths * lens.share / nodes
        own -= len(self.rates) * (not groups[0].named)  # every term has the first path's nodes
        bits += own * (0.95 * scale + 0.4 * height + 0.2 * numeric * abs(height))
        return max(bits + later * (0.95 * scale + (0.42 - 0.29 * full) * height), 1)


def exposure(groups: Sequence[Group]) -> float:
    """How much room the census has for error: that of small groups of long paths, but the first."""
    if len(groups) < 2:
        return 0
    shares = (sum(map(bool, tails)) / len(tails) / tails[0] for _, tails, *_ in groups[1:])
    return 1 + sum(shares)


def log_factorial(n: int) -> float:
    """log2 n!."""
    return lgamma(n + 1) / log(2)


class _Denominator:
    """A common denominator, of which only the size is kept once it is large."""

    def __init__(self) -> None:
        self._common, self._more = 1, 0

    def include(self, value: fmpq) -> None:
        if self._common.bit_length() < 1 << 16:
            self._common = lcm(self._common, int(value.q))
        elif self._common % value.q:
            self._more += value.q.bit_length()

    def bits(self) -> float:
        return log2(self._common) + self._more


def _name(value: Scalar) -> str | None:
    return value if isinstance(value, str) else None


def _height(value: Scalar) -> float:
    return 0 if isinstance(value, str) else log2(abs(int(value.p))) - log2(int(value.q))


def _lens(rate: Rate) -> Lens:
    numbers = [x for x in rate if x and not isinstance(x, str)]
    names, scale = sum(isinstance(x, str) for x in rate), _Denominator()
    for x in numbers:
        scale.include(x)
    height = max(map(_height, numbers), default=0)
    return Lens(scale.bits(), height, bool(numbers) / (1 + names), len(numbers) + names == 1)
