"""The time and memory of the generator.

The kernels' sizes follow the arrays that they allocate. All else is fitted to `bench/calibrate.py`.
"""

from math import comb, prod

from flint import fmpq

from ...runtime.budget import Cost
from ..question import Question
from ..terms import count_terms, term_bytes
from .remainders import VECTOR
from .states import early_lenses, table_words

MAX_STATES = 2**32 - 1

_WEIGHED = 40  # the factors whose stages count towards the cost


def count_states(d: int, n: int) -> int:
    """The number of mixed moments of d variables up to order n."""
    return comb(n + d, d)


def table_bytes(d: int, n: int) -> int:
    """The size of `States`."""
    h = early_lenses(d, n)
    halves = [(d - h, 0), (h, 0)] if h else [(d, n)]
    return sum(
        pages(4 * table_words(size, lowest, n)) + pages(12 * count_states(size, n)) + 160 * d * n
        for size, lowest in halves
    )


def useful_crew(states: int) -> int:
    """The threads that do better on one batch together: its cells would crowd a shared cache."""
    return min(max(states >> 16, 1), 4)


def cell_bytes(d: int, n: int) -> int:
    """One batch's cells."""
    return pages(2 * VECTOR * count_states(d, n))


def pages(size: int) -> int:
    """What a block takes, given that large ones are made of huge pages."""
    return size if size < 1 << 20 else (size >> 21) + 1 << 21


def march_work(d: int, n: int, weighted: bool) -> int:
    """One batch through all dn steps, during which half of the states are alive on average."""
    states = count_states(d, n)
    lines = d * (states * d // (n + d)) * n // max(n + d - 1, 1)
    entries = d * (states * n // (n + d)) + lines
    additions = d * states * n // (d + 1)
    return d * n * (entries * (12 if weighted else 5) + additions // 3 + 100) // 4


def assembly_cost(
    terms: int, kept: int, largest: int, bits: int, primes: int, variables: int
) -> tuple[int, int]:
    """The work and bytes to rebuild `terms` coefficients and keep some; `largest` come at once."""
    work = terms * (1500 + 150 * variables + primes * (60 + primes // 4) + bits // 8)
    term = 72 + 2 * variables + bits // 8
    chunk = min(largest, 1 << 16) * (term + 120)
    return work, (kept + largest) * term + chunk + 16 * primes**2


def symbolic_cost(question: Question) -> tuple[Cost, int]:
    """The cost on FLINT's polynomials, and the number of integrations and logarithms."""
    rates, n, size = question.rates, question.order, term_bytes(question)
    d, left, branches, steps, work, largest = len(rates), n, 1, 0, 0, 0
    states = count_states(d, n)
    groups = [(f.power * f.copies, isinstance(f.tau, str)) for f in question.factors]
    terms = count_terms(rates, groups, False)
    for index, (_, power, copies) in enumerate(question.factors[:_WEIGHED]):
        # The last state of a stage is a joint moment with all paths that are left ending at x.
        # The others have fewer terms, the more so the more variables there are.
        here = count_states(d, left)
        last = count_terms(rates, [*groups[:index], (left, True)], False)
        names = len(question.variables) - sum(name for _, name in groups[index:])
        held = here * last // (2 + min(names, 6)) + 2 * last
        largest = max(largest, held)
        thinned = branches * 2**index // 3**index + 1  # a branch that skips factors is smaller
        work += thinned * held * ((left + 8) * (20 + size // 3) + 1600 * bool(index))
        work += branches * here * (20_000 + 1200 * left)
        steps += branches * here
        branches *= copies + 1 if question.cumulant or question.lower else 1
        left -= power * copies
    results = 5 + n // 2 * (question.single and (question.cumulant or question.lower))
    if question.cumulant:
        splits = prod((f.copies + 1) * (f.copies + 2) // 2 for f in question.factors)
        work += splits * 3000 + terms * (min(splits, 8 * n) * (50 + size) // 2)
        results += 1
    if len(question.factors) > 1:  # a stage's table, and the values that it starts from
        held = largest * size * 9 // 4
    else:  # no number is substituted until the end
        unscaled = question._replace(factors=(question.factors[0]._replace(tau=fmpq(1)),))
        held = largest * term_bytes(unscaled) * 7 // 8
    held += results * terms * size
    cost = Cost(work, held + 500 * (states + branches), states)
    return cost, steps + question.cumulant * branches
