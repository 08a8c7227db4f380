"""An integer polynomial f from its values at 1, 2, 3, ... modulo primes, for jobs that give those.

Let f be known modulo the product M of the primes so far, as g. Then f = g + M h, and the next prime
gives h modulo itself by interpolation; this is Garner's form of Chinese remaindering. A coefficient
of f that is proven to be below M is already that of g. If that holds below degree l, then h is a
multiple of x^l, and needs l points fewer. So each prime has fewer points than the one before.

Each prime also has one point more than h needs, at which h must agree with the others. A single
wrong value therefore never passes, and neither does a coefficient past its bound.
"""

from bisect import bisect_left
from collections.abc import Sequence
from itertools import accumulate, islice
from typing import NamedTuple

from flint import fmpz_poly, nmod, nmod_poly

from ..runtime.job import Batch
from .crt import wrong_batch
from .primes import primes_below


class Grid(NamedTuple):
    """The primes and points for polynomials whose coefficient of x^m is from 0 to 2^bits[m] - 1.

    The primes are the largest below 2^prime_bits. The i-th is needed for the coefficients from
    degree `lowest[i]` on. A batch lists `lanes` pairs of a prime and a point, and the last may have
    fewer.
    """

    bits: tuple[int, ...]
    lowest: tuple[int, ...]
    prime_bits: int
    lanes: int

    @classmethod
    def for_bounds(cls, bits: Sequence[int], prime_bits: int, lanes: int) -> "Grid":
        """The first i primes have a product of at least i·prime_bits bits, the leading one too."""
        ascending = list(accumulate(bits, max))
        past = (max(i * prime_bits, 1) for i in range(ascending[-1] // prime_bits + 1))
        return cls(tuple(bits), tuple(bisect_left(ascending, x) for x in past), prime_bits, lanes)

    @property
    def points(self) -> list[int]:
        """How many each prime has."""
        return [len(self.bits) - degree + 1 for degree in self.lowest]

    @property
    def batches(self) -> int:
        """How many hold all pairs."""
        return -(-sum(self.points) // self.lanes)

    def primes(self) -> list[int]:
        """From the largest down."""
        return list(islice(primes_below(self.prime_bits), len(self.lowest)))

    def choose_batches(self) -> list[Batch]:
        """All pairs, by prime and then by point."""
        counts = zip(self.primes(), self.points, strict=True)
        flat = [y for prime, count in counts for x in range(1, count + 1) for y in (prime, x)]
        return [tuple(flat[i : i + 2 * self.lanes]) for i in range(0, len(flat), 2 * self.lanes)]

    def rebuild(self, values: Sequence[int], degree: int, known: fmpz_poly) -> fmpz_poly:
        """The f of at most that degree for which f + `known` has these values at all pairs."""
        found, modulus, start = fmpz_poly(), 1, 0
        for prime, low, count in zip(self.primes(), self.lowest, self.points, strict=True):
            if low > degree:
                break
            own = values[start : start + degree - low + 2]
            so_far = nmod_poly(found + known, prime)
            rest = [(y - so_far(x)) / nmod(x, prime) ** low for x, y in enumerate(own, 1)]
            correction = _interpolate(rest, prime) * pow(modulus, -1, prime)
            if correction.degree() > degree - low or max(own) >= prime:
                raise wrong_batch()
            found += fmpz_poly([0] * low + list(map(int, correction.coeffs()))) * modulus
            modulus, start = modulus * prime, start + count
        if any(x.bit_length() > most for x, most in zip(found.coeffs(), self.bits, strict=False)):
            raise wrong_batch()
        return found


def _interpolate(values: Sequence[nmod], prime: int) -> nmod_poly:
    """The polynomial of the least degree with these values at 1, 2, ..., by Newton's formula."""
    count = len(values)
    inverses = list(accumulate(range(1, count), lambda x, i: x / i, initial=nmod(1, prime)))
    scaled = nmod_poly([x * y for x, y in zip(values, inverses, strict=True)], prime)
    decay = nmod_poly([-x if i % 2 else x for i, x in enumerate(inverses)], prime)
    differences = scaled.mul_low(decay, count)  # the i-th forward difference over i!
    total = nmod_poly([], prime)
    for i in reversed(range(count)):
        total = total.left_shift(1) - total * (i + 1) + differences[i]
    return total
