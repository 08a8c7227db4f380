"""The picoseconds that the basic operations take on one core, as `bench/tune.py` measures them.

They scale the `work` of an estimate. No result depends on them, and of the refusals only that of a
fold that would take hours.
"""

ADDITION = 700
"""Of two vectors of residues, in Pascal's rule."""

VISIT = 3000
"""Fetching, reducing and storing a vector on a line."""

PRODUCT = 3000
"""Of two vectors of residues, in a dot product."""

SCALED_SUM = 15_000
"""Adding a multiple of one vector to another in memory, with the reduction."""

LANE_TERM = 220
"""A term of a state in one lane of the pointwise kernel, with its share of the product by x."""

POINT = 6_000_000
"""Interpolating one order, for each of its pairs of a prime and a point."""

HASHED_TERM = 80_000
"""Adding a term to a sparse polynomial."""

LIMB = 2000
"""Of two limbs, in the CRT."""

RESULT_TERM = 500_000
"""Handing a term to FLINT."""
