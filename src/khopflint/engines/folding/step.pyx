"""The generator of the fold, L = Σ_c λ_c (A_c - 1).

Here λ_c is the rate in cell c, and A_c is the arrival of a node in that cell. *Forward*, L acts on
a vector of mixed moments, which has the mean of each monomial. *Backward*, the transpose of L acts
on the coefficients of a polynomial.

A_c is a product of shears, which monomials.pyx describes. A shear x += γy is Pascal's rule along
each sequence of images x^a u, x^(a - 1) y u, ... In round i = 1, 2, ..., every monomial with a >= i
gains γ times the value of its image, and the heaviest monomials go first.
"""

from libc.string cimport memcmp, memcpy

from ...multimodular.field cimport Field, kh_vec, small
from ...runtime.cancellation cimport Monitor
from ...runtime.thread_team cimport ThreadTeam
from .monomials cimport Holders, Monomials


cdef enum:
    CHUNK = 4096  # the additions that a thread takes at a time; their vectors fit in its cache


cdef class Step(ThreadTeam):
    """Applies L, or its transpose if `backward`, modulo one batch of primes.

    It is a thread team, whose threads share each long loop.
    """

    def __cinit__(
        self, size_t size, Monitor monitor, Field field, Monomials monomials, bint backward
    ):
        cdef size_t s
        self.size = min(self.size, monomials.count // CHUNK + 1)
        self.field, self.monomials, self.backward = field, monomials, backward
        self.moved = self.vector()
        self.coefficients = <kh_vec *>self.arena.take(monomials.shears, sizeof(kh_vec))
        for s, c in enumerate(monomials.coefficients):
            self.coefficients[s] = small(1) if c == 1 else field.residue(c.numerator, c.denominator)

    cdef kh_vec *vector(self) except NULL:
        """A vector of zeros, which lives as long as this step."""
        return <kh_vec *>self.arena.take(self.monomials.count, sizeof(kh_vec))

    cdef void apply(
        self, kh_vec *out, kh_vec **vectors, size_t terms, const kh_vec *rates, Weights weights
    ) noexcept nogil:
        """Set out = Σ_c (A_c - 1) Σ_i rates[i * cells + c] vectors[i], with i < terms.

        If `rates` is NULL, all rates are 1.
        """
        cdef size_t cells = self.monomials.cells, c, i, s, first, stop
        cdef kh_vec total
        for i in range(terms):
            total = small(0 if rates else cells)
            for c in range(cells if rates else 0):
                self.field.add(&total, &total, rates + i * cells + c, 1)
            self.add(out, vectors[i], self.field.minus(total), i == 0, weights)
        for c in range(cells):
            for i in range(terms):
                self.add(
                    self.moved, vectors[i], rates[i * cells + c] if rates else small(1), i == 0,
                    weights,
                )
            first, stop = self.monomials.first_shear[c], self.monomials.first_shear[c + 1]
            for s in range(first, stop):
                self._shear(first + stop - 1 - s if self.backward else s, weights)
            self.add(out, self.moved, small(1), False, weights)

    cdef void add(
        self, kh_vec *y, const kh_vec *x, kh_vec factor, bint fresh, Weights weights
    ) noexcept nogil:
        """y += factor * x, or y = factor * x if `fresh`."""
        cdef size_t start = self.monomials.heavier[weights.high + 1]
        cdef size_t count = self.monomials.heavier[weights.low] - start
        self._run(Update(y + start, x + start, NULL, NULL, unless_one(&factor), count, fresh))

    cdef void _shear(self, size_t shear, Weights weights) noexcept nogil:
        """Apply one shear to the vector `moved`.

        The transpose does the same additions in reverse order, with target and source exchanged.
        """
        cdef size_t variables = self.monomials.variables, shears = self.monomials.shears
        cdef const Holders *holders = self.monomials.holders + self.monomials.variable[shear]
        cdef size_t low = weights.low + self.monomials.drop[shear], high = weights.high
        cdef size_t rounds = 0, i, j, a, w
        cdef Update update = Update(
            self.moved, NULL, NULL, NULL, unless_one(self.coefficients + shear), 0, False
        )
        for w in range(low, high + 1):
            rounds = max(rounds, holders[w * variables].highest)
        for i in range(rounds):
            for j in range(high + 1 - low):
                a, w = (rounds - i, low + j) if self.backward else (i + 1, high - j)
                if a <= holders[w * variables].highest:
                    update.count = holders[w * variables].at_least[a]
                    update.to = holders[w * variables].indices
                    update.source = self.monomials.images[w * shears + shear]
                    if self.backward:
                        update.to, update.source = update.source, update.to
                    self._run(update)

    cdef void _run(self, Update update) noexcept nogil:
        self.update = update
        self.share((update.count + CHUNK - 1) // CHUNK)

    cdef void work(self, size_t chunk, size_t member) noexcept nogil:
        """Do one chunk of the current update.

        Chunks can run at the same time, because no two additions of an update have the same target,
        and no target is a source.
        """
        cdef Update u = self.update
        cdef size_t start = chunk * CHUNK, count = min(u.count - start, <size_t>CHUNK)
        if u.to:
            self.field.run.add_indexed(
                u.y, u.to + start, u.source + start, u.factor, count, &self.field.mod
            )
        elif u.fresh and u.factor:
            self.field.scale(u.y + start, u.x + start, u.factor[0], count)
        elif u.fresh:
            memcpy(u.y + start, u.x + start, count * sizeof(kh_vec))
        elif u.factor:
            self.field.add_scaled(u.y + start, u.x + start, u.factor[0], count)
        else:
            self.field.add(u.y + start, u.y + start, u.x + start, count)


cdef inline const kh_vec *unless_one(const kh_vec *factor) noexcept nogil:
    """`factor`, or NULL if it is 1, in which case an `Update` needs no products."""
    cdef kh_vec one = small(1)
    return factor if memcmp(factor, &one, sizeof(kh_vec)) else NULL
