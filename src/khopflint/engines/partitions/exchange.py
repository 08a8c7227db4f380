"""From FLINT's polynomials to the sweep's terms, and back."""

from collections.abc import Sequence

from flint import fmpq_mpoly

from ...algebra.rings import common_denominator, terms_of
from ...algebra.scalars import Scalar
from ..assembly import Assembly
from .sweep import first_positions
from .terms import Terms


def pack(poly: fmpq_mpoly, multiple: int) -> tuple[Terms, int]:
    """The polynomial as integer terms that are multiples of that number, and their denominator."""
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
    """The result of a sweep at these endpoints, in `names`; `degree` bounds its exponents."""
    places = [*first_positions(copies), *range(terms.positions - len(parameters), terms.positions)]
    total = Assembly((*taus, *parameters), names, degree)
    terms.add_to(total, places)
    return total.finish(denominator)
