"""FLINT polynomials whose variables are known by position.

FLINT keeps every context for ever and takes ASCII names only, so names stay on our side.
"""

from collections.abc import Sequence
from functools import lru_cache
from typing import Any, TypeAlias

from flint import fmpq, fmpq_mpoly, fmpq_mpoly_ctx, fmpz

from ..machine import memory
from .scalars import Scalar

Exponents: TypeAlias = tuple[int, ...]

MAX_DEGREE = 10**9


@lru_cache(maxsize=64)
def ring(size: int) -> fmpq_mpoly_ctx:
    """The rational polynomials in `size` variables."""
    return fmpq_mpoly_ctx.get(("x", size), "lex")


def common_denominator(values: Sequence[fmpq]) -> fmpz:
    """The least common denominator. Refuse if the numerators over it would not fit in memory."""
    denominator, checked = fmpz(1), 64
    for value in values:
        if denominator % value.q:
            denominator = denominator.lcm(value.q)
            if denominator.bit_length() > checked:
                checked = 2 * denominator.bit_length()
                memory.require(len(values) * checked // 2, "this polynomial")
    return denominator


def constant_of(poly: fmpq_mpoly) -> fmpq:
    """The value of a constant polynomial."""
    return poly.leading_coefficient() if poly else fmpq(0)


def terms_of(poly: fmpq_mpoly) -> list[tuple[Exponents, fmpq]]:
    """The terms, in FLINT's order."""
    return [(tuple(map(int, poly.monomial(i))), poly.coefficient(i)) for i in range(len(poly))]


def element(value: Scalar, names: Sequence[str], size: int | None = None) -> fmpq_mpoly:
    """A number or one of `names`, as a polynomial whose first variables are `names`.

    `size` is the number of variables in the ring, if it has more than `names`.
    """
    home = ring(len(names) if size is None else size)
    return home.gen(names.index(value)) if isinstance(value, str) else home.constant(value)


def move(poly: fmpq_mpoly, places: Sequence[int | fmpq], size: int) -> fmpq_mpoly:
    """Map `poly` into `ring(size)`.

    If `places[i]` is an int, variable i becomes the variable at that position. If it is an `fmpq`,
    variable i is given that value.
    """
    targets: dict[Any, Any] = {i: x for i, x in enumerate(places) if isinstance(x, int)}
    values: dict[Any, Any] = {i: x for i, x in enumerate(places) if i not in targets}
    if values:
        poly = poly.subs(values)
    if not size or not targets:
        return ring(size).constant(constant_of(poly))
    if len(places) != size:
        return poly.project_to_context(ring(size), targets)
    if all(i == place for i, place in targets.items()):
        return poly
    # FLINT ignores a mapping from a ring to itself, so go through a ring with one more variable.
    wider = poly.project_to_context(ring(size + 1), targets)
    return wider.project_to_context(ring(size), {i: i for i in range(size)})
