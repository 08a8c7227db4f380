"""The compiled side of `threads.Meter`."""

from cpython cimport array

from . import threads

cdef int STOP = threads.STOP, DONE = threads.DONE, WHOLE = threads.WHOLE


cdef class Gauge:
    """A meter, for use without the GIL.

    A kernel that is stopped returns early with rubbish, which the runtime discards.
    """

    def __cinit__(self, array.array meter not None):
        self.meter = meter
        self.words = meter.data.as_longlongs

    cdef bint stopped(self) noexcept nogil:
        return self.words[STOP] != 0

    cdef void show(self, double done) noexcept nogil:
        self.words[DONE] = <long long>(done * WHOLE)
