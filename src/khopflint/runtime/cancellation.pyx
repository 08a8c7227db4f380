"""The cancellation flag and the progress of one task, usable without the GIL."""

cimport cython


@cython.final
cdef class Monitor:
    """The link between a running task and the caller that waits for it.

    The caller sets the cancellation flag and reads `done`; the task polls the flag and writes
    `done`. A cancelled task may raise `InterruptedError`, or return early with a meaningless
    result. The caller discards either.
    """

    def __cinit__(self):
        self.stage_share = 1

    def begin_stage(self, double start, double share):
        """From now on, the progress that compiled code shows is that of this share of the task."""
        self.stage_start, self.stage_share = start, share

    def cancel(self):
        """Ask the task to stop."""
        self.flag = True

    @property
    def is_cancelled(self):
        """Whether the task has been asked to stop."""
        return bool(self.flag)

    @property
    def done(self):
        """The fraction of the task that is done."""
        return self.fraction

    @done.setter
    def done(self, double value):
        self.fraction = value

    cdef int check_cancelled(self) except -1 nogil:
        """Raise InterruptedError after a cancellation."""
        if self.flag:
            raise InterruptedError
        return 0
