"""The factors of a sweep at unequal rates, in which lens j has the integer rate w_j.

Divide V(p) by the product, over its particles, of the rates of all levels that each has reached.
The quotients U obey

    U(p) = x Σ_(j>0) Σ_(i=1..a_j) C(a_j, i) w_j^(1-i) U(p with i particles moved from level j down).

So a term that moves one particle is as it is at one rate. Only a *tie*, which moves several, needs
a product modulo the prime. No prime may divide a rate.
"""

cimport cython

from ....runtime.budget cimport Arena
from .blocks cimport Blocks

from ....runtime.budget import footprint


def tie_bytes(d, n, lanes):
    """The bytes that a `TieFactors` takes."""
    return footprint(8 * lanes * (d + 1) * n * (n - 1) // 2)


@cython.final
cdef class TieFactors:
    """The residues of C(a, i) w_j^(1-i) in every lane, for 2 <= i <= a <= n.

    Those of level j start at factors + j · stride, and `Blocks.tie` gives each one's offset from
    there. Each is the residue of the least absolute value.
    """

    def __cinit__(self, Blocks blocks not None, weights):
        if <size_t>len(weights) != blocks.d:
            raise ValueError("a weighted sweep takes a rate for each lens")
        self.arena, self.blocks, self.weights = Arena.__new__(Arena), blocks, tuple(weights)
        self.primes, self.products = [None] * <int>blocks.lanes, {}
        self.stride = blocks.tie(blocks.n + 1, 2)
        self.factors = <double *>self.arena.take((blocks.d + 1) * self.stride, sizeof(double))

    cdef int fill(self, primes) except -1:
        """Make lane i ready for primes[i]. Unused lanes repeat the first primes.

        Most sweeps have the primes of the sweep before, and then there is nothing to do.
        """
        cdef size_t lane, other, at, lanes = self.blocks.lanes
        for lane in range(lanes):
            prime = primes[lane % len(primes)]
            if self.primes[lane] == prime:
                continue
            if prime in self.primes:
                other = self.primes.index(prime)
                for at in range((self.blocks.d + 1) * self.stride // lanes):
                    self.factors[at * lanes + lane] = self.factors[at * lanes + other]
            else:
                self.primes[lane] = None  # in case Ctrl-C stops the next line half way
                self._compute(lane, prime)
            self.primes[lane] = prime
        self.products = {prime: self.products[prime] for prime in self.primes}
        return 0

    cdef list moments(self, list values, prime):
        """The residues of V at the orders 1, 2, ..., from those of U. `values` is overwritten."""
        cdef Py_ssize_t i
        product, scale = self.products[prime], 1
        for i in range(len(values)):
            scale = scale * product % prime
            values[i] = values[i] * scale % prime
        return values

    cdef int _compute(self, size_t lane, prime) except -1:
        cdef size_t level, particles, moved, n = self.blocks.n
        cdef double *factors
        product, half = 1, prime // 2
        for level, weight in enumerate(self.weights, 1):
            factors, power = self.factors + level * self.stride + lane, 1
            product, inverse = product * weight % prime, pow(weight, -1, prime)
            for moved in range(2, n + 1):
                power = power * inverse % prime
                for particles in range(moved, n + 1):
                    factor = int(self.blocks.binomials[particles][moved]) * power
                    factors[self.blocks.tie(particles, moved)] = (factor + half) % prime - half
        self.products[prime] = product
        return 0
