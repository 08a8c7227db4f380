"""How far the size models err for a question, from real runs of smaller ones like it."""

from collections import Counter
from collections.abc import Callable
from itertools import groupby
from math import pow
from typing import NamedTuple

from flint import fmpq, fmpq_mpoly, fmpz

from .. import memory
from ..algebra.rings import common_denominator
from ..algebra.scalars import Scalar
from ..runtime.budget import Share
from ..runtime.progress import ignore
from ..runtime.settings import Runtime
from .question import Factor, Plan, Question
from .terms import Sizes, exposure

_PROBES, _ROUNDS = 1000, 8
_COEFFICIENTS = 48  # how many are looked at; with fewer terms, their size says little
_INLINE = Share(0, 1, 0, None)


class Trials(NamedTuple):
    """Runs of what `planner` plans, each of at most that much work."""

    planner: Callable[[Question], Plan]
    work: int

    def excess(self, question: Question) -> float:
        """That of `Sizes`, for polynomials like the answer."""
        sizes = Sizes(question.rates, _ROUNDS)
        whole = exposure(sizes.groups(question.factors, question.cumulant))
        if not whole or (found := self._largest(_with_small_numbers(question))) is None:
            return 1
        smaller, poly = found
        groups = sizes.groups(smaller.factors, smaller.cumulant)
        ratio = max(sizes.terms(groups, _PROBES) / max(len(poly), 1), 1)
        # The logarithm of the ratio grows about like the exposure to the power 0.6.
        return pow(ratio, 1 / (pow(max(exposure(groups), 1), 0.6) * pow(whole, 0.4)))

    def stretch(self, question: Question) -> float:
        """The real bits of the answer's coefficients, over the modelled ones."""
        if not question.variables or (found := self._largest(question)) is None:
            return 1
        (smaller, poly), sizes = found, Sizes(question.rates)
        if len(poly) < _COEFFICIENTS:
            return 1
        return _mean_bits(poly) / sizes.bits(sizes.groups(smaller.factors, smaller.cumulant))

    def _largest(self, question: Question) -> tuple[Question, fmpq_mpoly] | None:
        """The largest trial, with its answer."""
        found, paths = None, 2
        while paths <= question.order:
            smaller = _shrunk(question, paths)
            if (plan := self.planner(smaller)).cost.work > self.work:
                break
            found, paths = (smaller, plan), paths + 1 + paths // 8
        if found is None or 4 * found[1].cost.peak(1) > memory.available():
            return None
        return found[0], found[1].run(_INLINE, Runtime(), ignore)[0]


def _shrunk(question: Question, paths: int) -> Question:
    """With only so many of its paths, evenly spaced from the first to the last."""
    arguments = [f for f in question.factors for _ in range(f.copies)]
    owners = [i for i, argument in enumerate(arguments) for _ in range(argument.power)]
    kept = Counter(owners[round(i * (len(owners) - 1) / (paths - 1))] for i in range(paths))
    runs = groupby((arguments[i].tau, power) for i, power in kept.items())
    factors = tuple(Factor(*argument, len(list(run))) for argument, run in runs)
    return question._replace(factors=factors, lower=False)


def _with_small_numbers(question: Question) -> Question:
    """These give the same terms for less work."""

    def small(value: Scalar, number: int) -> Scalar:
        return value if isinstance(value, str) or not value else fmpq(number)

    places = {factor.tau: i for i, factor in enumerate(question.factors, 1)}
    factors = tuple(f._replace(tau=small(f.tau, places[f.tau])) for f in question.factors)
    rates = tuple(tuple(small(x, i) for i, x in enumerate(rate, 2)) for rate in question.rates)
    return question._replace(rates=rates, factors=factors)


def _mean_bits(poly: fmpq_mpoly) -> float:
    """Those of evenly spaced coefficients, as coprime integers."""
    places = (i * (len(poly) - 1) // _COEFFICIENTS for i in range(_COEFFICIENTS + 1))
    values = [poly.coefficient(place) for place in places]
    over, content = common_denominator(values), fmpz(0)
    for x in values:
        content = content.gcd(x.p)
    return sum((x * over / content).p.bit_length() for x in values) / len(values)
