"""A thread team: threads that share the steps of one batch, without the GIL."""

from cpython.pythread cimport (
    NOWAIT_LOCK,
    WAIT_LOCK,
    PyThread_acquire_lock,
    PyThread_allocate_lock,
    PyThread_free_lock,
    PyThread_release_lock,
    PyThread_type_lock,
)

from .budget cimport Arena
from .cancellation cimport Monitor

from .threads import started


cdef bint wait_for(PyThread_type_lock lock) noexcept nogil:
    """Acquire a lock. Spin for a while first, as most waits are shorter than a sleep and a wake."""
    for _ in range(20_000):
        if PyThread_acquire_lock(lock, NOWAIT_LOCK):
            return True
    return PyThread_acquire_lock(lock, WAIT_LOCK)


cdef class ThreadTeam:
    """A team of `size` threads, its *members*, that share chunks of work.

    Member 0 is the calling thread. The others are *helpers*, which exist only inside a `with`
    block. A subclass overrides `work`, and may lower `size` before the block. Entering the block
    lowers `size` further if the system does not start all the helpers.

    Lock 0 guards `taken`, the number of the next chunk to hand out. Helper i starts to take chunks
    when lock 2i is released, and releases lock 2i + 1 when none is left.
    """

    def __cinit__(self, size_t size, Monitor monitor not None, *args):
        self.size, self.monitor, self.helpers = size or 1, monitor, []
        self.arena = Arena.__new__(Arena)

    def __enter__(self):
        cdef size_t i
        if self.size == 1:
            return self
        self.locks = <PyThread_type_lock *>self.arena.take(2 * self.size, sizeof(void *))
        try:
            for i in range(2 * self.size):
                self.locks[i] = PyThread_allocate_lock()
                if self.locks[i] == NULL:
                    raise MemoryError
                self.lock_count += 1
                if i:
                    PyThread_acquire_lock(self.locks[i], WAIT_LOCK)
            for i in range(1, self.size):
                helper = started(self._assist, i)
                if helper is None:
                    break
                self.helpers.append(helper)
        except BaseException:
            self.__exit__()
            raise
        self.size = len(self.helpers) + 1
        return self

    def __exit__(self, *error):
        cdef size_t i
        self.dismissed = True
        for i, helper in enumerate(self.helpers, 1):
            PyThread_release_lock(self.locks[2 * i])
            helper.join()
        for i in range(self.lock_count):
            PyThread_free_lock(self.locks[i])

    def _assist(self, size_t member):
        """The life of a helper: take chunks each time it is woken, until the team is dismissed."""
        with nogil:
            while wait_for(self.locks[2 * member]) and not self.dismissed:
                self._take_chunks(member)
                PyThread_release_lock(self.locks[2 * member + 1])

    cdef void share(self, size_t chunks) noexcept nogil:
        """Call `work` on the independent chunks 0 to `chunks` - 1, and wait for them all.

        Each chunk goes to whichever member is free. After a cancellation the rest are skipped.
        """
        cdef size_t i, members = min(self.size, chunks)
        if members < 2:
            for i in range(chunks):
                if not self.monitor.cancelled():
                    self.work(i, 0)
            return
        self.taken, self.chunks = 0, chunks
        for i in range(1, members):
            PyThread_release_lock(self.locks[2 * i])
        self._take_chunks(0)
        for i in range(1, members):
            # A helper that has not woken yet is not waited for: its start lock is taken back.
            if not PyThread_acquire_lock(self.locks[2 * i], NOWAIT_LOCK):
                wait_for(self.locks[2 * i + 1])

    cdef void work(self, size_t chunk, size_t member) noexcept nogil:
        """Do one chunk, on the thread of this member. A subclass overrides this method."""
        pass

    cdef void _take_chunks(self, size_t member) noexcept nogil:
        cdef size_t chunk
        while not self.monitor.cancelled():
            wait_for(self.locks[0])
            chunk = self.taken
            self.taken += 1
            PyThread_release_lock(self.locks[0])
            if chunk >= self.chunks:
                return
            self.work(chunk, member)
