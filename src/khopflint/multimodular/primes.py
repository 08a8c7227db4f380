"""The primes for the CRT: the largest below 2^52, in batches of four.

Saved checkpoints depend on the order of these primes, so it must not change.
"""

from collections.abc import Iterator
from itertools import islice

from flint import fmpz

from ..runtime.job import Batch

LANES = 4
VECTOR = 8 * LANES
"""The bytes of a *vector*: the residues of one integer modulo the primes of one batch."""

MAX_PRIMES = 16_384
"""The most primes that a job may use. Thousands more than this lie within 2^20 below 2^52."""

_BITS = 52
# The four largest primes are listed, because a search for them takes longer than a small job.
_FIRST = tuple(2**_BITS - c for c in (47, 143, 173, 183))


def primes_needed(bits: int) -> int:
    """The number of primes to take so that their product is above 2^bits.

    Each prime is above 2^52 (1 - 2^-32). So a product of i < 2^31 primes is above 2^(52i - 1).
    """
    return bits // _BITS + 1


def batches_needed(primes: int) -> int:
    """The number of batches that hold this many primes."""
    return -(-primes // LANES)


def choose_batches(count: int, coprime_to: int = 1) -> list[Batch]:
    """The largest primes below 2^52 that do not divide `coprime_to`, in `count` batches."""
    if count == coprime_to == 1:
        return [_FIRST]
    primes = (prime for prime in descending_primes() if coprime_to % prime)
    return [tuple(islice(primes, LANES)) for _ in range(count)]


def descending_primes() -> Iterator[int]:
    """All the primes that the SIMD routines can work with, from the largest down."""
    yield from _FIRST
    yield from primes_below(_BITS, _FIRST[-1])


def primes_below(bits: int, bound: int | None = None) -> Iterator[int]:
    """The primes between 2^bits - 2^20 and 2^bits, from the largest down.

    If `bound` is given, it must be odd, and only the primes below it are listed.
    """
    start = 2**bits - 1 if bound is None else bound - 2
    # FLINT's primality test is a proof for numbers that fit in one word.
    return (x for x in range(start, 2**bits - 2**20, -2) if fmpz(x).is_prime())


def growth(value: int) -> int:
    """The most bits that a product with `value` can add: the least b with value <= 2^b."""
    return (value - 1).bit_length()
