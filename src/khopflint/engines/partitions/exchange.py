"""Converts FLINT's polynomials to the `Terms` of the slab sweep, and back."""

from collections.abc import Sequence

from flint import fmpq_mpoly

from ...algebra.rings import common_denominator, terms_of
from ...algebra.scalars import Scalar
from ..assembly import Assembly
from .sweep import first_positions
from .terms import Terms


def pack(poly: fmpq_mpoly, multiple: int) -> tuple[Terms, int]:
    """`poly` as integer terms and their common denominator.

    Both are scaled so that every coefficient is divisible by `multiple`.
    """
    positions, scale = poly.context().nvars(), common_denominator(poly.coeffs()) * multiple
    terms = [(key, int(x.p * (scale // x.q))) for key, x in terms_of(poly)]
    return Terms(positions, terms, range(positions)), int(scale)


def unpack(
    terms: Terms,
    copies: Sequence[int],
    taus: Sequence[Scalar],
    parameters: Sequence[str],
    names: Sequence[str],
    degree: int,
    denominator: int,
) -> fmpq_mpoly:
    """The result of a sweep, divided by `denominator`, as a polynomial in `names`.

    Endpoint i occurs `copies[i]` times, and gets the value `taus[i]`. The last positions of `terms`
    stand for the `parameters`. No exponent may be above `degree`.
    """
    places = [*first_positions(copies), *range(terms.positions - len(parameters), terms.positions)]
    total = Assembly((*taus, *parameters), names, degree)
    terms.add_to(total, places)
    return total.finish(denominator)
