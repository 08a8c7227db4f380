"""Hypothesis strategies that several test files use."""

from math import prod

from hypothesis import strategies as st

import khopflint as kf

NAMES = ["x", "y", "λ"]
fractions = st.fractions(-20, 20, max_denominator=12)
monomials = st.lists(st.sampled_from(NAMES).map(kf.Polynomial), max_size=4).map(prod)
polynomials = st.lists(st.tuples(fractions, monomials), max_size=5).map(
    lambda terms: sum((c * m for c, m in terms), kf.Polynomial(0))
)
points = st.fixed_dictionaries(dict.fromkeys(NAMES, fractions))


def at(p, point):
    return p(**{name: point[name] for name in p.variables})
