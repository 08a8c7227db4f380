"""A polynomial on an interval a <= t <= b, written in powers of u = t - a and v = b - t.

In powers of t, the terms of a piece far from 0 cancel so heavily that floats keep no digit. The
same polynomial of degree D is Σ c_j u^(D-j) v^j, where neither u nor v is negative. The moments and
cumulants of a count are such sums with no negative coefficient, so nothing cancels in them.
"""

from flint import fmpq, fmpq_poly

from ..scalars import read_choice, scalar_bits
from ..sizes import require_terms
from .notation import Formula, Interval


def is_bernstein(form: object) -> bool:
    """Whether the user's `form` is "bernstein". The only other valid form is "expanded"."""
    return read_choice(form, "form", ("expanded", "bernstein")) == "bernstein"


def interval_of(formula: Formula) -> Interval | None:
    """The interval of the first variable that the chamber keeps between two different numbers."""
    for chain in formula.chains:
        for low, name, high in zip(chain, chain[1:], chain[2:], strict=False):
            numbers = not isinstance(low, str) and not isinstance(high, str)
            if isinstance(name, str) and numbers and low != high:
                return Interval(name, fmpq(low), fmpq(high))
    return None


def in_bernstein_form(formula: Formula) -> Formula:
    """The formula in powers of u and v; it stays as it is if its chamber has no interval.

    The terms are grouped by their monomial in the other variables. Each group is a polynomial in t,
    and is converted with its own degree as D.
    """
    if (interval := interval_of(formula)) is None:
        return formula
    name, low, high = interval
    place, length = formula.names.index(name), high - low
    rows: dict[tuple[int, ...], dict[int, fmpq]] = {}
    for exponents, value in formula.terms:
        rows.setdefault(exponents[:place] + exponents[place + 1 :], {})[exponents[place]] = value
    terms = []
    for others, row in rows.items():
        degree = max(row)
        bits = degree * (2 + scalar_bits(low) + scalar_bits(length))
        require_terms("the Bernstein form", degree + 1, len(others), bits)
        in_t = fmpq_poly([row.get(e, 0) for e in range(degree + 1)])
        # Write the polynomial as Σ s_j x^j, with x = u / length. Since 1/x = 1 + v/u, it equals
        # (u / length)^D Σ s_j (1 + v/u)^(D - j). So c_j is the coefficient of (v/u)^j in that last
        # sum, divided by length^D.
        in_x = in_t(fmpq_poly([low, length])).coeffs()
        in_ratio = fmpq_poly(in_x[::-1])(fmpq_poly([1, 1])) / length**degree
        for j, value in enumerate(in_ratio.coeffs()):
            if value:
                terms.append(((*others[:place], degree - j, *others[place:], j), value))
    return formula._replace(terms=terms, interval=interval)
