"""Large polynomials for FLINT, put together from short pieces.

Only one piece is made of Python objects at a time. Numbers are put in piece by piece too, since
FLINT holds every term of a substitution before it collects them.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import lru_cache
from itertools import islice
from typing import TypeAlias

from flint import fmpq, fmpq_mpoly, fmpz, fmpz_mpoly_ctx

from .. import memory
from .rings import Exponents, common_denominator, ring, substitute
from .scalars import Scalar

CHUNK = 1 << 12
"""The most terms in a piece."""

_PIECE_BITS = 1 << 22
"""About the most bits in a piece whose coefficients are long."""

_Terms: TypeAlias = Iterable[tuple[Exponents, fmpz | int]]


def from_integers(
    size: int, terms: _Terms, denominator: fmpz | int = 1, bits: int = 0
) -> fmpq_mpoly:
    """The sum of `terms`, whose exponents differ, over one denominator; they have about `bits`."""
    return _add_up(_pieces(size, terms, bits)) / denominator


def from_rationals(size: int, terms: Mapping[Exponents, fmpq]) -> fmpq_mpoly:
    """The polynomial with these coefficients."""
    denominator = common_denominator(list(terms.values()))
    scaled = ((key, value.p * (denominator // value.q)) for key, value in terms.items())
    return from_integers(size, scaled, denominator)


def substituted(
    terms: _Terms, values: Sequence[Scalar], names: Sequence[str], bits: int
) -> fmpq_mpoly:
    """The sum of `terms` with `values` put in, as by `substitute`; then they have about `bits`."""
    return _add_up(substitute(poly, values, names) for poly in _pieces(len(values), terms, bits))


def piece_length(bits: int) -> int:
    """How many terms of that many bits make a piece."""
    return min(_PIECE_BITS // (bits + 1) + 4, CHUNK)


@lru_cache(maxsize=64)
def _integer_ring(size: int) -> fmpz_mpoly_ctx:
    return fmpz_mpoly_ctx.get(("x", size), "lex")


def _pieces(size: int, terms: _Terms, bits: int) -> Iterator[fmpq_mpoly]:
    """One or more. FLINT keeps the content of each apart, so a common factor takes no room."""
    integers, rest, length = _integer_ring(size), iter(terms), piece_length(bits)
    yield fmpq_mpoly(integers.from_dict(dict(islice(rest, length))), ring(size))
    while chunk := dict(islice(rest, length)):
        yield fmpq_mpoly(integers.from_dict(chunk), ring(size))


def _add_up(polys: Iterable[fmpq_mpoly]) -> fmpq_mpoly:
    """The sum of one or more. Those of like length are added first, as in merge sort."""
    sums: list[fmpq_mpoly] = []
    for poly in polys:
        sums.append(poly)
        while len(sums) > 1 and len(sums[-2]) < 2 * len(sums[-1]):
            sums.append(_add(sums.pop(), sums.pop()))
    while len(sums) > 1:
        sums.append(_add(sums.pop(), sums.pop()))
    return sums[0]


def _add(left: fmpq_mpoly, right: fmpq_mpoly) -> fmpq_mpoly:
    """Their sum, if there is room for it; a middle coefficient stands for all."""
    if longer := max(left, right, key=len):
        bits = longer.coefficient(len(longer) // 2).height_bits()
        term = 16 + longer.context().nvars() + (48 + bits // 8) * (bits > 40)
        memory.require((len(left) + len(right)) * term, "the result")
    return left + right
