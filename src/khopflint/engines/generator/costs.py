"""The time and memory of the compiled kernels.

Their sizes follow the arrays that they allocate. All else is fitted to `bench/calibrate.py`.
"""

from math import comb

from ...algebra.assembly import piece_length
from .remainders import VECTOR
from .states import early_lenses, table_words

MAX_STATES = 2**32 - 1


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


def basis_bytes(primes: int) -> int:
    """Two copies of the basis for Chinese remaindering."""
    return 15 * primes**2


def assembly_cost(
    terms: int, kept: int, largest: int, bits: int, primes: int, variables: int
) -> tuple[int, int]:
    """The work and bytes to rebuild `terms` coefficients and keep some, `largest` in one answer."""
    work = terms * (1500 + 150 * variables + primes * (60 + primes // 4) + bits // 8)
    term = 72 + 2 * variables + bits // 8
    chunk = min(terms, piece_length(bits)) * (2 * term + 50)
    return work, (kept + largest * 5 // 4) * term + chunk + basis_bytes(primes)
