"""The monomials on which the moments of the fold close, and how its shears connect them.

The shear x += c y, for a product y, sends x^a r to Σ_i C(a, i) c^i x^(a - i) y^i r. So with every
monomial that holds x comes its *image*, in which one x has become y. The image is lighter, and
the monomials are found weight by weight, from the top down.

A monomial's key has its exponents packed into words. Taking the image adds a constant to the key,
which keeps a sorted list sorted. Each weight is therefore a merge of sorted lists, and a shear
later walks through memory in one direction.
"""

cimport cython
from libc.stdint cimport SIZE_MAX, UINT32_MAX, UINT64_MAX, uint32_t, uint64_t
from libc.string cimport memcpy, memset

from ...runtime.budget cimport Arena
from ...runtime.cancellation cimport Monitor

from ...errors import ResourceLimitError


class TooManyEdgesError(Exception):
    """There are more pairs of a monomial and an image than the caller would wait for."""


@cython.final
@cython.no_gc_clear
cdef class Monomials:
    """Monomials of weight up to `top`, closed under the arrivals of one side of the sink.

    They are numbered from the heaviest down, and heavier[w] of them weigh w or more. The last is 1.
    Cell c has the shears from first_shear[c] to first_shear[c + 1]. Shear s changes variable[s],
    and lowers a weight by drop[s]. For the monomials of weight w, holders[w * variables + x] lists
    those with the variable x, and images[w * shears + s] has their images in the same order.

    `edges` counts those images, `additions` the steps of Pascal's rule in all arrivals, and
    `weight` is the sum of all weights.
    """

    def __cinit__(self, list weights, list arrivals, size_t top):
        cdef size_t x, s, bits, used = 0
        cdef uint64_t *offset
        shears = [shear for arrival in arrivals for shear in arrival]
        self.top, self.variables, self.words = top, len(weights), 1
        self.cells, self.shears = len(arrivals), len(shears)
        self.coefficients = [shear.coefficient for shear in shears]
        cdef Arena arena = Arena.__new__(Arena)
        self.arena = arena
        self.places = <Place *>arena.take(self.variables, sizeof(Place))
        for x in range(self.variables):
            bits = int.bit_length(top // weights[x])
            if used + bits > 63:  # so that no key equals the mark of an exhausted source
                self.words, used = self.words + 1, 0
            self.places[x] = Place(self.words - 1, used, (<uint64_t>1 << bits) - 1)
            used += bits
        self.heavier = <size_t *>arena.take(top + 2, sizeof(size_t))
        self.holders = <Holders *>arena.take((top + 1) * self.variables, sizeof(Holders))
        self.images = <uint32_t **>arena.take((top + 1) * self.shears, sizeof(uint32_t *))
        self.first_shear = <size_t *>arena.take(self.cells + 1 + 2 * self.shears, sizeof(size_t))
        self.variable = self.first_shear + self.cells + 1
        self.drop = self.variable + self.shears
        self.offsets = <uint64_t *>arena.take((self.shears + 1) * self.words, sizeof(uint64_t))
        for s, arrival in enumerate(arrivals):
            self.first_shear[s + 1] = self.first_shear[s] + len(arrival)
        for s, shear in enumerate(shears):
            x = self.variable[s] = shear.variable
            self.drop[s], offset = weights[x], self.offsets + s * self.words
            offset[self.places[x].word] -= <uint64_t>1 << self.places[x].shift
            for x in shear.factors:
                self.drop[s] -= <size_t>weights[x]
                offset[self.places[x].word] += <uint64_t>1 << self.places[x].shift

    def __dealloc__(self):
        if self.keys:
            self.forget_keys()

    cdef int close(
        self, Source seeds, const size_t *heavier, size_t most_edges, Monitor monitor
    ) except -1:
        """Find all monomials that the seeds lead to, of which heavier[w] weigh w or more."""
        cdef Arena scratch
        cdef Holders *holders
        cdef Source *sources
        cdef size_t w, s, x, edges, count
        for w in range(self.top, -1, -1):
            edges = count = 0
            for s in range(self.shears):
                if w + self.drop[s] <= self.top:
                    holders = self.holders + (w + self.drop[s]) * self.variables + self.variable[s]
                    edges += holders.at_least[1]
                    count += holders.highest
            self.edges += edges
            if self.edges > most_edges:
                raise TooManyEdgesError
            scratch = Arena.__new__(Arena)
            sources = <Source *>scratch.take(count + 1, sizeof(Source))
            count = self._list_sources(w, sources, <uint32_t *>self.arena.take(edges, 4))
            sources[count] = Source(
                seeds.keys, seeds.indices + heavier[w + 1], seeds.indices + heavier[w],
                self.offsets + self.shears * self.words, seeds.images + heavier[w + 1],
            )
            self._merge(sources, count + 1, monitor)
            self.heavier[w] = self.count
            self.weight += w * (self.count - self.heavier[w + 1])
            tally = <uint32_t *>scratch.take(w + 2, sizeof(uint32_t))
            for x in range(self.variables):
                monitor.check_cancelled()
                self._list_holders(w, x, tally)
        return 0

    cdef size_t exponent(self, size_t monomial, size_t variable) noexcept nogil:
        cdef Place place = self.places[variable]
        return (self.keys[monomial * self.words + place.word] >> place.shift) & place.mask

    cdef void forget_keys(self) noexcept:
        self.arena.budget.release(self.keys, self.room * self.words * sizeof(uint64_t))
        self.keys = NULL

    cdef size_t _list_sources(self, size_t weight, Source *sources, uint32_t *images) noexcept:
        """One for each shear that leads to this weight, and each power of its variable."""
        cdef size_t s, w, a, low, high, count = 0
        cdef Holders holders
        for s in range(self.shears):
            w = weight + self.drop[s]
            if w > self.top:
                continue
            holders = self.holders[w * self.variables + self.variable[s]]
            self.images[w * self.shears + s] = images
            for a in range(1, holders.highest + 1):
                low, high = holders.at_least[a + 1], holders.at_least[a]
                self.additions += high
                if low < high:
                    sources[count] = Source(
                        &self.keys, holders.indices + low, holders.indices + high,
                        self.offsets + s * self.words, images + low,
                    )
                    count += 1
            images += holders.at_least[1]
        return count

    cdef int _merge(self, Source *sources, size_t count, Monitor monitor) except -1:
        """Append the keys of all sources in order, each once, by a tournament among their heads.

        Source i is leaf count + i of the tree, and every node names the least head below it.
        """
        cdef Arena scratch = Arena.__new__(Arena)
        cdef size_t i, winner, words = self.words, first = self.count
        cdef uint64_t *heads = <uint64_t *>scratch.take(count * words, sizeof(uint64_t))
        cdef size_t *tree = <size_t *>scratch.take(2 * count, sizeof(size_t))
        cdef uint64_t *head
        with nogil:
            for i in range(count):
                read_head(heads + i * words, sources + i, words)
                tree[count + i] = i
            for i in range(count - 1, 0, -1):
                tree[i] = least(heads, words, tree[2 * i], tree[2 * i + 1])
            while heads[tree[1] * words] != UINT64_MAX:
                winner = tree[1]
                head = heads + winner * words
                if self.count == first or precedes(
                    self.keys + (self.count - 1) * words, head, words
                ):
                    monitor.check_cancelled()
                    self._append(head)
                sources[winner].images[0] = self.count - 1
                sources[winner].images += 1
                sources[winner].indices += 1
                read_head(head, sources + winner, words)
                i = count + winner
                while i > 1:
                    winner = least(heads, words, winner, tree[i ^ 1])
                    i >>= 1
                    tree[i] = winner
        return 0

    cdef int _append(self, const uint64_t *key) except -1 nogil:
        cdef size_t room = self.room + self.room // 4 + 64, size = self.words * sizeof(uint64_t)
        if self.count == self.room:
            with gil:
                if room > UINT32_MAX:
                    raise ResourceLimitError("the fold is limited to 2^32 monomials; lower k or n")
                self.keys = <uint64_t *>self.arena.budget.resize(
                    self.keys, self.room * size, room * size
                )
                self.room = room
        memcpy(self.keys + self.count * self.words, key, size)
        self.count += 1
        return 0

    cdef int _list_holders(self, size_t weight, size_t variable, uint32_t *tally) except -1:
        """A counting sort by the variable's exponent, which is at most the weight."""
        cdef Holders *holders = self.holders + weight * self.variables + variable
        cdef size_t i, a, start = self.heavier[weight + 1], stop = self.heavier[weight]
        memset(tally, 0, (weight + 2) * sizeof(uint32_t))
        with nogil:
            for i in range(start, stop):
                tally[self.exponent(i, variable)] += 1
        for a in range(weight, 0, -1):
            tally[a] += tally[a + 1]
            if tally[a] and not holders.highest:
                holders.highest = a
        holders.at_least = <uint32_t *>self.arena.take(holders.highest + 2 + tally[1], 4)
        holders.indices = holders.at_least + holders.highest + 2
        memcpy(holders.at_least, tally, (holders.highest + 2) * sizeof(uint32_t))
        with nogil:
            for i in range(start, stop):
                a = self.exponent(i, variable)
                if a:
                    holders.indices[tally[a + 1]] = i
                    tally[a + 1] += 1
        return 0


cdef inline void read_head(uint64_t *head, const Source *source, size_t words) noexcept nogil:
    cdef size_t i
    if source.indices == source.end:
        head[0] = UINT64_MAX
        return
    for i in range(words):
        head[i] = source.keys[0][source.indices[0] * words + i] + source.offset[i]


cdef inline bint precedes(const uint64_t *a, const uint64_t *b, size_t words) noexcept nogil:
    """Whether a < b. It does not branch on the keys, since no predictor could guess them."""
    cdef size_t i
    cdef bint less = a[words - 1] < b[words - 1]
    for i in range(words - 1, 0, -1):
        less = (a[i - 1] < b[i - 1]) | ((a[i - 1] == b[i - 1]) & less)
    return less


cdef inline size_t least(const uint64_t *heads, size_t words, size_t i, size_t j) noexcept nogil:
    return j ^ ((i ^ j) & -<size_t>precedes(heads + i * words, heads + j * words, words))


@cython.final
cdef class Fold:
    """The monomials that the orders up to n need, `before` and `after` the sink.

    powers[n - j] is the count to the power j, among those after. The monomials without a late
    variable keep their means when the sink arrives. The i-th of these is shared_before[i] before it
    and shared_after[i] after it, and shared_heavier[w] of them weigh w or more.
    """

    def __cinit__(self, process, size_t n, Monitor monitor not None, size_t most_edges=SIZE_MAX):
        cdef size_t d = process.weights[0], top = d * n, i, w, x, count = 0
        cdef Monomials after = Monomials(process.weights, process.after, top)
        cdef Monomials before = Monomials(process.weights, process.before, top)
        cdef Arena arena = Arena.__new__(Arena)
        self.d, self.n, self.before, self.after, self.arena = d, n, before, after, arena

        cdef uint64_t *keys = <uint64_t *>arena.take((n + 1) * after.words, sizeof(uint64_t))
        cdef uint32_t *orders = <uint32_t *>arena.take(n + 1, sizeof(uint32_t))
        cdef size_t *heavier = <size_t *>arena.take(top + 2, sizeof(size_t))
        self.powers = <uint32_t *>arena.take(n + 1, sizeof(uint32_t))
        for i in range(n + 1):
            keys[i * after.words], orders[n - i] = i, i  # the count's exponent is the lowest field
        for w in range(top + 1):
            heavier[w] = (top - w) // d + 1
        after.close(Source(&keys, orders, NULL, NULL, self.powers), heavier, most_edges, monitor)

        cdef uint64_t *late = <uint64_t *>arena.take(after.words, sizeof(uint64_t))
        for x in process.late:
            late[after.places[x].word] |= after.places[x].mask << after.places[x].shift
        self.shared_after = <uint32_t *>arena.take(after.count, sizeof(uint32_t))
        self.shared_heavier = <size_t *>arena.take(top + 2, sizeof(size_t))
        with nogil:
            for w in range(top, -1, -1):
                for i in range(after.heavier[w + 1], after.heavier[w]):
                    if not overlap(after.keys + i * after.words, late, after.words):
                        self.shared_after[count] = i
                        count += 1
                self.shared_heavier[w] = count
        self.shared_before = <uint32_t *>arena.take(count, sizeof(uint32_t))
        before.close(
            Source(&after.keys, self.shared_after, NULL, NULL, self.shared_before),
            self.shared_heavier, most_edges - after.edges, monitor,
        )
        after.forget_keys()
        before.forget_keys()


cdef inline bint overlap(const uint64_t *a, const uint64_t *b, size_t words) noexcept nogil:
    cdef size_t i
    for i in range(words):
        if a[i] & b[i]:
            return True
    return False
