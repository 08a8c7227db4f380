"""The time and memory of the compiled kernels.

Sizes follow the arrays that the kernels allocate. Times are fitted to `bench/calibrate.py`.
"""

from math import comb

from .remainders import VECTOR

MAX_STATES = 2**32 - 1


def count_states(d: int, n: int) -> int:
    """The number of mixed moments of d variables up to order n."""
    return comb(n + d, d)


def _line_entries(d: int, n: int) -> tuple[int, int]:
    """About how many cells all lines hold, and how many lines there are."""
    states = count_states(d, n)
    lines = d * (states * d // (n + d)) * n // max(n + d - 1, 1)
    return d * (states * n // (n + d)) + lines, lines


def table_bytes(d: int, n: int) -> int:
    """The size of `States`."""
    entries, lines = _line_entries(d, n)
    groups = (d * n + 1) * d * (min(n, 8) + 1)
    return pages(4 * (entries + lines * (n > 7))) + pages(4 * count_states(d, n)) + 8 * groups


def cell_bytes(d: int, n: int) -> int:
    """One batch's cells."""
    return pages(2 * VECTOR * count_states(d, n))


def pages(size: int) -> int:
    """What a block takes, given that large ones are made of huge pages."""
    return size if size < 1 << 20 else (size >> 21) + 1 << 21


def march_work(d: int, n: int, weighted: bool) -> int:
    """One batch through all dn steps, during which half of the states are alive on average."""
    entries, _ = _line_entries(d, n)
    additions = d * count_states(d, n) * n // (d + 1)
    groups = d * d * n
    return d * n * (entries * (14 if weighted else 7) + additions // 3 + 4 * groups) // 4


def assembly_cost(
    terms: int, kept: int, largest: int, bits: int, primes: int, variables: int
) -> tuple[int, int]:
    """The work and bytes to rebuild `terms` coefficients and keep some; `largest` come at once."""
    work = terms * (1500 + 150 * variables + primes * (60 + primes // 4) + bits // 8)
    term = 72 + 2 * variables + bits // 8
    chunk = min(largest, 1 << 16) * (term + 120)
    return work, (kept + largest) * term + chunk + 16 * primes**2
