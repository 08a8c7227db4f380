cdef class Gauge:
    cdef object meter
    cdef volatile long long *words
    cdef bint stopped(self) noexcept nogil
    cdef void show(self, double done) noexcept nogil
