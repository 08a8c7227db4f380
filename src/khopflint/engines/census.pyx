"""How many terms a symbolic moment or cumulant has, by random probes of its exponents.

A term comes from a diagram of paths. Each node picks a monomial of its lens's rate, which gives a
name or a number, and a degree that goes to some endpoint. The exponents obey these rules:

- A lens has at least one node, and at most one for each path.
- Above the first endpoint, a lens has at most one node for each path that ends there or later. One
  of its nodes stays below, and if that is its only one, so do those of the lenses before it.
- An endpoint occurs only as the bound of a node of the last lens. To have more degree than such
  nodes give, it must bound one of the lens before too, and so on.
- The nodes that make an endpoint's degree must be there. That is checked for those of degree 1, and
  for the node of a path that has only one.
- A path that shares no node with an earlier one is *apart*. It leaves all its degree on its own
  endpoint, and a cumulant allows few such paths. Any other path may hand degree down.

The rules are necessary, and not quite sufficient. A probe draws the exponents one by one. It
is worth 0 if it breaks a rule, and otherwise 1 over its probability, so the mean is the count
(Knuth, 1975). The draws have a fixed seed.
"""

cimport cython
from cpython.mem cimport PyMem_Calloc, PyMem_Free
from libc.math cimport pow
from libc.stdint cimport int64_t, uint64_t
from libc.string cimport memcpy, memset

from math import gcd

ctypedef int64_t Int

cdef enum:
    NEVER = 1 << 30  # more than any count of nodes


cdef struct Lens:
    Int low, high  # the least and greatest degree of a node
    Int number_low, number_high  # the same for the nodes that pick a number; 0 if none can
    Int last_name
    bint shared  # whether a name of its own is in another lens too
    Int paths, nodes  # how many nodes it can have, and has
    Int unbound  # the most nodes that it can have whose bound a probe has not yet seen
    Int onward  # the same for this lens and all later ones together
    Int above  # the paths of the groups that a probe has passed


cdef struct Name:
    Int low, high
    Int peers  # how many later names have the same lenses
    Int count
    Int *lenses


cdef struct Group:
    bint named
    Int apart
    Int *tails


cdef struct Amount:
    Int nodes, degree


cdef struct Probe:
    double worth
    Int named_nodes, named_degree  # the nodes that picked a name, and their least degree
    Amount least  # of the whole diagram
    Amount shown  # on the named endpoints that it has passed; the fewest nodes that make it
    Amount most  # what the paths that it has passed can have, given those that are apart
    Amount apart  # how many more may be apart, when the most nodes or the most degree are sought
    Int hidden, hidden_paths, hidden_whole  # numeric endpoints: most degree, paths, a path's degree


cdef inline Int clamp(Int x, Int low, Int high) noexcept nogil:
    return max(low, min(x, high))


@cython.final
cdef class Census:
    """For these rates. Each is a sequence of names and numbers, by rising degree."""

    cdef list blocks
    cdef Lens *lenses
    cdef Name *names
    cdef Int d, symbols, top
    cdef Int drop  # the least degree that a path loses by sharing a node
    cdef Int step  # given the names' exponents, total degrees differ by multiples of this
    cdef Int *coins  # the fewest nodes that make each degree below top (top + 1)
    cdef Int *ones  # the same, counting only the nodes of degree 1
    cdef Int *named  # by degree, the nodes that picked a name
    cdef Int *pool  # the same, with all that could pick a number
    cdef Int *unplaced  # by degree, the named nodes with at least that, less those that fit so far
    cdef Int *lone  # by degree, the named nodes that no endpoint is yet known to need
    cdef Int *numeric  # by degree, whether there can be more nodes of it than `named` says
    cdef uint64_t seed
    cdef Probe probe

    def __cinit__(self, rates):
        cdef Lens *lens
        self.blocks, self.d, self.seed = [], len(rates), 1
        self.top, self.drop = max(map(len, rates)), min(map(len, rates))
        self.lenses = <Lens *>self._take(self.d * sizeof(Lens))
        self.named = <Int *>self._take(5 * (self.top + 1) * sizeof(Int))
        self.pool, self.unplaced = self.named + self.top + 1, self.named + 2 * (self.top + 1)
        self.lone, self.numeric = self.named + 3 * (self.top + 1), self.named + 4 * (self.top + 1)
        lenses_of, degrees_of = {}, {}  # by name; None stands for all numbers
        for j, rate in enumerate(rates):
            lens = self.lenses + <Int>j
            lens.high, lens.last_name = len(rate), -1
            for degree, x in enumerate(rate, 1):
                if not x:
                    continue
                lens.low = lens.low or degree
                if isinstance(x, str):
                    lenses_of.setdefault(x, {})[j] = None
                else:
                    x, lens.number_low, lens.number_high = None, lens.number_low or degree, degree
                degrees_of.setdefault(x, set()).add(degree)
        self._make_change(set().union(*degrees_of.values()))
        self._list_names(lenses_of, degrees_of)
        for x, degrees in degrees_of.items():
            for degree in degrees if x is None or len(degrees) > 1 else ():
                self.numeric[degree] = True
        spreads = [x - min(degrees_of[name]) for name in lenses_of for x in degrees_of[name]]
        self.step = gcd(*degrees_of.get(None, ()), *spreads) or 1

    def __dealloc__(self):
        for address in self.blocks or ():
            PyMem_Free(<void *><size_t>address)

    cdef void *_take(self, size_t size) except NULL:
        cdef void *block = PyMem_Calloc(size + 1, 1)
        if block == NULL:
            raise MemoryError
        self.blocks.append(<size_t>block)
        return block

    cdef _make_change(self, degrees):
        cdef Int degree, total, size = self.top * (self.top + 1)
        self.coins = <Int *>self._take(2 * size * sizeof(Int))
        self.ones = self.coins + size
        for total in range(1, size):
            self.coins[total] = self.ones[total] = NEVER
        for degree in degrees:
            for total in range(degree, size):
                self.coins[total] = min(self.coins[total], self.coins[total - degree] + 1)
                self.ones[total] = min(self.ones[total], self.ones[total - degree] + (degree == 1))

    cdef _list_names(self, lenses_of, degrees_of):
        """Those with the fewest lenses come first, so that others do not take their room."""
        cdef Int i, j
        cdef Name *name
        cdef Lens *lens
        order = sorted([(len(own), list(own), x) for x, own in lenses_of.items()])
        self.symbols = len(order)
        self.names = <Name *>self._take(self.symbols * sizeof(Name))
        for i in reversed(range(self.symbols)):
            name = self.names + i
            name.count, own, x = order[i]
            name.low, name.high = min(degrees_of[x]), max(degrees_of[x])
            if i + 1 < self.symbols and own == order[i + 1][1]:
                name.peers, name.lenses = name[1].peers + 1, name[1].lenses
                continue
            name.lenses = <Int *>self._take(name.count * sizeof(Int))
            for j in range(name.count):
                name.lenses[j] = own[j]
                lens = self.lenses + name.lenses[j]
                lens.last_name, lens.shared = max(lens.last_name, i), lens.shared or name.count > 1

    def terms(self, groups, Int probes, Int most):
        """The terms of a quantity with one group of paths for each endpoint, from the first on.

        A group is: whether its endpoint is a name; for each lens, how many of its paths reach it;
        and how many of its paths may be apart. The probes are repeated, up to `most` in all, until
        the standard error is a twentieth.
        """
        cdef Int count = len(groups), g, j, made = 0
        cdef double found = 0, squares = 0, lost = 0
        cdef Group *own = <Group *>PyMem_Calloc(count, sizeof(Group) + self.d * sizeof(Int))
        if own == NULL:
            raise MemoryError
        try:
            for j in range(self.d):
                self.lenses[j].paths = 0
            for g, (named, tails, apart, *_) in enumerate(groups):
                own[g] = Group(named, apart, <Int *>(own + count) + g * self.d)
                for j in range(self.d):
                    own[g].tails[j] = tails[j]
                    self.lenses[j].paths += own[g].tails[j]
            while not made or made < most and squares - found * found / made >= found * found / 400:
                made += probes
                for _ in range(probes):
                    self._draw_names()
                    if self._draw_endpoints(own, count):
                        found += self.probe.worth
                        squares += self.probe.worth * self.probe.worth
                    else:
                        lost += self.probe.worth
        finally:
            PyMem_Free(own)
        # If no probe came through, count as if one of them had.
        return min(max((found or lost / made) / made, 1.0), 1e100)

    cdef Int _draw(self, Int low, Int high, Int total, Int peers) noexcept:
        """From low to high, about as a share of `total` beside `peers` others and a remainder."""
        cdef double width = total - low + 1 + peers / 2.0, power = peers + 1, reach, u
        cdef Int x
        if low >= high:
            return low
        self.seed = self.seed * 6364136223846793005ULL + 1442695040888963407ULL
        u = (self.seed >> 11) / 9007199254740992.0
        if not peers:
            self.probe.worth *= high - low + 1
            return low + <Int>(u * (high - low + 1))
        reach = 1 - pow(1 - (high - low + 1) / width, power)
        x = min(<Int>(width * (1 - pow(1 - u * reach, 1 / power))), high - low)
        self.probe.worth *= reach / (pow(1 - x / width, power) - pow(1 - (x + 1) / width, power))
        return low + x

    cdef void _draw_names(self) noexcept:
        """Begin a probe: draw each name's exponent, and count the nodes that there then can be."""
        cdef Probe *probe = &self.probe
        cdef Int i, j, room, forced, nodes
        cdef Name *name
        cdef Lens *lens
        memset(probe, 0, sizeof(Probe))
        memset(self.named, 0, 3 * (self.top + 1) * sizeof(Int))
        probe.worth, probe.hidden_whole = 1, NEVER
        for j in range(self.d):
            lens = self.lenses + j
            lens.nodes = lens.unbound = lens.onward = lens.above = 0
        for i in range(self.symbols):
            name, room, forced = self.names + i, 0, 0
            for j in range(name.count):
                lens = self.lenses + name.lenses[j]
                room += lens.paths - lens.nodes
                if lens.paths and not (lens.nodes or lens.number_low) and lens.last_name == i:
                    lens.nodes, lens.onward, forced = 1, lens.onward + 1, forced + 1
            nodes = self._draw(forced, room, room, name.peers)
            self._spread(name, nodes - forced)
            self.named[name.high] += nodes
            probe.named_nodes += nodes
            probe.named_degree += name.low * nodes
            for j in range(2, name.low + 1):
                self.unplaced[j] += nodes
            for j in range(max(name.count - 2, 0), name.count):
                self.lenses[name.lenses[j]].unbound += nodes - max(forced - 1, 0)
            self.lenses[name.lenses[name.count - 1]].onward += nodes - forced
        probe.least = Amount(probe.named_nodes, probe.named_degree)
        memcpy(self.pool, self.named, (self.top + 1) * sizeof(Int))
        memcpy(self.lone, self.named, (self.top + 1) * sizeof(Int))
        for j in reversed(range(self.d)):
            lens = self.lenses + j
            if lens.number_low and lens.paths:
                probe.least.nodes += not lens.nodes
                probe.least.degree += lens.number_low * (not lens.nodes)
                self.pool[lens.number_high] += lens.paths - lens.nodes
                lens.onward += lens.paths - lens.nodes
                lens.nodes = lens.paths
            lens.unbound = max(lens.unbound, lens.nodes) - 1
            lens.onward += (lens[1].onward if j < self.d - 1 else 0) - (lens.paths > 0)

    cdef void _spread(self, const Name *name, Int nodes) noexcept:
        """Add nodes to a name's lenses evenly, which leaves the endpoints the most freedom."""
        cdef Int low = 0, high = self.lenses[name.lenses[0]].paths, level, j, needed
        cdef Lens *lens
        while low < high and name.count > 1:  # the highest level that the nodes can fill
            level, needed = (low + high + 1) // 2, 0
            for j in range(name.count):
                lens = self.lenses + name.lenses[j]
                needed += clamp(level, lens.nodes, lens.paths) - lens.nodes
            low, high = (level, high) if needed <= nodes else (low, level - 1)
        for level in range(high, high + 2):
            for j in reversed(range(name.count)):
                lens = self.lenses + name.lenses[j]
                needed = min(clamp(level, lens.nodes, lens.paths) - lens.nodes, nodes)
                lens.nodes, nodes = lens.nodes + needed, nodes - needed

    cdef bint _draw_endpoints(self, const Group *groups, Int count) noexcept:
        """Draw the exponent of each named endpoint, from the last down; whether all rules hold."""
        cdef Probe *probe = &self.probe
        cdef Int g, peers = 0, limit, own, first = self._whole(groups)
        cdef Int total = self._heaviest(self.pool, NULL, NEVER) - first
        cdef Amount free
        for g in range(1, count):
            peers += groups[g].named
        for g in range(count - 1, 0, -1):
            free = self._pass(groups + g)
            if groups[g].named:
                peers -= 1
                limit = self._limit(free, groups[g].tails[0]) - probe.shown.degree
                if self.d == 1 or not groups[g].tails[1]:  # no draw is wasted on paths of one node
                    limit = min(limit, groups[g].tails[0] * self.lenses[0].high)
                own = self._draw(0, limit, max(total - probe.shown.degree, limit), peers)
                if not (self._bind(groups + g, own) and self._show(groups + g, own)):
                    return False
                if probe.shown.nodes > free.nodes:
                    return False
            limit = self._limit(free, probe.hidden_paths) - probe.shown.degree
            probe.hidden = min(probe.hidden, limit) if groups[g].named else limit
        self._pass(groups)
        return self._draw_first(groups, first)

    cdef bint _draw_first(self, const Group *group, Int least) noexcept:
        """The first endpoint takes what is left of the total degree."""
        cdef Probe *probe = &self.probe
        cdef Int nodes = probe.most.nodes + probe.apart.nodes, own, degree
        cdef Int left = self._degree(nodes) - probe.shown.degree
        if group.named:
            least = max(least, probe.least.degree - probe.shown.degree - probe.hidden)
        if least > left:
            return False
        if group.named:
            own = self._draw(least, left, 0, 0)
            left = min(left - own, probe.hidden)
            if not self._show(group, own):
                return False
            if not left and (probe.shown.degree - probe.named_degree) % self.step:
                return False
        nodes = probe.most.nodes + min(
            probe.apart.nodes, probe.hidden_paths, left // probe.hidden_whole
        )
        for degree in range(2, self.top + 1):
            if self.unplaced[degree] > left // degree:
                return False
        return probe.least.nodes <= nodes and probe.shown.degree <= self._degree(nodes)

    cdef Int _degree(self, Int nodes) noexcept:
        """The most degree of a diagram with that many nodes."""
        cdef Int numbers = max(nodes - self.probe.named_nodes, 0)
        return self._heaviest(self.named, NULL, NEVER) + self._heaviest(
            self.pool, self.named, numbers
        )

    cdef Amount _pass(self, const Group *group) noexcept:
        """Take in a group's paths, and return what can now lie above the first endpoint."""
        cdef Probe *probe = &self.probe
        cdef Amount free = Amount(0, 0)
        cdef Int j, ending, nodes = 1
        cdef Lens *lens
        for j in reversed(range(self.d)):
            lens = self.lenses + j
            lens.above += group.tails[j]
            probe.most.nodes += group.tails[j]
            probe.most.degree += group.tails[j] * lens.high
            # Where short paths end, a name could have put more nodes than its even share.
            ending = lens.above - lens[1].above if j < self.d - 1 else 0
            if nodes or ending:
                nodes = clamp(lens.nodes - 1 + ending * lens.shared, 0, lens.above)
            free = Amount(free.nodes + nodes, free.degree + nodes * lens.high)
        probe.most.nodes -= group.tails[0]
        probe.most.degree -= group.tails[0] * self.drop
        probe.apart = Amount(probe.apart.nodes + group.apart, probe.apart.degree + group.apart)
        if not group.named:
            probe.hidden_paths += group.tails[0]
            probe.hidden_whole = clamp(self._whole(group), 1, probe.hidden_whole)
        return free

    cdef Int _limit(self, Amount free, Int paths) noexcept:
        """The most degree on the endpoints passed, if up to `paths` more paths are apart."""
        cdef Probe *probe = &self.probe
        cdef Int nodes = min(free.nodes, probe.most.nodes + min(paths, probe.apart.nodes))
        cdef Int degree = probe.most.degree + min(paths, probe.apart.degree) * self.drop
        return min(self._heaviest(self.pool, NULL, nodes), free.degree, degree)

    cdef bint _bind(self, const Group *group, Int own) noexcept:
        """Take the nodes that must have this group's endpoint as their bound; whether there are."""
        cdef Int length = self.d, j, high = 1
        while not group.tails[length - 1]:
            length -= 1
        if not own or group.tails[length - 1] < group.tails[0]:
            return True
        if group.tails[0] == 1:
            self.probe.most.degree -= self._lost(own, length)
            if length == 1 < own:
                self.lone[own] -= 1
                if self.lone[own] < 0 and not self.numeric[own]:
                    return False
        for j in reversed(range(length)):
            high = max(high, self.lenses[j].high)
            self.lenses[j].onward -= min(length - j, (own + high - 1) // high)
            if self.lenses[j].onward < 0:
                return False
        if length < self.d - 1:  # single lenses are counted only if they are the last two
            return True
        cdef Lens *last = self.lenses + length - 1
        last.unbound -= 1
        if 1 < length == self.d and own > group.tails[0] * last.high:
            last[-1].unbound -= 1
            own -= last[-1].low
            if last[-1].unbound < 0:
                return False
        return last.unbound >= 0 and own >= last.low

    cdef Int _lost(self, Int own, Int length) noexcept:
        """What a path cannot hand down, as the nodes that make `own` could have had more."""
        cdef Int j, kept = 0, whole = 0
        for j in reversed(range(length)):
            whole += self.lenses[j].high
            kept = whole if kept < own else kept
        return max(min(kept, whole - self.drop) - own, 0)

    cdef bint _show(self, const Group *group, Int own) noexcept:
        """Put `own` on a group's endpoint, with as many paths apart as fit; whether it can be."""
        cdef Probe *probe = &self.probe
        cdef Int j, paths, taken, low = 0, high = 0, light = own, heavy = own
        cdef Int large = max(own // self.top - self.top, 0)
        for j in range(self.d):  # the shortest paths first
            low, high = low + self.lenses[j].low, high + self.lenses[j].high
            paths = group.tails[j] - (group.tails[j + 1] if j + 1 < self.d else 0)
            if not paths:
                continue
            taken = min(paths, probe.apart.nodes, light // low)
            light -= taken * low
            probe.most.nodes += taken
            probe.apart.nodes -= taken
            taken = min(paths, probe.apart.degree, heavy // high)
            heavy -= taken * high
            probe.most.degree += taken * self.drop
            probe.apart.degree -= taken
            if taken < paths and probe.apart.degree:  # one more, with some lighter nodes
                probe.most.degree += max(heavy - high + self.drop, 0)
                heavy = 0
        for j in range(2, self.top + 1):
            self.unplaced[j] -= own // j
        self.lone[1] -= self.ones[own - large * self.top]
        if self.lone[1] < 0 and not self.numeric[1]:
            return False
        probe.shown.degree += own
        probe.shown.nodes += large + self.coins[own - large * self.top]
        return probe.shown.degree <= probe.most.degree and probe.shown.nodes <= probe.most.nodes

    cdef Int _whole(self, const Group *group) noexcept:
        """The least degree of a group's longest path."""
        cdef Int j, total = 0
        for j in range(self.d):
            total += self.lenses[j].low * (group.tails[j] > 0)
        return total

    cdef Int _heaviest(self, const Int *counts, const Int *without, Int nodes) noexcept:
        """The most degree that up to so many of the counted nodes have."""
        cdef Int degree, total = 0, taken
        for degree in range(self.top, 0, -1):
            taken = clamp(counts[degree] - (without[degree] if without else 0), 0, nodes)
            total, nodes = total + taken * degree, nodes - taken
        return total
