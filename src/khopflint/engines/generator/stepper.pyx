"""One step of the moment equations, v_m to v_(m+1), by one thread or by a crew."""

from cpython.pythread cimport (
    NOWAIT_LOCK,
    WAIT_LOCK,
    PyThread_acquire_lock,
    PyThread_allocate_lock,
    PyThread_free_lock,
    PyThread_release_lock,
    PyThread_type_lock,
)

from ...runtime.gauge cimport Gauge
from .field cimport Field, kh_cell, kh_lines, kh_vec
from .states cimport States

from threading import Thread

from ...runtime.threads import no_thread

# A phase wakes every helper and waits for it, some 30 microseconds; below this much
# `States.effort` per member and phase, about as long, the leader works alone.
cdef double SHARED_EFFORT = 1e6


cdef bint wait_for(PyThread_type_lock lock) noexcept nogil:
    """Sleeping and waking cost more than most waits between phases last, so try for a while."""
    for _ in range(20_000):
        if PyThread_acquire_lock(lock, NOWAIT_LOCK):
            return True
    return PyThread_acquire_lock(lock, WAIT_LOCK)


cdef class Stepper:
    """Applies the generator with a weight for each lens. Its crew works inside `with`."""

    def __cinit__(self, Field field not None, States largest not None, weights, size_t crew, meter):
        self.field, self.gauge, self.helpers = field, Gauge(meter), []
        if any([weight != 1 for weight in weights]):
            self.weights = field.residues(weights)
        crew = min(crew, <size_t>(largest.effort[largest.top * largest.d] / SHARED_EFFORT)) or 1
        self.edge_size = largest.n // 2 * 2 + 4  # whole cache lines
        self.edges = <kh_vec *>field.arena.take(crew * self.edge_size, sizeof(kh_vec))
        self.locks = <PyThread_type_lock *>field.arena.take(2 * crew, sizeof(PyThread_type_lock))
        self.crew = crew

    def __enter__(self):
        cdef size_t i
        try:
            # Helper i starts when lock 2i is released, and releases lock 2i + 1 when done.
            for i in range(2, 2 * self.crew):
                self.locks[i] = PyThread_allocate_lock()
                if self.locks[i] == NULL:
                    raise MemoryError
                PyThread_acquire_lock(self.locks[i], WAIT_LOCK)
            for i in range(1, self.crew):
                helper = Thread(target=self._assist, args=(i,), name="khopflint", daemon=True)
                try:
                    helper.start()
                except RuntimeError as error:
                    raise no_thread() from error
                self.helpers.append(helper)
        except BaseException:
            self.__exit__()
            raise
        return self

    def __exit__(self, *error):
        cdef size_t i
        self.dismissed = True
        for i, helper in enumerate(self.helpers, 1):
            PyThread_release_lock(self.locks[2 * i])
            helper.join()
        for i in range(2, 2 * self.crew):
            if self.locks[i] != NULL:
                PyThread_free_lock(self.locks[i])

    def _assist(self, size_t member):
        with nogil:
            while wait_for(self.locks[2 * member]) and not self.dismissed:
                self._share(<States>self.states, member)
                PyThread_release_lock(self.locks[2 * member + 1])

    cdef void step(self, States states, kh_cell *cells, size_t m) noexcept nogil:
        """Replace v_m by v_(m+1). Cells of weight below m are exactly 0; then m is too."""
        cdef size_t weight, lens, member
        cdef double effort = states.effort[states.top * states.d] - states.effort[m * states.d]
        self.cells, self.m = cells, m
        if self.crew == 1 or effort < self.crew * SHARED_EFFORT:
            # No line that ends lower touches this weight, so it settles while it is in cache.
            weight = states.top + 1
            while weight > m and not self.gauge.stopped():
                weight -= 1
                for lens in range(states.d if weight > m else 0):
                    self._apply(states, weight, lens, 0)
                self.field.run.settle(
                    cells + states.layers[weight],
                    states.layers[weight + 1] - states.layers[weight],
                    &self.field.mod,
                )
            return
        # The lines of one lens are disjoint, so the crew meets after each lens, and once more.
        self.states = <void *>states
        for lens in range(states.d + 1):
            self.lens = lens
            for member in range(1, self.crew):
                PyThread_release_lock(self.locks[2 * member])
            self._share(states, 0)
            for member in range(1, self.crew):
                wait_for(self.locks[2 * member + 1])

    cdef void _apply(self, States states, size_t weight, size_t lens, size_t member) noexcept nogil:
        cdef kh_lines lines
        lines.table, lines.kinds, lines.live = states.table, states.kinds, weight - self.m
        lines.offsets = states.offsets + (weight * states.d + lens) * states.kinds
        if lines.offsets[0] != lines.offsets[lines.kinds]:
            self.field.run.transform(
                self.cells,
                &lines,
                self.weights + lens if self.weights != NULL else NULL,
                self.edges + member * self.edge_size,
                &self.field.mod,
            )

    cdef void _share(self, States states, size_t member) noexcept nogil:
        """One member's part of a phase: a lens, or the settling after the last."""
        cdef size_t weight, start, end, live = states.count - states.layers[self.m]
        if self.lens == states.d:
            start, end = live * member // self.crew, live * (member + 1) // self.crew
            self.field.run.settle(
                self.cells + states.layers[self.m] + start, end - start, &self.field.mod
            )
            return
        for weight in range(self._cut(states, member + 1), self._cut(states, member), -1):
            if not self.gauge.stopped():
                self._apply(states, weight, self.lens, member)

    cdef size_t _cut(self, States states, size_t member) noexcept nogil:
        """The weight above which this member's lines end, so that all have equal effort."""
        cdef const double *effort = states.effort + self.lens
        cdef double low = effort[self.m * states.d], high = effort[states.top * states.d]
        cdef size_t weight = self.m
        if member == self.crew:
            return states.top
        while effort[weight * states.d] < low + (high - low) * member / self.crew:
            weight += 1
        return weight
