"""The picoseconds that the basic operations take on one core, as `bench/tune.py` measures them.

They scale the `work` of an estimate, and so help to choose an algorithm and to decide what is in
reach. No exact result depends on them, and only one refusal does: a fold of more than an hour needs
a checkpoint folder or an executor. A higher figure lowers the orders that `describe` computes
exactly, so do not raise one merely to move the choice between two kernels.

A *vector* holds the residues of one integer modulo the four primes of a batch.
"""

ADDITION = 700
"""Adding two vectors, in Pascal's rule."""

VISIT = 1200
"""Fetching, reducing and storing the vector of one state, on one of the generator's lines."""

PRODUCT = 3000
"""Multiplying two vectors, in a dot product."""

WEIGHT = 2000
"""What a visit takes more at unequal rates, for the product with the lens's integer factor."""

MONOMIAL = 3000
"""Fetching, adding and storing the vector of one monomial, in a step of the fold."""

BOX_TERM = 330
"""One term of one entry's sum in a sweep of the multivariate kernel, while it is in the cache."""

LANE_TERM = 220
"""One term of a state's sum in one lane of the pointwise kernel.

This includes the term's share of the product of that sum with the point x.
"""

TIE = 660
"""What a term takes more in one lane if it is a tie, at unequal rates."""

BLOCK = 40_000
"""Beginning one block of a sweep of the pointwise kernel."""

POINT = 6_000_000
"""Interpolating one order of the pointwise kernel, per pair of a prime and a point."""

HASHED_TERM = 80_000
"""Adding a term to a sparse polynomial."""

LIMB = 2000
"""Multiplying two 64-bit limbs and adding the product to a sum, in the CRT."""

BASIS = 100_000
"""Building the CRT's basis, for each pair of primes. `bench/folding.py constants` measures it."""

RESULT_TERM = 500_000
"""Handing a term to FLINT."""
