"""What every kernel works with: residues modulo one batch of primes, and memory."""

cimport cython
from cpython.bytes cimport PyBytes_AS_STRING, PyBytes_FromStringAndSize
from libc.stdint cimport SIZE_MAX, int64_t, uint64_t


cdef extern from "lanes.h" nogil:
    const kh_routines *kh_choose()
    void *kh_allocate(size_t size, void **handle)
    void kh_release(void *handle, size_t size)


def instruction_set():
    """The name of the routines that a job would use now."""
    return kh_choose().name.decode()


@cython.final
cdef class _Block:
    cdef void *handle
    cdef size_t size

    def __dealloc__(self):
        kh_release(self.handle, self.size)


cdef class Arena:
    """Zeroed arrays that live as long as the arena does."""

    def __cinit__(self):
        self.blocks = []

    cdef void *take(self, size_t count, size_t size) except NULL:
        cdef _Block block = _Block.__new__(_Block)
        cdef void *start = NULL
        if count < SIZE_MAX // 2 // size:
            block.size = count * size
            start = kh_allocate(block.size, &block.handle)
        if start == NULL:
            raise MemoryError
        self.blocks.append(block)
        return start


cdef uint64_t inverse(uint64_t value, uint64_t prime) noexcept nogil:
    """Euclid's algorithm; every cofactor is at most `prime` in size."""
    cdef int64_t a = prime, b = value % prime, u = 0, v = 1, q
    while b:
        q = a // b
        a, b, u, v = b, a - q * b, v, u - q * v
    return u + prime if u < 0 else u


cdef class Field:
    """Four prime fields side by side, with the factorials up to `degree`."""

    def __cinit__(self, tuple primes, size_t degree):
        cdef size_t i, size = degree + 2
        self.run = kh_choose()
        for i in range(<size_t>KH_LANES):
            self.mod.p.lane[i] = primes[i]
            self.mod.c.lane[i] = (<uint64_t>1 << 52) - self.mod.p.lane[i]
            if self.mod.c.lane[i] >> 20:
                raise ValueError("the lanes take primes within 2^20 of 2^52")
        self.degree = degree
        self.arena = Arena.__new__(Arena)
        self.factorial = <kh_vec *>self.arena.take(5 * size, sizeof(kh_vec))
        self.inverse_factorial = self.factorial + size
        self.reciprocal = self.factorial + 2 * size
        self.alternating = self.factorial + 3 * size
        self.scratch = self.factorial + 4 * size
        self.factorial[0] = small(1)
        for i in range(1, size):
            self.factorial[i] = self.times(self.factorial[i - 1], small(i))
        for i in range(<size_t>KH_LANES):
            self.inverse_factorial[size - 1].lane[i] = inverse(
                self.factorial[size - 1].lane[i], self.mod.p.lane[i]
            )
        for i in range(size - 1, 0, -1):
            self.inverse_factorial[i - 1] = self.times(self.inverse_factorial[i], small(i))
            self.reciprocal[i] = self.times(self.inverse_factorial[i], self.factorial[i - 1])
        for i in range(degree + 1):  # (-1)^i / i!, backwards
            self.alternating[degree - i] = (
                self.minus(self.inverse_factorial[i]) if i % 2 else self.inverse_factorial[i]
            )

    cdef kh_vec residue(self, numerator, denominator=1) except *:
        cdef kh_vec top, bottom
        cdef int i
        for i in range(KH_LANES):
            top.lane[i] = numerator % self.mod.p.lane[i]
            bottom.lane[i] = inverse(denominator % self.mod.p.lane[i], self.mod.p.lane[i])
        return self.times(top, bottom)

    cdef kh_vec *residues(self, integers) except NULL:
        cdef kh_vec *result = <kh_vec *>self.arena.take(len(integers), sizeof(kh_vec))
        cdef size_t i
        for i, integer in enumerate(integers):
            result[i] = self.residue(integer)
        return result

    cdef kh_vec times(self, kh_vec a, kh_vec b) noexcept nogil:
        self.run.multiply(&a, &a, &b, 0, 1, &self.mod)
        return a

    cdef kh_vec minus(self, kh_vec a) noexcept nogil:
        """The negative of a folded value. It is below 2^53: fit for products only."""
        cdef int i
        for i in range(KH_LANES):
            a.lane[i] = 2 * self.mod.p.lane[i] - a.lane[i]
        return a

    cdef kh_vec binomial(self, size_t n, size_t i) noexcept nogil:
        return self.times(
            self.factorial[n], self.times(self.inverse_factorial[i], self.inverse_factorial[n - i])
        )

    cdef bint is_zero(self, kh_vec a) noexcept nogil:
        cdef int i
        for i in range(KH_LANES):
            if a.lane[i] != 0 and a.lane[i] != self.mod.p.lane[i]:
                return False
        return True

    cdef void add_box(
        self, kh_vec *y, const size_t *y_strides, const kh_vec *x, const size_t *x_strides,
        const size_t *shape, size_t axes, const kh_vec *factor
    ) noexcept nogil:
        """y += factor * x on a box of a multidimensional array; axis 0 has stride 1."""
        cdef size_t i
        while axes > 1 and shape[axes - 1] == 1:
            axes -= 1
        if axes == 1:
            self.run.add_scaled(y, x, factor, shape[0], &self.mod)
            return
        axes -= 1
        for i in range(shape[axes]):
            self.add_box(
                y + i * y_strides[axes], y_strides, x + i * x_strides[axes], x_strides,
                shape, axes, factor,
            )

    cdef void interpolate(self, kh_vec *values, size_t count, size_t lowest) noexcept nogil:
        """From f(1), ..., f(count) to c[0], ..., c[count - 1], in place, by Newton's formula.

        Here f(x) is the sum of c[i] x^m / m!, with m = lowest + i at most `degree`.
        """
        cdef size_t i
        cdef kh_vec node
        for _ in range(lowest):
            self.run.multiply(values, values, self.reciprocal + 1, 1, count, &self.mod)
        self.run.multiply(self.scratch, values, self.inverse_factorial, 1, count, &self.mod)
        for i in range(count):  # the i-th forward difference over i!
            self.run.dot(
                values + i, self.scratch, self.alternating + self.degree - i, i + 1, &self.mod
            )
        for i in range(count - 1, 0, -1):  # Horner's rule at the node i
            node = self.minus(small(i))
            self.run.add_scaled(values + i - 1, values + i, &node, count - i, &self.mod)
        self.run.multiply(values, values, self.factorial + lowest, 1, count, &self.mod)

    cdef unsigned char *write(self, unsigned char *out, kh_vec value) noexcept nogil:
        """The least non-negative residues, a word each; returns the place for the next."""
        cdef size_t lane
        cdef uint64_t x, p
        for lane in range(<size_t>KH_LANES):
            x, p = value.lane[lane], self.mod.p.lane[lane]
            out = write_word(out, x - p if x >= p else x)
        return out

    cdef bytes export(self, const kh_vec *values, size_t count):
        cdef bytes result = PyBytes_FromStringAndSize(NULL, count * sizeof(kh_vec))
        cdef unsigned char *out = <unsigned char *>PyBytes_AS_STRING(result)
        cdef size_t i
        for i in range(count):
            out = self.write(out, values[i])
        return result
