"""Rebuilding an integer polynomial f from its values at x = 1, 2, 3, ... modulo several primes.

Let M be the product of the primes so far, and let g be f with its coefficients reduced modulo M.
Then

    f = g + M h

for an integer polynomial h, and the values at the next prime give h modulo that prime, by
interpolation. This is Garner's form of Chinese remaindering.

The coefficients of f are not negative, so a coefficient that is proven to be below M is already
right in g. If that holds for all degrees below l, then h is a multiple of x^l, and needs l fewer
points. So the number of points falls, or stays the same, from each prime to the next.

Each prime also has one point more than h needs, and the value there must agree with the other
values. So a single wrong value is always noticed. The result must also lie within its bound.
"""

from bisect import bisect_left
from collections.abc import Iterable, Iterator, Sequence
from itertools import accumulate, islice, zip_longest
from os import PathLike
from typing import NamedTuple, TypeAlias

from flint import fmpz, fmpz_poly, nmod, nmod_poly

from ..runtime.batches import run_batches
from ..runtime.checkpoint import Checkpoint
from ..runtime.job import Batch, Execution, Job
from .crt import wrong_batch
from .primes import primes_below

Bound: TypeAlias = Sequence[int]
"""A bound on a polynomial: its coefficient of x^m lies in [0, 2^bound[m]), up to its degree."""


class Grid(NamedTuple):
    """The pairs of a prime and a point at which a job evaluates its polynomials.

    The primes are the largest below 2^prime_bits that do not divide `coprime_to`, and the i-th has
    the points 1 to `points[i]`. A batch lists `lanes` pairs, and the last batch may have fewer.
    """

    points: tuple[int, ...]
    prime_bits: int
    lanes: int
    coprime_to: int = 1

    @classmethod
    def for_bounds(
        cls, bounds: Iterable[Bound], prime_bits: int, lanes: int, coprime_to: int = 1
    ) -> "Grid":
        """The smallest grid that determines a polynomial within any one of these bounds."""
        needs = ([len(bits) - low + 1 for low in _lowest(bits, prime_bits)] for bits in bounds)
        return cls(tuple(map(max, zip_longest(*needs, fillvalue=0))), prime_bits, lanes, coprime_to)

    @property
    def batches(self) -> int:
        """The number of batches that hold all the pairs."""
        return -(-sum(self.points) // self.lanes)

    def primes(self) -> Iterator[int]:
        """The grid's primes, and then further ones."""
        return (prime for prime in primes_below(self.prime_bits) if self.coprime_to % prime)

    def choose_batches(self) -> list[Batch]:
        """All the pairs, ordered by prime and then by point, and cut into batches."""
        return list(self.each_batch())

    def each_batch(self) -> Iterator[Batch]:
        """The batches of `choose_batches`, one at a time."""
        counts = zip(self.points, self.primes(), strict=False)
        flat = (y for count, prime in counts for x in range(1, count + 1) for y in (prime, x))
        return iter(lambda: tuple(islice(flat, 2 * self.lanes)), ())

    def rebuild(
        self, values: Sequence[int], bits: Bound, scale: int, known: fmpz_poly
    ) -> fmpz_poly:
        """The polynomial f within the bound `bits` for which `scale`·f + `known` has these values.

        `values` has a residue for each pair, in the order of `choose_batches`. If no such f exists,
        a value is wrong, and a `KhopflintError` says so.
        """
        found, modulus = fmpz_poly(), fmpz(1)
        lowest, starts = _lowest(bits, self.prime_bits), accumulate(self.points, initial=0)
        for low, start, prime in zip(lowest, starts, self.primes(), strict=False):
            own = values[start : start + len(bits) - low + 1]
            so_far = nmod_poly(found, prime) * (scale % prime) + nmod_poly(known, prime)
            rest = [(y - so_far(x)) / nmod(x, prime) ** low for x, y in enumerate(own, 1)]
            correction = _interpolate(rest, prime) * (1 / (nmod(scale, prime) * modulus))
            if low + correction.degree() >= len(bits):
                raise wrong_batch()
            found += fmpz_poly([0] * low + list(map(int, correction.coeffs()))) * modulus
            modulus *= prime
        if any(x.bit_length() > most for x, most in zip(found.coeffs(), bits, strict=False)):
            raise wrong_batch()
        return found


class GridDriver(NamedTuple):
    """The driver for a job whose batch is a few of a grid's pairs of a prime and a point."""

    job: Job
    grid: Grid

    @property
    def primes(self) -> int:
        """The number of primes that determine the polynomials."""
        return len(self.grid.points)

    @property
    def batches(self) -> int:
        """The number of batches that the job needs."""
        return self.grid.batches

    def saved(self, folder: str | PathLike[str]) -> list[Batch]:
        """The batches of the grid that this checkpoint folder holds."""
        return Checkpoint(folder, self.job.identity()).held(self.grid.each_batch())

    def run(self, how: Execution) -> bytes:
        """Run the job, and return the results of all batches, end to end in the grid's order."""
        return b"".join(run_batches(self.job, self.grid.choose_batches(), how))


def _lowest(bits: Bound, prime_bits: int) -> list[int]:
    """For each prime that the bound needs, the lowest degree that earlier primes may leave unknown.

    The primes are so close to 2^prime_bits that the product of i of them is above
    2^(i·prime_bits - 1).
    """
    ascending = list(accumulate(bits, max))
    return [bisect_left(ascending, max(x, 1)) for x in range(0, ascending[-1] + 1, prime_bits)]


def _interpolate(values: Sequence[nmod], prime: int) -> nmod_poly:
    """The polynomial of the least degree with these values at 1, 2, ..., by Newton's formula."""
    count = len(values)
    inverses = list(accumulate(range(1, count), lambda x, i: x / i, initial=nmod(1, prime)))  # 1/i!
    scaled = nmod_poly([x * y for x, y in zip(values, inverses, strict=True)], prime)
    alternating = nmod_poly([-x if i % 2 else x for i, x in enumerate(inverses)], prime)
    differences = scaled.mul_low(alternating, count)  # the i-th forward difference divided by i!
    total = nmod_poly([], prime)
    for i in reversed(range(count)):
        total = total.left_shift(1) - total * (i + 1) + differences[i]
    return total
