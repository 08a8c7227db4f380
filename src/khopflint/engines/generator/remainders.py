"""How many primes a job needs, which ones, and the integers from their residues."""

import sys
from array import array
from collections.abc import Iterator, Sequence
from itertools import chain, islice
from math import factorial

from flint import fmpz, fmpz_mat

from ...runtime.batches import Batch

LANES = 4
VECTOR = 8 * LANES
"""The bytes that one integer takes in one batch."""

MAX_PRIMES = 16_384
"""There are more primes than this within 2^20 of 2^52, with thousands to spare."""

_BITS = 52
_FIRST = tuple(2**_BITS - c for c in (47, 143, 173, 183))  # a search takes longer than a small job
_CHUNK = 1 << 21  # limb products in one uninterruptible call, over 16


def coefficient_bits(d: int, n: int) -> int:
    """A b such that, at order n with d lenses, the m!-scaled coefficients add up to less than 2^b.

    They count orderings with ties of the dn points of n paths, in which each path ascends. There
    are at most N! (13/9)^N orderings with ties of N points, and permuting the points within each
    path gives (d!)^n different ones for each that counts. docs/method.md has the proof.
    """
    points = d * n
    if points > 20_000:  # too many states to run; N! (13/9)^N <= N^N spares a long product
        return points * points.bit_length()
    return int.bit_length(factorial(points) * 13**points // (9**points * factorial(d) ** n))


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
    primes = (prime for prime in _primes() if coprime_to % prime)
    return [tuple(islice(primes, LANES)) for _ in range(count)]


def _primes() -> Iterator[int]:
    yield from _FIRST
    # FLINT's test is a proof for numbers of one word.
    yield from (x for x in range(_FIRST[-1] - 2, 2**_BITS - 2**20, -2) if fmpz(x).is_prime())


class Residues:
    """Integers that are known modulo every prime of some batches."""

    def __init__(self, batches: Sequence[Batch], payloads: Sequence[bytes]) -> None:
        self._primes = list(chain.from_iterable(batches))
        self._words = [_words(payload) for payload in payloads]
        self._basis: tuple[int, fmpz, fmpz_mat] | None = None

    def integers(self, start: int, stop: int, bits: int) -> Iterator[fmpz | int]:
        """Those from `start` up to `stop`, which are non-negative and below 2^bits."""
        count = primes_needed(bits)
        if count == 1:
            yield from self._row(0, start, stop)
            return
        modulus, basis = self._chinese_basis(count)
        step = _CHUNK // count // (count + 16) + 1
        for low in range(start, stop, step):
            high = min(low + step, stop)
            rows = fmpz_mat([self._row(prime, low, high) for prime in range(count)])
            yield from [x % modulus for x in (basis * rows).entries()]

    def _row(self, prime: int, start: int, stop: int) -> list[int]:
        batch, lane = divmod(prime, LANES)
        return self._words[batch][LANES * start + lane : LANES * stop : LANES].tolist()

    def _chinese_basis(self, count: int) -> tuple[fmpz, fmpz_mat]:
        """The product of `count` primes, and for each a number that is 1 modulo it alone."""
        if self._basis is None or self._basis[0] != count:
            primes, modulus = self._primes[:count], fmpz(1)
            for prime in primes:
                modulus *= prime
            others = [modulus // prime for prime in primes]
            row = [x * pow(x % p, p - 2, p) for x, p in zip(others, primes, strict=True)]
            self._basis = count, modulus, fmpz_mat([row])
        return self._basis[1:]


def _words(payload: bytes) -> "memoryview[int] | array[int]":
    if sys.byteorder == "little":
        return memoryview(payload).cast("Q")
    words = array("Q", payload)
    words.byteswap()
    return words
