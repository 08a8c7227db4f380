"""Plans for one lens and one endpoint, where the count is Poisson."""

from math import comb

from flint import fmpq_mpoly, fmpz_poly

from ...algebra.rings import element, from_integers, ring
from ...algebra.scalars import scalar_bits
from ...runtime.budget import Cost, Share
from ...runtime.progress import Report, counter
from ...runtime.settings import Runtime
from ..question import Plan, Question


def plan_poisson(question: Question) -> Plan:
    """Every cumulant is the mean x; the moments follow T_(n+1) = x (T_n + T_n')."""
    (tau, _, n), (rate,), names = question.factors[0], question.rates, question.variables
    first = 1 if question.lower else n

    def run(share: Share, runtime: Runtime, report: Report) -> list[fmpq_mpoly]:
        mean = ring(len(names)).constant(0)
        for i, coefficient in enumerate(rate, 1):
            mean += element(coefficient, names) * element(tau, names) ** i / i
        if question.cumulant:
            return [mean] * (n - first + 1)
        touchard, moments, tick = fmpz_poly([1]), [], counter(n**3 // 3, report)
        for order in range(1, n + 1):
            touchard = (touchard + touchard.derivative()).left_shift(1)
            if order >= first:
                moments.append(_compose(touchard, mean))
            tick(order**2)
        return moments

    if question.cumulant:
        return Plan("generator", Cost(10_000, 10_000), run)
    symbols = sum(isinstance(x, str) for x in rate)
    if isinstance(tau, str):
        pieces = sum(x != 0 for x in rate)
        terms = min(comb(n + pieces, pieces), n * len(rate) * comb(n + symbols, symbols))
    else:
        terms = comb(n + symbols, symbols)
    row = n * (n.bit_length() - 1) // 16 + 64  # the bytes of a Stirling number, on average
    size = row + n * (len(rate) * (scalar_bits(tau) + 2) - 2 + sum(map(scalar_bits, rate))) // 8
    results = n // 3 + 1 if question.lower else 1
    steps = 1 if len(rate) == 1 else n * len(rate)
    work = n * n * row // 6 + results * (n + 1 + terms) * (2000 + steps * size // 4) + 3000 * n
    return Plan(
        "generator",
        Cost(
            work, 4 * n * row + (results + 4) * terms * size + (terms == 1) * n * size // 2, n + 1
        ),
        run,
    )


def _compose(outer: fmpz_poly, inner: fmpq_mpoly) -> fmpq_mpoly:
    home, coefficients = inner.context(), outer.coeffs()
    if inner.is_constant():
        return home.constant(outer(inner.leading_coefficient() if inner else 0))
    if len(inner) == 1:
        key, unit, n = [int(e) for e in inner.monomial(0)], inner.coefficient(0), outer.degree()
        terms = (
            (tuple(m * e for e in key), x * unit.p**m * unit.q ** (n - m))
            for m, x in enumerate(coefficients)
        )
        return from_integers(home.nvars(), terms, unit.q**n)
    total = home.constant(0)
    for x in reversed(coefficients):
        total = total * inner + x
    return total
