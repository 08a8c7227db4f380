"""The picoseconds that the basic operations take on one core, as `bench/tune.py` measures them.

They scale the `work` of an estimate. No result depends on them, and of the refusals only that of a
fold that would take hours.
"""

ADDITION = 500
"""Of two vectors of residues, in Pascal's rule."""

VISIT = 3000
"""Fetching, reducing and storing a vector on a line."""

PRODUCT = 3000
"""Of two vectors of residues, added to a third."""

HASHED_TERM = 15_000
"""Adding a term to a sparse polynomial."""

LIMB = 1000
"""Of two limbs, in the CRT."""

RESULT_TERM = 500_000
"""Handing a term to FLINT."""
