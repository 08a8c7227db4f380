"""The primes: the largest below 2^52, in batches of four. Checkpoints rest on their order."""

from collections.abc import Iterator
from itertools import islice

from flint import fmpz

from ..runtime.job import Batch

LANES = 4
VECTOR = 8 * LANES
"""The bytes that one integer takes in one batch."""

MAX_PRIMES = 16_384
"""There are more primes than this within 2^20 of 2^52, with thousands to spare."""

_BITS = 52
_FIRST = tuple(2**_BITS - c for c in (47, 143, 173, 183))  # a search takes longer than a small job


def primes_needed(bits: int) -> int:
    """How many primes have a product above 2^bits.

    Each is above 2^52 (1 - 2^-32), so the product of fewer than 2^31 loses less than one bit.
    """
    return bits // _BITS + 1


def batches_needed(primes: int) -> int:
    """How many batches hold that many primes."""
    return -(-primes // LANES)


def choose_batches(count: int, coprime_to: int = 1) -> list[Batch]:
    """The largest primes below 2^52 that do not divide `coprime_to`, in `count` batches."""
    if count == coprime_to == 1:
        return [_FIRST]
    primes = (prime for prime in descending_primes() if coprime_to % prime)
    return [tuple(islice(primes, LANES)) for _ in range(count)]


def descending_primes() -> Iterator[int]:
    """All that the SIMD routines can work with."""
    yield from _FIRST
    yield from primes_below(_BITS, _FIRST[-1])


def primes_below(bits: int, bound: int | None = None) -> Iterator[int]:
    """Those within 2^20 of 2^bits, from the largest down; or only those below an odd `bound`."""
    start = 2**bits - 1 if bound is None else bound - 2
    # FLINT's test is a proof for numbers of one word.
    return (x for x in range(start, 2**bits - 2**20, -2) if fmpz(x).is_prime())


def growth(value: int) -> int:
    """The bits that a factor of this size can add: value <= 2 ** growth(value)."""
    return (value - 1).bit_length()
