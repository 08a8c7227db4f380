"""An integer polynomial f from its values at 1, 2, 3, ... modulo primes, for jobs that give those.

Let f be known modulo the product M of the primes so far, as g. Then f = g + M h, and the next prime
gives h modulo itself by interpolation; this is Garner's form of Chinese remaindering. A coefficient
of f that is proven to be below M is already that of g. If that holds below degree l, then h is a
multiple of x^l, and needs l points fewer. So each prime has fewer points than the one before.

Each prime also has one point more than h needs, at which h must agree with the others. A single
wrong value therefore never passes. The result must also lie within its bound.
"""

from bisect import bisect_left
from collections.abc import Iterable, Sequence
from itertools import accumulate, zip_longest
from typing import NamedTuple, TypeAlias

from flint import fmpz_poly, nmod, nmod_poly

from ..runtime.job import Batch
from .crt import wrong_batch
from .primes import primes_below

Bound: TypeAlias = Sequence[int]
"""For each m up to a polynomial's degree, a b such that the coefficient of x^m is in [0, 2^b)."""


class Grid(NamedTuple):
    """The largest primes below 2^prime_bits, of which the i-th has the points 1 to `points[i]`.

    A batch lists `lanes` pairs of a prime and a point, and the last batch may have fewer.
    """

    points: tuple[int, ...]
    prime_bits: int
    lanes: int

    @classmethod
    def for_bounds(cls, bounds: Iterable[Bound], prime_bits: int, lanes: int) -> "Grid":
        """The least that determines a polynomial within any one of these bounds."""
        needs = ([len(bits) - low + 1 for low in _lowest(bits, prime_bits)] for bits in bounds)
        return cls(tuple(map(max, zip_longest(*needs, fillvalue=0))), prime_bits, lanes)

    @property
    def batches(self) -> int:
        """How many hold all pairs."""
        return -(-sum(self.points) // self.lanes)

    def choose_batches(self) -> list[Batch]:
        """All pairs, by prime and then by point."""
        counts = zip(self.points, primes_below(self.prime_bits), strict=False)
        flat = [y for count, prime in counts for x in range(1, count + 1) for y in (prime, x)]
        return [tuple(flat[i : i + 2 * self.lanes]) for i in range(0, len(flat), 2 * self.lanes)]

    def rebuild(
        self, values: Sequence[int], bits: Bound, scale: int, known: fmpz_poly
    ) -> fmpz_poly:
        """The f within that bound for which `scale`·f + `known` has these values at all pairs."""
        found, modulus = fmpz_poly(), 1
        lowest, starts = _lowest(bits, self.prime_bits), accumulate(self.points, initial=0)
        for low, start, prime in zip(lowest, starts, primes_below(self.prime_bits), strict=False):
            own = values[start : start + len(bits) - low + 1]
            so_far = nmod_poly(scale * found + known, prime)
            rest = [(y - so_far(x)) / nmod(x, prime) ** low for x, y in enumerate(own, 1)]
            correction = _interpolate(rest, prime) * pow(scale * modulus, -1, prime)
            if low + correction.degree() >= len(bits):
                raise wrong_batch()
            found += fmpz_poly([0] * low + list(map(int, correction.coeffs()))) * modulus
            modulus *= prime
        if any(x.bit_length() > most for x, most in zip(found.coeffs(), bits, strict=False)):
            raise wrong_batch()
        return found


def _lowest(bits: Bound, prime_bits: int) -> list[int]:
    """For each prime that is needed, the lowest degree that the primes before it may leave open.

    They are so close to 2^prime_bits that i of them have a product above 2^(i·prime_bits - 1).
    """
    ascending = list(accumulate(bits, max))
    return [bisect_left(ascending, max(x, 1)) for x in range(0, ascending[-1] + 1, prime_bits)]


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
