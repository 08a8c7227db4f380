"""The kernel for varying densities, and for names among several endpoints.

From an endpoint τ to the next one, the mixed moment of the state a at the time x is

    M_a(x) = M_a(τ) + Σ_j ∫_τ^x λ_j(s) Σ_(i=1..a_j) C(a_j, i) M_(a - i·e_j + i·e_(j-1))(s) ds.

Each M_a is a sparse polynomial in x and the question's names, whose terms lie on a `PolyStack`. A
*key* packs the exponents of one term. Each endpoint has a *table* of the M_a of all states, which
hold on the interval that ends there. `endpoint_walk.pyx` says what happens at an endpoint, and
defines the levels and leaves of the walk.
"""

cimport cython
from libc.stdint cimport uint64_t

from ....multimodular.crt cimport Integers
from ....multimodular.field cimport Field, kh_vec, small
from ....multimodular.limbs cimport read_word
from ....multimodular.sparse_poly cimport Point, PolyStack, Span
from ....runtime.budget cimport Arena
from ...assembly cimport Assembly
from ..endpoint_walk cimport EndpointWalk
from ..multi_index cimport MultiIndices

from ....multimodular.crt import wrong_batch


cdef struct Monomial:  # one term of x λ_j(x); the extra factor x is the one that integration adds
    kh_vec factor
    uint64_t *key


cdef struct Table:
    Point end  # the endpoint, as a value for x
    size_t states
    size_t *starts  # where each state's polynomial starts on the stack, and where the last stops


cdef inline Span span_of(const Table *table, size_t state) noexcept nogil:
    return Span(table.starts[state], table.starts[state + 1])


@cython.final
cdef class Walk(EndpointWalk):
    """The computation of one batch of a `SparseJob`.

    `stack` holds the tables, `inflow` is scratch for `_add_lens`, and `results` holds the moments
    and the cumulants of the leaves.
    """

    cdef Field field
    cdef MultiIndices states
    cdef PolyStack stack, inflow, results
    cdef size_t words, width
    cdef Monomial **rates  # the terms of lens j's rate lie from rates[j - 1] to rates[j]
    cdef Table *tables
    cdef Span *moments  # for each leaf, where its moment lies in `results`
    cdef Span *cumulants
    cdef size_t *tails
    cdef size_t *moved
    cdef double done, step

    def __cinit__(self, factors, branching, monitor, job, primes):
        self.field = Field(primes, job.degree())
        self.words, self.width = job.key_size()
        self.stack, self.inflow, self.results = [
            PolyStack(self.field, monitor, self.words, self.width) for _ in range(3)
        ]
        self.states, self.step = MultiIndices(len(job.rates), job.order()), 1 / job.steps()
        self.tails, self.moved = self.states.origin(self.arena), self.states.origin(self.arena)
        self._read_rates(job.rates)
        self._read_endpoints(job.factors)
        self.moments = <Span *>self.arena.take(self.leaves, (1 + job.cumulant) * sizeof(Span))
        self.cumulants = self.moments + self.leaves

    cdef uint64_t *_key(self, size_t degree, variable) except NULL:
        """A new key for x^degree times the name with index `variable`, or times 1 if it is None."""
        cdef uint64_t *key = <uint64_t *>self.arena.take(self.words, 8)
        cdef size_t position, per_word = 64 // self.width
        key[0] = degree
        if variable is not None:
            position = variable + 1
            key[position // per_word] += <uint64_t>1 << position % per_word * self.width
        return key

    cdef _read_rates(self, rates):
        cdef size_t size = sum(map(len, rates)), lens
        cdef Monomial *monomial = <Monomial *>self.arena.take(size, sizeof(Monomial))
        self.rates = <Monomial **>self.arena.take(len(rates) + 1, sizeof(Monomial *))
        self.rates[0] = monomial
        for lens, rate in enumerate(rates, 1):
            for degree, (p, q, variable) in enumerate(rate, 1):
                if p:
                    monomial.factor = self.field.residue(p, q)
                    monomial.key = self._key(degree, variable)
                    monomial += 1
            self.rates[lens] = monomial

    cdef _read_endpoints(self, factors):
        cdef size_t level
        cdef Table *table
        cdef kh_vec *powers
        self.tables = <Table *>self.arena.take(self.depth, sizeof(Table))
        for level in range(self.depth):
            table = self.tables + level
            p, q, variable = factors[level][0]
            if variable is None:
                powers = <kh_vec *>self.arena.take(self.field.degree + 1, sizeof(kh_vec))
                self.field.powers(powers, self.field.residue(p, q), self.field.degree + 1)
                table.end.powers = powers
            else:
                table.end.unit = self._key(0, variable)
            # The states of a lower order are the first in rank.
            table.states = self.states.share(1, self.stages[level].order + 1)
            if self.leaves > 1 or level < 2:
                table.starts = <size_t *>self.arena.take(table.states + 1, sizeof(size_t))
            else:  # without branches, only two tables are in use at a time
                table.starts = table[-2].starts

    cdef void _tick(self) noexcept nogil:
        self.done += self.step
        self.monitor.show(self.done)

    cdef Span _raised(self, size_t level, size_t taken) noexcept nogil:
        """M_(a + p·e_d) in this level's table, where a is the state in `tails`.

        Here p is the power of the count in `taken` copies of the level's factor.
        """
        cdef size_t lens
        for lens in range(1, self.states.d + 1):
            self.moved[lens] = self.tails[lens] + taken * self.stages[level].power
        return span_of(self.tables + level, self.states.rank(self.moved))

    cdef int arrive(self, size_t level, size_t taken) except -1 nogil:
        """Compute this level's table, on the stack above the table of the previous level.

        If the walk does not branch, the previous table is then dropped.
        """
        cdef const Table *table = self.tables + level
        cdef size_t state, lens, below = table[-1].starts[table[-1].states] if level else 0
        cdef Span integral, start
        self.stack.keep_first(below)
        table.starts[0] = below
        for state in range(table.states):
            for lens in range(1, self.states.d + 1):
                if self.tails[lens] > self.tails[lens + 1]:
                    self._add_lens(table, state, lens)
            integral = self.stack.close()
            self.stack.divide_by_degree(integral)
            if level:
                start = self._raised(level - 1, taken)
                self.stack.add_at(self.stack, integral, table[-1].end, self.field.integer(-1))
                self.stack.add_at(self.stack, start, table[-1].end, small(1))
            elif not state:
                self.stack.add_one()
            table.starts[state + 1] = self.stack.close().stop
            self.states.advance(self.tails)
            self._tick()
        for lens in range(1, self.states.d + 1):
            self.tails[lens] = 0
        if self.leaves == 1:
            self.stack.drop_first(below)
            for state in range(table.states + 1):
                table.starts[state] -= below
        return 0

    cdef int _add_lens(self, const Table *table, size_t state, size_t lens) except -1 nogil:
        """Add lens j's term of x·dM_a/dx: x λ_j(x) Σ_i C(a_j, i) M_(a - i·e_j + i·e_(j-1))."""
        cdef size_t own = self.tails[lens], below = self.tails[lens + 1], tail
        cdef size_t base = state - self.states.share(lens, own)
        # With several terms in both the sum and the rate, the sum is formed first.
        cdef bint summed = own - below > 1 and self.rates[lens] - self.rates[lens - 1] > 1
        cdef Span source
        cdef kh_vec ways
        for tail in range(below, own):
            source = span_of(table, base + self.states.share(lens, tail))
            ways = self.field.binomial(own - below, own - tail)
            if summed:
                self.inflow.add(self.stack, source, NULL, ways)
            else:
                self._add_times_rate(self.stack, source, lens, ways)
        if summed:
            self._add_times_rate(self.inflow, self.inflow.close(), lens, small(1))
            self.inflow.keep_first(0)
        return 0

    cdef int _add_times_rate(
        self, PolyStack source, Span span, size_t lens, kh_vec ways
    ) except -1 nogil:
        cdef const Monomial *monomial = self.rates[lens - 1]
        while monomial != self.rates[lens]:
            self.stack.add(source, span, monomial.key, self.field.times(monomial.factor, ways))
            monomial += 1
        return 0

    cdef int read_off(self, size_t leaf, size_t taken) except -1 nogil:
        cdef size_t last = self.depth - 1
        self.results.add_at(self.stack, self._raised(last, taken), self.tables[last].end, small(1))
        self.moments[leaf] = self.results.close()
        return 0

    cdef int _logarithm(self) except -1 nogil:
        """Compute the cumulant of every leaf that takes a copy of the first factor.

        Mark one such copy. The moment of a leaf is the sum, over the subsets of its arguments that
        contain the marked one, of the subset's cumulant times the moment of the other arguments.
        The term of the whole set is the cumulant that is wanted.
        """
        cdef size_t leaf
        for leaf in range(self.leaves):
            if self.taken_at(leaf, 0):
                self.results.add(self.results, self.moments[leaf], NULL, small(1))
                self._add_splits(0, leaf, 0, self.field.minus(small(1)))
                self.cumulants[leaf] = self.results.close()
            self._tick()
        return 0

    cdef int _add_splits(self, size_t level, size_t leaf, size_t rest, kh_vec ways) except -1 nogil:
        """Add ways·(cumulant of a subset)·(moment of the rest) for each proper subset of a leaf.

        The subsets contain the marked argument. `rest` is the leaf index of the arguments that the
        levels before `level` have left out.
        """
        cdef size_t free, i
        if level == self.depth:
            if rest:
                self._add_product(self.cumulants[leaf - rest], self.moments[rest], ways)
            return 0
        free = self.taken_at(leaf, level) - (level == 0)
        for i in range(free + 1):
            self._add_splits(
                level + 1, leaf, rest + i * self.stages[level].stride,
                self.field.times(ways, self.field.binomial(free, i)),
            )
        return 0

    cdef int _add_product(self, Span a, Span b, kh_vec ways) except -1 nogil:
        """Add ways·a·b to the open polynomial of `results`, where a and b lie too."""
        cdef size_t index
        cdef kh_vec factor
        if a.stop - a.start > b.stop - b.start:
            a, b = b, a
        for index in range(a.start, a.stop):
            factor = self.field.times(self.results.coefficient_of(index)[0], ways)
            self.results.add(self.results, b, self.results.key_of(index), factor)
        return 0


def sparse(job, primes, size_t team, monitor):
    """One batch of a `SparseJob`: the residues of the answers' coefficients, with their keys.

    It runs on one thread, so `team` is ignored.
    """
    factors = [(power, copies) for _, power, copies in job.factors]
    cdef Walk walk = Walk(factors, job.cumulant or job.lower, monitor, job, primes)
    cdef bint cumulant = job.cumulant
    cdef size_t first = 1 if job.lower else walk.leaves - 1
    with nogil:
        walk.descend(0, 0, 0)
        if cumulant:
            walk._logarithm()
    walk.stack = walk.inflow = None  # the payload needs their room
    cdef const Span *answers = walk.cumulants if cumulant else walk.moments
    return walk.results.export(answers + first, walk.leaves - first)


def add_terms(
    Assembly total not None, chunks, bytes payload not None, size_t at, size_t words, size_t width
):
    """Add the integers in `chunks` to `total` as terms, with the keys from byte `at` of `payload`.

    A key has `words` 64-bit words, with `width` bits for each exponent.
    """
    cdef Arena arena = Arena()
    cdef uint64_t *exponents = <uint64_t *>arena.take(total.size + 1, 8)
    cdef const unsigned char *keys = payload
    cdef size_t term, position, per_word = 64 // width
    cdef uint64_t word = 0
    cdef Integers chunk
    for chunk in chunks:
        if at + 8 * words * chunk.count > <size_t>len(payload):
            raise wrong_batch()
        for term in range(chunk.count):
            for position in range(total.size + 1):
                if position % per_word == 0:
                    word = read_word(keys + at + position // per_word * 8)
                exponents[position] = word & (<uint64_t>1 << width) - 1
                word >>= width
            total.push(exponents + 1, chunk.at(term), chunk.width)  # skip x, whose exponent is 0
            at += 8 * words
