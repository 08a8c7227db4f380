"""How many primes a job needs, which ones, and the integers from their residues."""

from collections.abc import Iterator, Sequence
from itertools import chain, islice
from math import comb, factorial, prod
from struct import iter_unpack

from flint import fmpz

from ...errors import ResourceLimitError
from ...runtime.batches import Batch
from .combination import combine

LANES = 4
VECTOR = 8 * LANES
"""The bytes that one integer takes in one batch."""

MAX_PRIMES = 16_384
"""There are more primes than this within 2^20 of 2^52, with thousands to spare."""

_BITS = 52
_EXACT = 20_000  # with more points than this, there are too many states to run
_FIRST = tuple(2**_BITS - c for c in (47, 143, 173, 183))  # a search takes longer than a small job
_CHUNK = 1 << 24  # about the limb products in one call that cannot be interrupted
_AT_ONCE = 1 << 10  # the most integers from one such call


def coefficient_bits(d: int, n: int) -> int:
    """A b such that, at order n with d lenses, the m!-scaled coefficients add up to less than 2^b.

    They count orderings with ties of the dn points of n paths, in which each path ascends. There
    are at most N! (13/9)^N orderings with ties of N points, and permuting the points within each
    path gives (d!)^n different ones for each that counts. docs/method.md has the proof.
    """
    points = d * n
    if points > _EXACT:  # N! (13/9)^N <= N^N spares a long product
        return points * points.bit_length()
    return int.bit_length(factorial(points) * 13**points // (9**points * factorial(d) ** n))


def degree_bits(d: int, n: int, degree: int) -> int:
    """A b such that each of those coefficients up to this degree is less than 2^b.

    That of degree m counts some of the ways in which each path can pick d of m points. This is
    the better bound for cumulants of few lenses.
    """
    choices = comb(degree, d)
    return int.bit_length(choices**n) if d * n <= _EXACT else n * choices.bit_length()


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
    if count * LANES > MAX_PRIMES:
        raise ResourceLimitError(
            f"the generator is limited to {MAX_PRIMES:,} primes, and this needs {count * LANES:,};"
            " ask for a lower order or degree"
        )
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
        self._payloads = payloads
        self._built, self._modulus, self._basis = (0, 1), fmpz(1), b""

    def integers(self, start: int, stop: int, bits: int) -> Iterator[fmpz | int]:
        """Those from `start` up to `stop`, which are non-negative and below 2^bits."""
        count = primes_needed(bits)
        if count == 1:  # the residues in the first lane are the integers
            return self._first_lane(start, stop)
        return self._combined(start, stop, count, 1)

    def numerators(self, start: int, stop: int, bits: int, over: fmpz) -> Iterator[fmpz | int]:
        """The same for fractions: their numerators over a denominator, less than 2^bits in size."""
        count, scale = primes_needed(bits + 1), int(over)
        if count == 1:
            prime, offset = self._primes[0], 1 << bits
            return ((x * scale + offset) % prime - offset for x in self._first_lane(start, stop))
        integers = self._combined(start, stop, count, scale)
        return (x - self._modulus if x.bit_length() > bits else x for x in integers)

    def _first_lane(self, start: int, stop: int) -> Iterator[int]:
        residues = memoryview(self._payloads[0])[VECTOR * start : VECTOR * stop]
        return (x for (x,) in iter_unpack("<Q24x", residues))

    def _combined(self, start: int, stop: int, count: int, scale: int) -> Iterator[fmpz]:
        size = (_BITS * count + _BITS + count.bit_length()) // 32 * 4 + 4
        if (count, scale) != self._built:
            # Each number of the basis is `scale` modulo its own prime, and 0 modulo the others.
            primes = self._primes[:count]
            modulus = prod(primes)
            others = ((modulus // prime, prime) for prime in primes)
            basis = (x * (pow(x, -1, p) * scale % p) for x, p in others)
            self._basis = b"".join(int.to_bytes(x, size, "little") for x in basis)
            self._built, self._modulus = (count, scale), fmpz(modulus)
        step = min(_CHUNK // (count + 32) ** 2 + 4, _AT_ONCE)
        for low in range(start, stop, step):
            sums = combine(self._payloads, low, min(low + step, stop), self._basis, size)
            yield from [x % self._modulus for x in sums]
