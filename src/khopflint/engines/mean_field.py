"""The leading term of a cumulant at constant rates, from the mean-field equations on 0 <= s <= τ:

    ρ_j = λ_j exp(θ F_(j-1) B_(j+1)),    F_j(s) = ∫_0^s ρ_j F_(j-1),    B_j(s) = ∫_s^τ ρ_j B_(j+1),

with F_0 = B_(d+1) = 1. There are d lenses, and λ_j is the rate in lens j. The leading term is a sum
over trees of paths, in which θ marks every path but the root. ρ_j is the generating function of a
node in lens j with its branches. F_j is the generating function of the chains of such nodes through
the lenses 1 to j, and B_j of the chains through the lenses j to d.

The leading term of order n is (n - 1)! times the coefficient of θ^(n-1) in F_d(τ). The coefficients
of each power of θ follow from those of the lower powers. docs/method.md has the proof.

The code takes τ = 1, and divides ρ_j, F_j and B_j by the rates of their lenses. With Λ the product
of all rates, the rates then occur only in the exponent, as θΛ/λ_j. So the answer is
Λ^n τ^((d-1)n+1) times a polynomial in the reciprocals of the rates.
"""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from math import factorial, prod
from typing import NamedTuple, TypeAlias

from flint import fmpq, fmpq_mpoly, fmpq_poly

from ..algebra.rings import common_denominator
from ..algebra.scalars import scalar_bits
from ..runtime.budget import current_budget
from ..runtime.cost import Cost
from ..runtime.job import Execution
from ..runtime.progress import counter
from .assembly import Assembly, term_bytes
from .question import Plan, Question
from .sizes import RESULT, binomial_bound, number_bits

Coefficient: TypeAlias = dict[int, fmpq_poly]
"""The coefficient of one power of θ in a series.

It has a polynomial in s for each monomial in the reciprocals of the named rates. The exponents of a
monomial are the digits of its key in base n, so the keys add when monomials are multiplied.
"""

_ENTRY = 200  # the bytes of a polynomial in a dictionary, beside its coefficients
_TEMPORARIES = 12  # FLINT takes the memory of this many long polynomials to multiply two
_BYTE = 16  # the work of a product for each byte of a polynomial; see bench/planner.py


class _Reciprocal(NamedTuple):
    """The reciprocal of one rate: `factor` times the monomial that has this key."""

    key: int
    factor: fmpq


def plan(question: Question) -> Plan:
    """The plan for the leading term of order n. The lower orders are found on the way."""
    (tau, _, n), d = question.factors[0], len(question.rates)
    rates = [rate for (rate,) in question.rates]
    names = Counter(x for x in rates if isinstance(x, str))
    numbers = [x for x in rates if not isinstance(x, str)]
    cost, temporaries = _cost(question, len(names) - (not numbers))

    def run(how: Execution) -> list[fmpq_mpoly]:
        keys = {x: n**i for i, x in enumerate(names)}
        reciprocals = [
            _Reciprocal(keys[x], fmpq(1)) if isinstance(x, str) else _Reciprocal(0, 1 / x)
            for x in rates
        ]
        values, answers = (tau, prod(numbers, start=fmpq(1)), *names), []
        current_budget().draw(temporaries)
        tick = counter(d * sum(a**4 for a in range(1, n + 1)), how.report)
        for order, coefficient in enumerate(_solve(reciprocals, n, tick), 1):
            if question.lower or order == n:
                ends = {key: poly(1) * factorial(order - 1) for key, poly in coefficient.items()}
                common = common_denominator(list(ends.values()))
                total = Assembly(values, question.variables, d * order)
                for key, value in ends.items():
                    powers = [count * order - key // keys[x] % n for x, count in names.items()]
                    total.extend([([(d - 1) * order + 1, order, *powers], (value * common).p)])
                answers.append(total.finish(common))
        return answers

    return Plan("mean field", cost, run)


class _Series:
    """The coefficients of a series in θ that are known so far. Those that are missing are 0."""

    def __init__(self, one: bool = False) -> None:
        self.coefficients: dict[int, Coefficient] = {0: {0: fmpq_poly([1])}} if one else {}
        self._drawn = 0

    def keep(self, a: int, coefficient: Coefficient) -> None:
        """Store the coefficient of θ^a, and draw its bytes from the memory budget."""
        polys = coefficient.values()
        size = sum(len(x) * term_bytes(0, x.numer().height_bits()) + _ENTRY for x in polys)
        current_budget().draw(size)
        self.coefficients[a], self._drawn = coefficient, self._drawn + size

    def clear(self) -> None:
        current_budget().refund(self._drawn)
        self.coefficients, self._drawn = {}, 0

    def times(self, other: "_Series", a: int) -> Coefficient:
        """The coefficient of θ^a in the product of this series and `other`."""
        total: Coefficient = {}
        for i, left in self.coefficients.items():
            for right_key, y in other.coefficients.get(a - i, {}).items():
                for left_key, x in left.items():
                    total[left_key + right_key] = total.get(left_key + right_key, 0) + x * y
        return total


def _solve(
    reciprocals: Sequence[_Reciprocal], n: int, tick: Callable[[int], None]
) -> Iterator[Coefficient]:
    """Yield the coefficients of θ^0 to θ^(n-1) in F_d.

    The lists count the lenses from 0, so index j is for lens j + 1 of the equations:

        forward[j] = F_j, the chains before that lens;
        backward[j] = B_(j+2), the chains after it;
        densities[j] = ρ_(j+1);
        slopes[j] = the derivative in θ of the exponent in ρ_(j+1).
    """
    d = len(reciprocals)
    forward = [_Series(one=j == 0) for j in range(d + 1)]
    backward = [_Series(one=j == d - 1) for j in range(d)]
    densities, slopes = [_Series(one=True) for _ in range(d)], [_Series() for _ in range(d)]
    for a in range(n):
        last = a == n - 1
        for j, (key, factor) in enumerate(reciprocals):
            if a:
                through = forward[j].times(backward[j], a - 1).items()
                slopes[j].keep(a - 1, {x + key: y * (a * factor) for x, y in through})
                derivative = slopes[j].times(densities[j], a - 1).items()
                densities[j].keep(a, {x: y / a for x, y in derivative})
            forward[j + 1].keep(a, _integral(densities[j].times(forward[j], a)))
            if last:
                for series in (slopes[j], densities[j], forward[j], backward[j]):
                    series.clear()
            tick((a + 1) ** 4)
        yield forward[d].coefficients[a]
        for j in reversed(range(1, 0 if last else d)):
            rising = _integral(densities[j].times(backward[j], a))
            backward[j - 1].keep(a, {x: y(1) - y for x, y in rising.items()})


def _integral(coefficient: Coefficient) -> Coefficient:
    return {key: poly.integral() for key, poly in coefficient.items()}


def _cost(question: Question, variables: int) -> tuple[Cost, int]:
    """The estimated cost, and the part of its bytes that is for temporary polynomials.

    `variables` is the number of exponents that vary freely in a monomial of the reciprocals.
    """
    d, n = len(question.rates), question.order
    rate_bits = sum(scalar_bits(rate) for (rate,) in set(question.rates))

    def size(a: int) -> int:
        """The estimated bytes of one polynomial at θ^a, which describes trees of a + 1 paths."""
        degree = a * (d - 1) + d
        return degree * term_bytes(0, degree * (a + 3).bit_length() + a * rate_bits) + _ENTRY

    sizes = [binomial_bound(a, variables) * size(a) for a in range(n)]
    temporaries = 2 * sizes[-1] + _TEMPORARIES * size(n - 1)
    held = 3 * d * sum(sizes[:-1])  # the last power of θ is not counted: it is freed lens by lens
    term = term_bytes(variables, 2 * d * n * (d * n).bit_length() + number_bits(question))
    results = (n * question.lower + 4) * (binomial_bound(n - 1, variables) * term + RESULT)
    # There is one product of polynomials for each pair of monomials and each split of θ's power.
    work = d * sum(
        binomial_bound(a, 2 * variables + 1) * (_BYTE * size(a) + 2000) for a in range(n)
    )
    return Cost(work, held + temporaries + results, extrapolated=True), temporaries
