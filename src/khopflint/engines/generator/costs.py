"""The sizes of the dense kernels' arrays and answers, and the work of their steps.

Here d is the number of lenses and n the order. Sizes are in bytes, and work is in the units of
`Cost`. `tiles.pyx` describes the layout of the states that these sizes refer to.
"""

from collections.abc import Sequence
from math import comb

from ...algebra.scalars import Scalar, scalar_bits
from ...algebra.splitting import LONG_NUMBERS, TERM_BYTES, scratch
from ...multimodular.primes import VECTOR
from ...multimodular.speeds import ADDITION, VISIT, WEIGHT
from ...runtime.budget import footprint
from ..assembly import CHUNK_BYTES, term_bytes
from .tiles import early_lenses, table_words

MAX_STATES = 2**32 - 1


def count_states(d: int, n: int) -> int:
    """The number of mixed moments of d variables up to order n."""
    return comb(n + d, d)


def too_many_states(states: int) -> str | None:
    """The reason to refuse a job with this number of states, or None if it is within the limit."""
    if states <= MAX_STATES:
        return None
    return "the generator is limited to fewer than 2^32 states; ask for a lower k or n"


def table_bytes(d: int, n: int) -> int:
    """The size of a `Tiling`: for each half, its lines, its `Place`s and its sorting scratch."""
    h = early_lenses(d, n)
    halves = [(d - h, 0), (h, 0)] if h else [(d, n)]
    return sum(
        footprint(4 * table_words(size, lowest, n))
        + footprint(12 * count_states(size, n))
        + 160 * size * n
        for size, lowest in halves
    )


def useful_team(states: int) -> int:
    """The number of threads that do better on one batch together than on a batch each.

    With many states, the slots of several batches would crowd the cache that the cores share.
    """
    return min(max(states >> 16, 1), 4)


def slot_bytes(d: int, n: int) -> int:
    """The size of one batch's slots. Each state has a slot, which holds two vectors of residues."""
    return footprint(2 * VECTOR * count_states(d, n))


def answer_bytes(
    values: Sequence[Scalar], bits: int, degree: int, integers: int, terms: int
) -> tuple[int, int]:
    """The size of one answer, and the memory that its `Assembly` takes while making it.

    The assembly receives `integers` coefficients of up to `bits` bits, with exponents up to
    `degree`. After it has substituted the numbers among `values`, the answer has `terms` terms.
    """
    # A coefficient has about `bits` bits. The substituted numbers are counted as a second
    # coefficient.
    term = chunk_term = term_bytes(len(values), bits)
    added = splitting = 0
    if not all(isinstance(x, str) for x in values):
        added = degree * sum(map(scalar_bits, values))
        term += term_bytes(0, 63 + added)
    if added > LONG_NUMBERS:
        chunk = min(integers, CHUNK_BYTES // chunk_term + 1)
        splitting = scratch(values) * term + chunk * TERM_BYTES
    else:
        chunk_term = term
    chunks = 3 * min(integers * chunk_term, CHUNK_BYTES)
    return terms * term, 2 * terms * term + chunks + splitting


def step_counts(d: int, n: int) -> tuple[int, int]:
    """The number of visits to states, and the number of additions, in all dn steps of a batch.

    In one step, a state is visited on a line of each lens j with a_j + a_(j-1) > 0, where it takes
    a_j additions. It is visited once more to store its new value. A step skips the states that have
    become 0, which on average are half of them.
    """
    states = count_states(d, n)
    visits = d * (states - count_states(max(d - 2, 0), n)) + states
    return d * n * visits // 2, d * n * (d * states * n // (d + 1)) // 2


def step_work(d: int, n: int, weighted: bool) -> int:
    """The work of all dn steps of one batch.

    `weighted` says that some lens's rate has an integer factor above 1, so that a visit to a state
    takes a product too.
    """
    visits, additions = step_counts(d, n)
    return (visits * (VISIT + WEIGHT if weighted else VISIT) + additions * ADDITION) // 1000
