"""The time and memory of the slab sweep, fitted to `bench/calibrate.py`."""

from ...runtime.budget import Cost
from ..question import Question
from ..terms import coefficient_bytes, count_terms, term_bytes


def sweep_cost(question: Question) -> Cost:
    """The levels before the last are symbolic in all n endpoints, and grow about like j ** n."""
    n, rates, cumulant = question.order, question.rates, question.cumulant
    sizes = [f.power * f.copies for f in question.factors]
    if cumulant and n > sum(f.copies for f in question.factors):
        sizes = [1] * n
    final = count_terms(rates, [(size, True) for size in sizes], cumulant)
    inner = count_terms(rates[:-1], [(1, True)] * n, cumulant)
    passed = final + inner * (len(rates) + n) // n
    size = coefficient_bytes(question)
    packed = 24 + 2 * n + 2 * size
    work = passed * n * n * (20 + size) + final * 1800 + len(rates) * n**3 * 500
    held = (5 * final // 2 + n * inner) * packed + final * term_bytes(question)
    if cumulant:  # the integrands, one for each composition, pass through FLINT
        integrands = 3**n // 2**n
        work += (
            (len(rates) - 1) * 3**n * 12_000
            + 2**n * 20_000
            + (passed - final) * integrands * (3000 + 60 * size)
        )
        held += inner * integrands * (250 + 3 * size) + (300 + 700 * (len(rates) > 1)) * 2**n
    return Cost(work, held + min(final, 1 << 16) * 200)
