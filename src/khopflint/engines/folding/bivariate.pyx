"""The fold's kernel for a constant density λ, with the sink at the offset φ.

Each moment of the count σ is a polynomial in x = λφ and y = λ(1 - φ):

    E σ^j = Σ c[m1, m2] x^m1 y^m2 / (m1! m2!),        c[m1, m2] = <L1^m1 v, (L2ᵀ)^m2 σ^j>.

Here v is the vector of mixed moments at the start, and L1 and L2 are the generators at rate 1
before and after the sink arrives. The *left* vectors L1^m1 v serve every order j, so they are kept.
Each *right* vector (L2ᵀ)^m2 σ^j is used once, as soon as it is computed.

A path has d = k - 1 relays. monomials.pyx defines the *weight* of a monomial, and the *shared*
monomials, over which the inner product runs.
"""

cimport cython

from ...multimodular.field cimport Field, kh_vec, small
from ...runtime.budget cimport Arena
from ...runtime.cancellation cimport Monitor
from ...runtime.thread_team cimport ThreadTeam
from .grid cimport divided_powers, interpolate_grid
from .monomials cimport Fold
from .step cimport Step, Weights


def bivariate(Fold fold, bint cumulant, size_t first, primes, size_t team, Monitor monitor):
    """The residues of the c[m1, m2] of the moments or cumulants of the orders `first` to n.

    Within an order they are listed by m1 + m2, from 0 up to that order's degree, and then by m2.
    """
    cdef size_t d = fold.d, n = fold.n, slope = d - cumulant, order, m, m2, side, count = 0
    cdef Field field = Field(primes, d * n + 1)
    # c[m1, m2] is at squares[order][m2 * side + m1], where `side` is that order's degree plus 1.
    cdef kh_vec **squares = <kh_vec **>field.arena.take(n + 1, sizeof(kh_vec *))
    find_moments(fold, field, team, monitor, 1 if cumulant else first, squares)
    if cumulant:
        take_logarithm(field, monitor, d, first, n, squares)
    for order in range(first, n + 1):
        side = slope * order + cumulant + 1
        count += side * (side + 1) // 2
    cdef kh_vec *results = <kh_vec *>field.arena.take(count, sizeof(kh_vec))
    count = 0
    for order in range(first, n + 1):
        side = slope * order + cumulant + 1
        for m in range(side):
            for m2 in range(m + 1):
                results[count] = squares[order][m2 * side + m - m2]
                count += 1
    return field.export(results, count)


@cython.final
cdef class Products(ThreadTeam):
    """Sets out[m1] to the inner product of `right` and left[m1], with one chunk for each m1.

    left[m1] is 0 on the monomials of weight below m1, so it has only its first heavier[m1] entries.
    The entries of `right` before `start` count as 0, and are not read.
    """

    cdef Field field
    cdef const size_t *heavier
    cdef kh_vec **left
    cdef kh_vec *right
    cdef kh_vec *out
    cdef size_t start

    cdef void work(self, size_t m1, size_t member) noexcept nogil:
        self.out[m1] = self.field.dot(
            self.left[m1] + self.start, self.right + self.start, self.heavier[m1] - self.start
        )


cdef int find_moments(
    Fold fold, Field field, size_t team, Monitor monitor, size_t first, kh_vec **squares
) except -1:
    """Allocate squares[order] for the orders `first` to n, and fill it with the moment's c."""
    cdef size_t d = fold.d, n = fold.n, order, top, m2, i
    cdef Products products = Products(team, monitor)
    products.field, products.heavier = field, fold.shared_heavier
    products.left = forward(fold, Step(team, monitor, field, fold.before, False), products.arena)
    products.right = <kh_vec *>products.arena.take(fold.shared_heavier[0], sizeof(kh_vec))
    cdef Step step = Step(team, monitor, field, fold.after, True)
    cdef kh_vec *vector = step.vector()
    cdef kh_vec *following = step.vector()
    products.size = step.size
    for order in range(first, n + 1):
        squares[order] = <kh_vec *>field.arena.take((d * order + 1) ** 2, sizeof(kh_vec))
    with step, products, nogil:
        for order in range(first, n + 1):
            top = d * order
            step.add(vector, following, small(0), True, Weights(0, top))  # set `vector` to 0
            vector[fold.powers[n - order]] = small(1)
            for m2 in range(top + 1):  # after m2 steps, no weight is above top - m2
                monitor.check_cancelled()
                products.start = fold.shared_heavier[top - m2 + 1]
                for i in range(products.start, fold.shared_heavier[0]):
                    products.right[i] = vector[fold.shared_after[i]]
                products.out = squares[order] + m2 * (top + 1)
                products.share(top - m2 + 1)
                step.apply(following, &vector, 1, NULL, Weights(0, top - m2))
                vector, following = following, vector
            monitor.show(1 - 0.5 * fold.after.heavier[top + 1] / fold.after.count)
    return 0


cdef kh_vec **forward(Fold fold, Step step, Arena arena) except NULL:
    """The left vectors L1^m1 v on the shared monomials, for m1 = 0 to dn, allocated in `arena`."""
    cdef size_t top = fold.d * fold.n, count = 0, m1, i
    cdef kh_vec **left = <kh_vec **>arena.take(top + 1, sizeof(kh_vec *))
    cdef kh_vec *vector = step.vector()
    cdef kh_vec *following = step.vector()
    for m1 in range(top + 1):
        count += fold.shared_heavier[m1]
    left[0] = <kh_vec *>arena.take(count, sizeof(kh_vec))
    for m1 in range(top):
        left[m1 + 1] = left[m1] + fold.shared_heavier[m1]
    vector[fold.before.count - 1] = small(1)  # at the start, every monomial but the constant is 0
    with step, nogil:
        for m1 in range(top + 1):
            step.monitor.check_cancelled()
            for i in range(fold.shared_heavier[m1]):
                left[m1][i] = vector[fold.shared_before[i]]
            step.apply(following, &vector, 1, NULL, Weights(m1, top))
            vector, following = following, vector
            step.monitor.show(0.5 * m1 / top)
    return left


cdef int take_logarithm(
    Field field, Monitor monitor, size_t d, size_t first, size_t n, kh_vec **squares
) except -1:
    """Replace the moments in `squares` by the cumulants, for the orders `first` to n.

    It needs the moments of all orders from 1. At each point (x, y) of a grid it evaluates them, and
    takes the logarithm of their generating series. Then it interpolates the cumulant of each order
    j, whose degree is (d - 1)j + 1.
    """
    cdef size_t width = d * n + 1, points = (d - 1) * n + 2, order, x, y, m2, side
    cdef kh_vec **moments = <kh_vec **>field.arena.take(n + 1, sizeof(kh_vec *))
    cdef kh_vec *powers = <kh_vec *>field.arena.take(points * width, sizeof(kh_vec))
    cdef kh_vec *in_y = <kh_vec *>field.arena.take((n + 1) * width, sizeof(kh_vec))
    cdef kh_vec *values = <kh_vec *>field.arena.take(n + 1 + points, sizeof(kh_vec))
    for order in range(1, n + 1):
        moments[order] = squares[order]
        if order >= first:
            side = (d - 1) * order + 2
            squares[order] = <kh_vec *>field.arena.take(side * side, sizeof(kh_vec))
    with nogil:
        for x in range(points):
            divided_powers(field, powers + x * width, x, width)
        for x in range(points):
            for order in range(1, n + 1):
                side = d * order + 1
                for m2 in range(side):
                    in_y[order * width + m2] = field.dot(
                        moments[order] + m2 * side, powers + x * width, side - m2
                    )
            for y in range(points):
                monitor.check_cancelled()
                for order in range(1, n + 1):
                    side = d * order + 1
                    values[order] = field.dot(in_y + order * width, powers + y * width, side)
                field.logarithm(values, n, field.scratch)
                for order in range(first, n + 1):
                    side = (d - 1) * order + 2
                    if x < side and y < side:
                        squares[order][y * side + x] = values[order]
        for order in range(first, n + 1):
            side = (d - 1) * order + 2
            interpolate_grid(field, monitor, squares[order], side, side, values)
            for m2 in range(side):
                row = squares[order] + m2 * side
                field.scale(row, row, field.factorial[m2], side)
    return 0
