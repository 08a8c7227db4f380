"""The kernel for densities, and for names among several endpoints.

Each state holds a sparse polynomial in the question's variables and in x, the upper limit. The
moment equations are integrated from one endpoint to the next, a table of states for each. A
cumulant needs the moment of every sub-multiset of its arguments; these form a tree.
"""

cimport cython
from cpython.bytes cimport PyBytes_AS_STRING, PyBytes_FromStringAndSize
from libc.stdint cimport SIZE_MAX, uint64_t

from ...runtime.gauge cimport Gauge
from .field cimport Arena, Field, kh_vec, small, write_word
from .lattice cimport Lattice
from .pile cimport Pile, Point, Span, key_of


cdef struct Monomial:
    kh_vec factor
    uint64_t *key  # with one more degree in x, for the integral


cdef struct Stage:
    Point end
    size_t power, copies, states
    size_t stride  # what a copy adds to the index of a leaf
    size_t *starts  # where each state's polynomial starts in the pile, and where the last stops


cdef inline Span span_of(const Stage *stage, size_t state) noexcept nogil:
    return Span(stage.starts[state], stage.starts[state + 1])


@cython.final
cdef class _Walk:
    """One batch of a `SymbolicJob`."""

    cdef Field field
    cdef Gauge gauge
    cdef Lattice lattice
    cdef Pile tables, inflow, results
    cdef size_t words, width, depth, leaves
    cdef Monomial **rates  # those of lens j lie from rates[j - 1] to rates[j]
    cdef Stage *stages
    cdef Span *moments  # in `results`, by leaf
    cdef Span *cumulants
    cdef size_t *tails
    cdef size_t *moved
    cdef double done, step

    def __cinit__(self, job, primes, meter):
        if job.branches() > SIZE_MAX:
            raise MemoryError
        self.field, self.gauge = Field(primes, job.degree()), Gauge(meter)
        self.words, self.width = job.key_size()
        self.tables, self.inflow, self.results = [
            Pile(self.field, self.gauge, self.words, self.width) for _ in range(3)
        ]
        self.lattice, self.step = Lattice(len(job.rates), job.order()), 1 / job.steps()
        self.tails = self.lattice.origin(self.field.arena)
        self.moved = self.lattice.origin(self.field.arena)
        self._read_rates(job.rates)
        self._read_factors(job.factors, job.cumulant or job.lower)
        self.moments = <Span *>self.field.arena.take(self.leaves, (1 + job.cumulant) * sizeof(Span))
        self.cumulants = self.moments + self.leaves

    cdef uint64_t *_key(self, size_t degree, variable) except NULL:
        """That of x^degree times a variable, or times 1 for None."""
        cdef uint64_t *key = <uint64_t *>self.field.arena.take(self.words, 8)
        cdef size_t slot, per_word = 64 // self.width
        key[0] = degree
        if variable is not None:
            slot = variable + 1
            key[slot // per_word] += <uint64_t>1 << slot % per_word * self.width
        return key

    cdef _read_rates(self, rates):
        cdef Arena arena = self.field.arena
        cdef Monomial *monomial = <Monomial *>arena.take(sum(map(len, rates)), sizeof(Monomial))
        cdef size_t lens
        self.rates = <Monomial **>arena.take(len(rates) + 1, sizeof(Monomial *))
        self.rates[0] = monomial
        for lens, rate in enumerate(rates, 1):
            for degree, (p, q, variable) in enumerate(rate, 1):
                if p:
                    monomial.factor = self.field.residue(p, q)
                    monomial.key = self._key(degree, variable)
                    monomial += 1
            self.rates[lens] = monomial

    cdef _read_factors(self, factors, bint branching):
        cdef size_t level, order = self.lattice.n
        cdef Stage *stage
        self.depth, self.leaves = len(factors), 1
        self.stages = <Stage *>self.field.arena.take(self.depth, sizeof(Stage))
        for level in range(self.depth):
            stage = self.stages + level
            (p, q, variable), stage.power, stage.copies = factors[level]
            if variable is None:
                stage.end.powers = self._powers(self.field.residue(p, q))
            else:
                stage.end.unit = self._key(0, variable)
            # The states of a lower order are the first of the lattice.
            stage.states, stage.stride = self.lattice.share(1, order + 1), self.leaves
            if branching or level < 2:
                stage.starts = <size_t *>self.field.arena.take(stage.states + 1, sizeof(size_t))
            else:
                stage.starts = stage[-2].starts
            order -= stage.power * stage.copies
            self.leaves *= stage.copies + 1 if branching else 1

    cdef kh_vec *_powers(self, kh_vec x) except NULL:
        cdef kh_vec *powers = <kh_vec *>self.field.arena.take(self.field.degree + 1, sizeof(kh_vec))
        cdef size_t i
        powers[0] = small(1)
        for i in range(self.field.degree):
            powers[i + 1] = self.field.times(powers[i], x)
        return powers

    cdef void _tick(self) noexcept nogil:
        self.done += self.step
        self.gauge.show(self.done)

    cdef size_t _raised(self, size_t power) noexcept nogil:
        """The rank of the state `tails`, multiplied by that power of Z_d."""
        cdef size_t lens
        for lens in range(1, self.lattice.d + 1):
            self.moved[lens] = self.tails[lens] + power
        return self.lattice.rank(self.moved)

    cdef int _integrate(self, const Stage *stage, size_t power) except -1 nogil:
        """Pile up a stage's table. At its lower limit it is the one before, times Z_d^power."""
        cdef size_t state, lens
        cdef Span integral
        for state in range(stage.states):
            stage.starts[state] = self.tables.count
            for lens in range(1, self.lattice.d + 1):
                if self.tails[lens] > self.tails[lens + 1]:
                    self._flow_in(stage, state, lens)
            integral = self.tables.close()
            self.tables.divide_by_degree(integral)
            if stage != self.stages:
                self.tables.add_at(self.tables, integral, stage[-1].end, self.field.minus(small(1)))
                self.tables.add_at(
                    self.tables, span_of(stage - 1, self._raised(power)), stage[-1].end, small(1)
                )
            elif not state:
                self.tables.add_one()
            stage.starts[state + 1] = self.tables.close().stop
            self.lattice.advance(self.tails)
            self._tick()
        for lens in range(1, self.lattice.d + 1):
            self.tails[lens] = 0
        return 0

    cdef int _flow_in(self, const Stage *stage, size_t state, size_t lens) except -1 nogil:
        """Add x times what one lens gives to the slope of a state."""
        cdef size_t own = self.tails[lens], below = self.tails[lens + 1], tail
        cdef size_t base = state - self.lattice.share(lens, own)
        cdef bint summed = own - below > 1 and self.rates[lens] - self.rates[lens - 1] > 1
        cdef Span source
        cdef kh_vec ways
        for tail in range(below, own):
            source = span_of(stage, base + self.lattice.share(lens, tail))
            ways = self.field.binomial(own - below, own - tail)
            if summed:
                self.inflow.add(self.tables, source, NULL, ways)
            else:
                self._add_times_rate(self.tables, source, lens, ways)
        if summed:
            self._add_times_rate(self.inflow, self.inflow.close(), lens, small(1))
            self.inflow.keep_first(0)
        return 0

    cdef int _add_times_rate(self, Pile pile, Span span, size_t lens, kh_vec ways) except -1 nogil:
        cdef const Monomial *monomial = self.rates[lens - 1]
        while monomial != self.rates[lens]:
            self.tables.add(pile, span, monomial.key, self.field.times(monomial.factor, ways))
            monomial += 1
        return 0

    cdef int _read_off(self, size_t leaf, size_t power) except -1 nogil:
        """Keep the moment that has that power of the count at the last endpoint."""
        cdef const Stage *last = self.stages + self.depth - 1
        self.results.add_at(self.tables, span_of(last, self._raised(power)), last.end, small(1))
        self.moments[leaf] = self.results.close()
        return 0

    cdef int _go_straight(self) except -1 nogil:
        """For one moment, a table is dropped as soon as the next is there."""
        cdef size_t level, state, before, power = 0
        cdef const Stage *stage
        for level in range(self.depth):
            stage, before = self.stages + level, self.tables.count
            self._integrate(stage, power)
            self.tables.drop_first(before)
            for state in range(stage.states + 1):
                stage.starts[state] -= before
            power = stage.power * stage.copies
        return self._read_off(0, power)

    cdef int _descend(self, size_t level, size_t leaf, size_t power) except -1 nogil:
        """Fill all leaves below."""
        cdef const Stage *stage = self.stages + level
        cdef size_t taken, before = self.tables.count
        if level == self.depth:
            return self._read_off(leaf, power)
        self._integrate(stage, power)
        for taken in range(stage.copies + 1):
            self._descend(level + 1, leaf + taken * stage.stride, taken * stage.power)
        self.tables.keep_first(before)
        return 0

    cdef int _logarithm(self) except -1 nogil:
        """The cumulants of the leaves that have a copy of the first factor, which is marked.

        A moment sums, over the parts that hold the mark, their cumulant times the rest's moment.
        """
        cdef size_t leaf
        for leaf in range(self.leaves):
            if leaf % (self.stages[0].copies + 1):
                self.results.add(self.results, self.moments[leaf], NULL, small(1))
                self._add_splits(0, leaf, 0, self.field.minus(small(1)))
                self.cumulants[leaf] = self.results.close()
            self._tick()
        return 0

    cdef int _add_splits(self, size_t level, size_t leaf, size_t rest, kh_vec ways) except -1 nogil:
        cdef const Stage *stage = self.stages + level
        cdef size_t free, i
        if level == self.depth:
            if rest:
                self._add_product(self.cumulants[leaf - rest], self.moments[rest], ways)
            return 0
        free = leaf // stage.stride % (stage.copies + 1) - (level == 0)
        for i in range(free + 1):
            self._add_splits(
                level + 1, leaf, rest + i * stage.stride,
                self.field.times(ways, self.field.binomial(free, i)),
            )
        return 0

    cdef int _add_product(self, Span a, Span b, kh_vec ways) except -1 nogil:
        cdef size_t index
        cdef const kh_vec *term
        if a.stop - a.start > b.stop - b.start:
            a, b = b, a
        for index in range(a.start, a.stop):
            term = self.results.term(index)
            self.results.add(self.results, b, key_of(term), self.field.times(term[0], ways))
        return 0

    cdef bytes _export(self, const Span *spans, size_t count):
        """All residues, then all keys, then the length of each polynomial."""
        cdef size_t terms = 0, i, index, word
        cdef const uint64_t *key
        for i in range(count):
            terms += spans[i].stop - spans[i].start
        cdef bytes payload = PyBytes_FromStringAndSize(
            NULL, terms * self.results.stride + 8 * count
        )
        cdef unsigned char *values = <unsigned char *>PyBytes_AS_STRING(payload)
        cdef unsigned char *words = values + terms * sizeof(kh_vec)
        for i in range(count):
            for index in range(spans[i].start, spans[i].stop):
                values = self.field.write(values, self.results.term(index)[0])
                key = key_of(self.results.term(index))
                for word in range(self.words):
                    words = write_word(words, key[word])
        for i in range(count):
            words = write_word(words, spans[i].stop - spans[i].start)
        return payload


def polynomials(job, primes, size_t crew, meter):
    """The residues of a `SymbolicJob`'s coefficients, with their keys. No crew can share this."""
    cdef _Walk walk = _Walk(job, primes, meter)
    cdef bint cumulant = job.cumulant
    cdef size_t first = 1 if job.lower else walk.leaves - 1
    with nogil:
        if walk.leaves == 1:
            walk._go_straight()
        else:
            walk._descend(0, 0, 0)
        if cumulant:
            walk._logarithm()
    return walk._export((walk.cumulants if cumulant else walk.moments) + first, walk.leaves - first)


def exponents(
    bytes payload not None, size_t first, size_t stop, size_t words, size_t width, size_t variables
):
    """The exponents of the variables, for each exported key from byte `first` up to `stop`."""
    if stop > <size_t>len(payload) or (stop - first) % (8 * words):
        raise ValueError("a batch is too short")
    cdef const unsigned char *keys = payload
    cdef size_t start, slot, byte, per_word = 64 // width
    cdef uint64_t word = 0
    cdef list row
    for start in range(first, stop, 8 * words):
        row = []
        for slot in range(variables + 1):
            if slot % per_word == 0:
                for byte in reversed(range(8)):
                    word = word << 8 | keys[start + slot // per_word * 8 + byte]
            if slot:
                row.append(word >> slot % per_word * width & (<uint64_t>1 << width) - 1)
        yield tuple(row)
