"""The memory budget: one count of all the bytes that a job holds.

To *draw* bytes is to add them to the count, and to *refund* them is to take them off again.

Inside `with Budget(limit)`, that budget is the current one. It is kept in a context variable, which
the threads of the job inherit. Draws and refunds hold the GIL, so they need no lock.
"""

cimport cython
from libc.stdint cimport SIZE_MAX
from libc.stdlib cimport free, realloc

from contextvars import ContextVar

from ..machine import memory
from ..errors import ResourceLimitError


cdef extern from "pages.h" nogil:
    size_t kh_footprint(size_t size)
    void *kh_allocate(size_t size, void **handle)
    void kh_release(void *handle, size_t size)


cdef enum:
    UNCHECKED = 1 << 20  # the bytes that a budget with no limit draws between checks of free memory
    HEADER = 16  # the bytes that malloc keeps beside each block

cdef object current = ContextVar("budget", default=None)


@cython.final
cdef class Budget:
    """A count of the bytes in use, which may not pass `limit`.

    If `limit` is None, the draws are checked against the memory that the system has left as the job
    goes on. `used` is the count, and `peak` is the highest that it has been.
    """

    def __cinit__(self, limit=None):
        self.capped = limit is not None
        self.limit = min(limit, SIZE_MAX // 2) if self.capped else SIZE_MAX // 2

    def __enter__(self):
        cap = memory.capped(self.limit, lambda: self.used) if self.capped else None
        if cap is not None:  # the memory checks before FLINT's operations then obey this limit too
            cap.__enter__()
        self.context = current.set(self), cap
        return self

    def __exit__(self, *error):
        (token, cap), self.context = self.context, None
        current.reset(token)
        if cap is not None:
            cap.__exit__(None, None, None)

    cpdef int draw(self, size_t size) except -1:
        """Add `size` bytes to the count, or raise `ResourceLimitError` if they do not fit."""
        if size > self.limit - self.used:
            raise memory.shortage(advice=memory.JOB_ADVICE + memory.OR_RAISE, room=self.limit)
        if not self.capped:
            self.unchecked += size
            if self.unchecked > UNCHECKED:
                unchecked, self.unchecked = self.unchecked, 0
                try:
                    memory.require(unchecked, "this job")
                except ResourceLimitError:
                    raise memory.shortage() from None
        self.used += size
        self.peak = max(self.peak, self.used)
        return 0

    cpdef void refund(self, size_t size) noexcept:
        """Give back bytes that were drawn."""
        self.used -= size

    cdef void *allocate(self, size_t size, void **handle) except NULL:
        """Draw and allocate a zeroed block of `size` bytes that starts on a cache line.

        `handle` receives the pointer that `deallocate` needs to free the block.
        """
        self.draw(kh_footprint(size))
        cdef void *start = kh_allocate(size, handle)
        if start == NULL:
            self.refund(kh_footprint(size))
            raise memory.shortage()
        return start

    cdef void deallocate(self, void *handle, size_t size) noexcept:
        """Free a block from `allocate`. On Linux, a large one goes back to the system at once."""
        if handle:
            self.refund(kh_footprint(size))
            kh_release(handle, size)

    cdef void *resize(self, void *block, size_t old, size_t new) except NULL:
        """`realloc` a block from `old` to `new` bytes, and count the change in the budget.

        If `block` is NULL, a new block is allocated. After an error the block is as it was. Free it
        with `release`. A block of a fixed size is better taken from `allocate`.
        """
        cdef size_t before = old + HEADER if block else 0
        self.draw(new + HEADER)
        block = realloc(block, new or 1)
        self.refund(before if block else new + HEADER)
        if block == NULL:
            raise memory.shortage()
        return block

    cdef void release(self, void *block, size_t size) noexcept:
        """Free a block of `size` bytes that came from `resize`, and refund them."""
        if block:
            self.refund(size + HEADER)
            free(block)


cpdef Budget current_budget():
    """The budget of the innermost `with Budget(...)`, or else a new budget with no limit."""
    return current.get() or Budget.__new__(Budget)


def footprint(size):
    """The bytes that an arena draws for an array of `size` bytes, with its padding."""
    return kh_footprint(size) if size < SIZE_MAX // 4 else size


cdef struct Block:
    void *handle
    size_t size
    Block *earlier


@cython.final
@cython.no_gc_clear
cdef class Arena:
    """Zeroed arrays that are drawn from the current budget, and live as long as the arena does."""

    def __cinit__(self):
        self.budget = current_budget()

    def __dealloc__(self):
        cdef Block *block
        while self.last:
            block = <Block *>self.last
            self.last = block.earlier
            self.budget.deallocate(block.handle, block.size)
            self.budget.release(block, sizeof(Block))
        if self.drawn:
            self.budget.refund(self.drawn)

    cdef void *take(self, size_t count, size_t size) except NULL:
        """A zeroed array of `count` items of `size` bytes each, which starts on a cache line."""
        if count >= SIZE_MAX // 4 // size:
            raise memory.shortage()
        cdef Block *block = <Block *>self.budget.resize(NULL, 0, sizeof(Block))
        block[0] = Block(NULL, count * size, <Block *>self.last)
        self.last = block
        return self.budget.allocate(block.size, &block.handle)

    cdef int charge(self, size_t size) except -1:
        """Count bytes that are allocated elsewhere, for as long as the arena lives."""
        self.budget.draw(size)
        self.drawn += size
        return 0
