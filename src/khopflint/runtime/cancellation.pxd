cimport cython


@cython.final
cdef class Monitor:
    cdef volatile int flag
    cdef volatile double fraction
    cdef double stage_start, stage_share

    cdef inline bint cancelled(self) noexcept nogil:
        return self.flag

    cdef inline void show(self, double done) noexcept nogil:
        self.fraction = self.stage_start + self.stage_share * done

    cdef int check_cancelled(self) except -1 nogil
