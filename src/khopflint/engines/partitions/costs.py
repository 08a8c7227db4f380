"""The time and memory of the slab sweep, fitted to `bench/calibrate.py`."""

from ...runtime.budget import Cost
from ..question import Question
from ..terms import monomials, term_bytes
from .sparse import MAX_EXPONENT


def sweep_cost(question: Question) -> Cost:
    """The last level dominates; the one before it is symbolic in all n endpoints."""
    n, d, cumulant = question.order, len(question.rates), question.cumulant
    if n * sum(map(len, question.rates)) > MAX_EXPONENT or n > 64:
        return Cost(1 << 100, 1 << 64)
    sizes = [f.power * f.copies for f in question.factors]
    if cumulant and n > sum(f.copies for f in question.factors):
        sizes = [1] * n
    final = monomials(question, sizes, n, cumulant, True)
    inner = 1
    if d > 1:
        inner = monomials(question._replace(rates=question.rates[:-1]), [1] * n, n, cumulant, True)
    size = term_bytes(question)
    work = n * n * (final + inner * (d + n) // n) * (8 + size // 16) + final * 1500 + d * n**3 * 500
    held = 6 * final + 6 * inner
    if cumulant:
        work += d * 3**n * 20_000 + inner * 2**n * 500
        held += inner * 2**n // 4 + 40 * 2**n
    return Cost(work, held * size + min(final, 1 << 16) * 400)
