"""The sizes of the dense kernels' arrays and answers, and the work of their steps."""

from collections.abc import Sequence
from math import comb

from ...algebra.scalars import Scalar, scalar_bits
from ...multimodular.primes import VECTOR
from ...multimodular.speeds import ADDITION, SCALED_SUM, VISIT
from ...runtime.budget import footprint
from ..assembly import CHUNK_BYTES, term_bytes
from .tiles import early_lenses, table_words

MAX_STATES = 2**32 - 1


def count_states(d: int, n: int) -> int:
    """The number of mixed moments of d variables up to order n."""
    return comb(n + d, d)


def too_many_states(states: int) -> str | None:
    """The refusal for a job with that many."""
    if states <= MAX_STATES:
        return None
    return "the generator is limited to fewer than 2^32 states; ask for a lower k or n"


def table_bytes(d: int, n: int) -> int:
    """The size of a `Tiling`: the lines, places and counting sort of each half."""
    h = early_lenses(d, n)
    halves = [(d - h, 0), (h, 0)] if h else [(d, n)]
    return sum(
        footprint(4 * table_words(size, lowest, n))
        + footprint(12 * count_states(size, n))
        + 160 * size * n
        for size, lowest in halves
    )


def useful_team(states: int) -> int:
    """The threads that do better on one batch together: its slots would crowd a shared cache."""
    return min(max(states >> 16, 1), 4)


def slot_bytes(d: int, n: int) -> int:
    """One batch's slots, each of two vectors."""
    return footprint(2 * VECTOR * count_states(d, n))


def answer_bytes(
    values: Sequence[Scalar], bits: int, degree: int, integers: int, terms: int
) -> tuple[int, int]:
    """The size of one answer, and the room that its `Assembly` takes.

    It is made from that many integers of `bits`, and has `terms` left once the values are put in.
    """
    # A coefficient has about the bits of its integer, and the numbers put in count as a second one.
    term = term_bytes(len(values), bits)
    if not all(isinstance(x, str) for x in values):
        term += term_bytes(0, 63 + degree * sum(map(scalar_bits, values)))
    return terms * term, 2 * terms * term + 3 * min(integers * term, CHUNK_BYTES)


def step_counts(d: int, n: int) -> tuple[int, int]:
    """The visits to states and the additions in all dn steps, while on average half are alive.

    A state is on a line for each lens j with a_j + a_(j-1) > 0, and takes a_j additions there.
    """
    states = count_states(d, n)
    visits = d * (states - count_states(max(d - 2, 0), n)) + states
    return d * n * visits // 2, d * n * (d * states * n // (d + 1)) // 2


def step_work(d: int, n: int, weighted: bool) -> int:
    """That of those steps for one batch; with `weighted` rates a visit takes a product too."""
    visits, additions = step_counts(d, n)
    return (visits * (VISIT + weighted * SCALED_SUM) + additions * ADDITION) // 1000
