cimport cython


@cython.final
cdef class Budget:
    cdef readonly size_t used, peak
    cdef size_t limit, unchecked
    cdef bint capped
    cdef object context

    cpdef int draw(self, size_t size) except -1
    cpdef void refund(self, size_t size) noexcept
    cdef void *allocate(self, size_t size, void **handle) except NULL
    cdef void deallocate(self, void *handle, size_t size) noexcept
    cdef void *resize(self, void *block, size_t old, size_t new) except NULL
    cdef void release(self, void *block, size_t size) noexcept


cpdef Budget current_budget()


@cython.final
cdef class Arena:
    cdef Budget budget
    cdef void *last
    cdef size_t drawn

    cdef void *take(self, size_t count, size_t size) except NULL
    cdef int charge(self, size_t size) except -1
