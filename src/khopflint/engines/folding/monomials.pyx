"""The monomials whose means the fold needs, and how the shears of segments.py connect them.

A shear x += γy changes one variable x, where γ is a number and y is a product of variables. With u
for the other factors of a monomial, it sends

    x^a u    to    Σ_i C(a, i) γ^i x^(a - i) y^i u.

So with every monomial x^a u, a > 0, the fold needs its *image* x^(a - 1) y u. The *weight* of a
monomial is the sum of the weights of its factors. An image weighs less than its monomial, so the
monomials are found weight by weight, from the heaviest down.

A monomial's *key* has its exponents packed into 64-bit words. Taking the image adds a constant to
the key, which keeps a sorted list sorted. So the monomials of each weight come from a merge of
sorted lists, and applying a shear later walks through memory in one direction.
"""

cimport cython
from libc.stdint cimport SIZE_MAX, UINT32_MAX, UINT64_MAX, uint32_t, uint64_t
from libc.string cimport memcpy, memset

from ...runtime.budget cimport Arena
from ...runtime.cancellation cimport Monitor

from ...errors import ResourceLimitError


class TooManyEdgesError(Exception):
    """There are more than `most_edges` edges, which are pairs of a monomial and an image."""


@cython.final
@cython.no_gc_clear
cdef class Monomials:
    """Monomials of weight up to `top`, with all their images under the shears of `arrivals`.

    The arrivals are those of one side of the sink. The monomials are numbered from the heaviest
    down, so the last is the constant 1.

        heavier[w]                  the number of monomials of weight w or more
        first_shear[c]              the first shear of cell c; its last is first_shear[c + 1] - 1
        variable[s]                 the variable that shear s changes
        drop[s]                     the weight that a monomial loses in its image under shear s
        holders[w * variables + x]  the monomials of weight w that contain the variable x
        images[w * shears + s]      the images of the holders of variable[s], in the same order

    `count` is the number of monomials, and `weight` is the sum of their weights. `edges` is the
    number of entries in all the lists of images. `additions` is the number of additions that
    Pascal's rule takes to apply every arrival once.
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
            if used + bits > 63:  # so that no word is UINT64_MAX, which marks an exhausted source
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
        """Store the monomials in `seeds`, their images, the images of those images, and so on.

        The seeds are listed from the heaviest down, and heavier[w] of them weigh w or more. The
        index that each seed gets is written to `seeds.images`.
        """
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
        """Fill `sources` with the sorted lists of images of this weight, and return their number.

        There is a list for each shear that leads to this weight, and each exponent of its variable.
        `images` is the storage for the indices that the merge will give them.
        """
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

        The *head* of a source is its next key. Source i is leaf count + i of the tree, and every
        node of the tree holds the source with the least head below it.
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
        """Build the `Holders` of one weight and variable, by a counting sort on the exponent.

        The exponent is at most the weight, so `tally` is scratch for weight + 2 entries.
        """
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
    """Write the next key of `source` to `head`, or the mark UINT64_MAX if it has none left."""
    cdef size_t i
    if source.indices == source.end:
        head[0] = UINT64_MAX
        return
    for i in range(words):
        head[i] = source.keys[0][source.indices[0] * words + i] + source.offset[i]


cdef inline bint precedes(const uint64_t *a, const uint64_t *b, size_t words) noexcept nogil:
    """Whether key a is below key b. It avoids branches on the keys, which are unpredictable."""
    cdef size_t i
    cdef bint less = a[words - 1] < b[words - 1]
    for i in range(words - 1, 0, -1):
        less = (a[i - 1] < b[i - 1]) | ((a[i - 1] == b[i - 1]) & less)
    return less


cdef inline size_t least(const uint64_t *heads, size_t words, size_t i, size_t j) noexcept nogil:
    """Whichever of the sources i and j has the lower head, chosen without a branch."""
    return j ^ ((i ^ j) & -<size_t>precedes(heads + i * words, heads + j * words, words))


@cython.final
cdef class Fold:
    """The monomials that the orders up to n need, `before` and `after` the sink arrives.

    powers[n - j] is the index in `after` of σ^j, where σ is the count.

    A monomial of `after` is *shared* if it has none of the process's `late` variables. It then
    keeps its mean when the sink arrives; the others have the mean 0 at that time. Shared monomial i
    has the index shared_before[i] in `before`, and shared_after[i] in `after`. They are listed from
    the heaviest down, and shared_heavier[w] of them weigh w or more.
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
            keys[i * after.words], orders[n - i] = i, i  # σ's exponent is in a key's lowest bits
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
