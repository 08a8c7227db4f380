"""The kernel for two paths: the coefficient of (αβ)^k in G^r, for r = 1 to k.

G = Σ g_ab α^a β^b is the series of the bridges, which two_paths.py defines. It is symmetric in α
and β, and each g_ab is a polynomial in z and q. In this file r is the number of bridges, which
two_paths.py calls l. The powers of G are taken at the points of a grid in z and q, and the results
are interpolated from these values.
"""

cimport cython
from libc.math cimport sqrt

from ...multimodular.field cimport Field, kh_vec, small
from ...runtime.cancellation cimport Monitor
from .grid cimport divided_powers, interpolate_grid
from .symmetric cimport product_coefficient, read_bridges, reverse_rows


def baby_step_giant_step(size_t k, list bridges, primes, size_t team, Monitor monitor):
    """The residues of the coefficients of z^j q^e / e!, by r, then j <= k, then e <= 2k - 2.

    `bridges` has the g_ab for b <= a, by a and then by b. Each is the list of its coefficients of
    z^j q^e / e!, by j <= b and then by e < a.
    """
    cdef size_t rows = k + 1, columns = 2 * k - 1, area = rows * columns, pair, a, b, j, q, z, r
    cdef Field field = Field(primes, 2 * k)
    cdef Powers powers = Powers(field, k)
    cdef kh_vec **g = read_bridges(field, monitor, bridges)
    cdef kh_vec *in_z = <kh_vec *>field.arena.take(len(bridges) * rows, sizeof(kh_vec))
    cdef kh_vec *results = <kh_vec *>field.arena.take(k * area, sizeof(kh_vec))
    cdef kh_vec *point = <kh_vec *>field.arena.take(2 * k, sizeof(kh_vec))
    with nogil:
        for q in range(columns):
            divided_powers(field, point, q, k)
            for a in range(k):
                for b in range(a + 1):
                    pair = a * (a + 1) // 2 + b
                    for j in range(b + 2):
                        in_z[pair * rows + j] = field.dot(g[pair] + j * (a + 1), point, a + 1)
            for z in range(rows):
                monitor.check_cancelled()
                field.powers(point, small(z), rows)
                for a in range(k):
                    for b in range(a + 1):
                        pair = a * (a + 1) // 2 + b
                        powers.power[a * k + b] = field.dot(in_z + pair * rows, point, b + 2)
                        powers.power[b * k + a] = powers.power[a * k + b]
                powers.find_diagonal(results + z * columns + q, area)
            monitor.show((q + 1.0) / columns)
        for r in range(k):
            interpolate_grid(field, monitor, results + r * area, rows, columns, point)
    return field.export(results, k * area)


@cython.final
cdef class Powers:
    """The powers of H = G / (αβ) at one point (z, q), as symmetric squares of side k.

    Only one coefficient of each power is wanted, and one coefficient of a product costs little. So
    the first `stride` powers are kept, with their rows reversed (the baby steps). Of the higher
    powers, only those whose exponent is a multiple of `stride` are computed in full (the giant
    steps). Higher powers need smaller squares, so this costs as much as stride + k / (5 stride)
    products of side k, which is least for a stride near √(k/5).
    """

    cdef Field field
    cdef size_t k, stride
    cdef kh_vec *power
    cdef kh_vec *spare
    cdef kh_vec *kept

    def __cinit__(self, Field field, size_t k):
        self.field, self.k, self.stride = field, k, <size_t>sqrt(k / 5.0) + 1
        self.power = <kh_vec *>field.arena.take((2 + self.stride) * k * k, sizeof(kh_vec))
        self.spare = self.power + k * k
        self.kept = self.spare + k * k

    cdef void find_diagonal(self, kh_vec *out, size_t step) noexcept nogil:
        """Set out[(r - 1) * step] to the coefficient of (αβ)^(k - r) in H^r, for r = 1 to k.

        `power` must hold H at first, and is overwritten by the powers that are computed in full.
        """
        cdef size_t k = self.k, held = 1, r, a, b
        for r in range(1, k + 1):
            if r > 1 and (r <= self.stride or r % self.stride == 0):
                for a in range(k - r + 1):
                    for b in range(a + 1):
                        self.spare[a * k + b] = self.coefficient(r - held, a, b)
                        self.spare[b * k + a] = self.spare[a * k + b]
                self.power, self.spare, held = self.spare, self.power, r
            if r <= self.stride:
                reverse_rows(self.kept + (r - 1) * k * k, self.power, k)
            if r == held:
                out[(r - 1) * step] = self.power[(k - r) * (k + 1)]
            else:
                out[(r - 1) * step] = self.coefficient(r - held, k - r, k - r)

    cdef kh_vec coefficient(self, size_t r, size_t a, size_t b) noexcept nogil:
        """The coefficient of α^a β^b in the product of `power` and H^r, for r <= stride."""
        cdef size_t k = self.k
        return product_coefficient(self.field, self.power, self.kept + (r - 1) * k * k, k, a, b)
