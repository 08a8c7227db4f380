/* The routines of simd.h, compiled once for each instruction set. simd.h defines the prime p, the
 * number c, the bound F on a reduced value, and slots, lines, weights and tiles.
 *
 * The including file defines:
 * - V, the type of a register; WIDTH, the lanes in a register; and REGISTERS, their number;
 * - the operations LOAD, STORE, SPLAT, ADD, SUB, AND, SHL, SHR, and MUL, which multiplies the low
 *   32 bits of two values;
 * - NAME, which adds the set's prefix to a name; LABEL, its name as text; and TARGET, the attribute
 *   that lets a function use the set;
 * - with 52-bit products, also ADD_LOW, ADD_HIGH and MIN.
 *
 * A register may hold fewer lanes than a vector. So each routine runs once for each `part` of the
 * vectors, which is the WIDTH lanes from lane `part` on.
 */

#define INLINE static inline ALWAYS_INLINE TARGET
#define EACH_PART for (int part = 0; part < KH_LANES; part += WIDTH)
#define GET(vec) LOAD((vec).lane + part)
#define PUT(vec, x) STORE((vec).lane + part, x)
#define LOW(x, bits) AND(x, SPLAT(((uint64_t)1 << (bits)) - 1))
#define REDUCE(x) NAME(reduce)(x, c)
#define WEIGHT(line) ((line)[0] >> KH_LENS_BITS)
#define LENS(line) ((line)[0] & ((1u << KH_LENS_BITS) - 1))

/* A *block* is a stretch of a line whose values are held in registers together. A reduced value can
 * be doubled 11 times within 64 bits, and 11 values fit in 16 registers. */
#define BLOCK 11
#define LARGEST_BLOCK (REGISTERS / 16 * BLOCK)

#include "simd_products.h"

/* Adds x to a slot's sum, or x * factor if `scaled`, and does not reduce the sum.
 *
 * With d lenses and the order n, the sum gets a term from at most min(d, n) lines. That is at most
 * 17, because a job has C(n + d, d) < 2^32 states. A term must be below (2^7 + 2) F, so that the
 * sum fits in 64 bits. If `scaled`, the product is reduced, so x may be any 64-bit value. */
INLINE void NAME(deposit)(kh_slot *slot, V x, const int scaled, V factor, V c, int part)
{
    if (scaled)
        x = NAME(product)(REDUCE(x), factor, SPLAT(0), c);
    PUT(slot->sum, ADD(GET(slot->sum), x));
}

/* The transform along all the tile's lines of the length `steps`, which is at most KH_SHORT.
 *
 * Pascal's rule, x[t] += x[t - 1] for t >= r in rounds r = 1, 2, ..., leaves the sum over
 * i <= t of C(t, i) x[i] in x[t]. The slot's own value, the term i = t, is then subtracted. */
INLINE void NAME(short_lines)(kh_slot *slots, const kh_slot *next, const kh_tile *tile,
                              const int steps, size_t floor, const int scaled,
                              const kh_vec *factors, V c, int part)
{
    const uint32_t *line = tile->kinds[steps], *end = tile->kinds[steps + 1];
    for (; line < end && WEIGHT(line) > floor; line += steps + 2) {
        V x[KH_SHORT + 1], own[KH_SHORT + 1], factor = scaled ? GET(factors[LENS(line)]) : c;
        kh_slot *slot[KH_SHORT + 1];
        UNROLL for (int t = 0; t <= steps; t++) {
            slot[t] = slots + line[t + 1];
            x[t] = own[t] = GET(slot[t]->value);
            PREFETCH(next, line[t + 1], 1);
        }
        UNROLL for (int r = 1; r <= steps; r++)
            UNROLL for (int t = steps; t >= r; t--)
                x[t] = ADD(x[t], x[t - 1]);
        UNROLL for (int t = 1; t <= steps; t++)
            NAME(deposit)(slot[t], SUB(x[t], own[t]), scaled, factor, c, part);
    }
}

/* One round of Pascal's rule, on a block whose values all take part in that round. *edge is the
 * value just before the block, or is ignored for a line's `leading` block, which has 0 before it.
 * *edge receives the block's last value from before the round, for the next block to use. */
INLINE void NAME(round)(V *x, const int size, const int leading, const int reducing, kh_vec *edge,
                        V c, int part)
{
    V before = leading ? SPLAT(0) : GET(*edge);
    PUT(*edge, x[size - 1]);
    UNROLL for (int i = size - 1; i >= 0; i--) {
        x[i] = ADD(x[i], i ? x[i - 1] : before);
        if (reducing)
            x[i] = REDUCE(x[i]);
    }
}

/* The hot loop: all rounds of Pascal's rule on one block, which is held in registers throughout.
 * The block is the values of a line at the positions from `start` up to start + size.
 *
 * edge[r] is the value at position start - 1 before round r, which is taken as 0 for the leading
 * block; on return it is this block's last value before round r. All blocks of a line are reduced
 * after the same rounds, those congruent to start + size modulo BLOCK, so in between no x or edge
 * exceeds 2^BLOCK F < 2^64. */
INLINE void NAME(rounds)(V *x, size_t start, const int size, const int leading, kh_vec *edge, V c,
                         int part)
{
    size_t r = 1;
    for (size_t stop = (start + size - 1) % BLOCK + 1; r <= start; stop += BLOCK) {
        for (size_t last = stop <= start ? stop - 1 : start; r <= last; r++)
            NAME(round)(x, size, leading, 0, edge + r, c, part);
        if (stop <= start)
            NAME(round)(x, size, leading, 1, edge + r++, c, part);
    }
    UNROLL for (int round = 1; round <= size; round++) {
        PUT(edge[start + round], x[size - 1]);
        UNROLL for (int i = size - 1; i >= round; i--) {
            x[i] = ADD(x[i], x[i - 1]);
            if (round == size - BLOCK)
                x[i] = REDUCE(x[i]);
        }
    }
}

/* The transform on one block of a long line: load the values, run `rounds`, and deposit each result
 * less the slot's own value. To keep within the bound of `deposit`, an unscaled result is reduced
 * first if it has been through more than 7 rounds since its last reduction. */
INLINE void NAME(block)(kh_slot *slots, const uint32_t *line, const kh_slot *next, size_t ahead,
                        size_t start, const int size, const int leading, const int scaled,
                        const kh_vec *factor, kh_vec *edge, V twice_p, V c, int part)
{
    V x[LARGEST_BLOCK];
    UNROLL for (int i = 0; i < size; i++) {
        x[i] = GET(slots[line[start + i]].value);
        PREFETCH(next, line[start + i + ahead], 1);
    }
    NAME(rounds)(x, start, size, leading, edge, c, part);
    UNROLL for (int i = leading; i < size; i++) {
        kh_slot *slot = slots + line[start + i];
        V total = !scaled && (i + 2 * BLOCK - size) % BLOCK > 7 ? REDUCE(x[i]) : x[i];
        V gain = ADD(total, SUB(twice_p, GET(slot->value)));
        NAME(deposit)(slot, gain, scaled, scaled ? GET(*factor) : c, c, part);
    }
}

#define SHORT_LINES(s) NAME(short_lines)(slots, next, tile, s, floor, scaled, factors, c, part);
#define RUN_BLOCK(size, leading) \
    NAME(block)(slots, line, early, ahead, start, size, leading, scaled, factor, edge, twice_p, \
                c, part)
#define LEADING_CASE(s) case s: RUN_BLOCK(s, 1); break;

/* The transform along all the tile's lines: the long lines block by block, and then the short ones.
 * A long line starts at its first slot whose weight is at least `floor`, as earlier slots are 0. */
INLINE void NAME(all_lines)(kh_slot *slots, const kh_slot *next, const kh_tile *tile, size_t floor,
                            const int scaled, const kh_vec *factors, kh_vec *edge,
                            const kh_moduli *mod, int part)
{
    V c = GET(mod->c), twice_p = SHL(GET(mod->p), 1);
    const uint32_t *line = tile->kinds[KH_SHORT + 1], *end = tile->kinds[KH_KINDS];
    while (line < end && WEIGHT(line) > floor) {
        const kh_vec *factor = scaled ? factors + LENS(line) : NULL;
        size_t steps = line[1], live = WEIGHT(line) - floor;
        size_t start = steps > live ? steps - live : 0, size = (steps - start) % BLOCK + 1;
        line += 2;
        /* The blocks prefetch the slots of the next long line, with the two lines aligned at their
         * ends. The last long line prefetches its own slots in the tile at `next` instead. */
        size_t ahead = line + steps + 1 < end ? line[steps + 2] + 3 : 0;
        const kh_slot *early = ahead ? slots : next;
        switch (size) {
            LEADING_CASE(1) LEADING_CASE(2) LEADING_CASE(3) LEADING_CASE(4)
            LEADING_CASE(5) LEADING_CASE(6) LEADING_CASE(7) LEADING_CASE(8)
            LEADING_CASE(9) LEADING_CASE(10) LEADING_CASE(11)
        }
        start += size;
        if (LARGEST_BLOCK > BLOCK && (steps + 1 - start) % LARGEST_BLOCK) {
            RUN_BLOCK(BLOCK, 0);
            start += BLOCK;
        }
        for (; start <= steps; start += LARGEST_BLOCK)
            RUN_BLOCK(LARGEST_BLOCK, 0);
        line += steps + 1;
    }
    SHORT_LINES(7) SHORT_LINES(6) SHORT_LINES(5) SHORT_LINES(4)
    SHORT_LINES(3) SHORT_LINES(2) SHORT_LINES(1)
}

static TARGET void NAME(transform)(kh_slot *slots, const kh_slot *next, const kh_tile *tile,
                                   size_t floor, const kh_vec *factors, kh_vec *edge,
                                   const kh_moduli *mod)
{
    EACH_PART {
        if (factors)
            NAME(all_lines)(slots, next, tile, floor, 1, factors, edge, mod, part);
        else /* a copy without products */
            NAME(all_lines)(slots, next, tile, floor, 0, NULL, edge, mod, part);
    }
}

static TARGET void NAME(settle)(kh_slot *slots, const kh_tile *tile, size_t floor, kh_vec *total,
                                const kh_vec *factor, const kh_moduli *mod)
{
    EACH_PART {
        V c = GET(mod->c);
        const uint32_t *line = tile->kinds[0], *end = tile->kinds[1];
        for (; line < end && WEIGHT(line) >= floor; line += 2) {
            size_t i = line[1];
            V x = GET(slots[i].sum);
            x = REDUCE(x);
            PUT(slots[i].value, x);
            PUT(slots[i].sum, SPLAT(0));
            if (total)
                PUT(total[i], NAME(product)(x, GET(*factor), GET(total[i]), c));
        }
    }
}

/* The first count % BLOCK values are transformed in memory, and the rest in whole blocks. */
static TARGET void NAME(pascal)(kh_vec *y, size_t count, kh_vec *edge, const kh_moduli *mod)
{
    EACH_PART {
        V c = GET(mod->c), x[BLOCK];
        size_t start = count % BLOCK;
        for (size_t r = 1; r <= start; r++) {
            PUT(edge[r], GET(y[start - 1]));
            for (size_t t = start - 1; t >= r; t--)
                PUT(y[t], ADD(GET(y[t]), GET(y[t - 1])));
        }
        for (size_t t = 0; t < start; t++)
            PUT(y[t], REDUCE(GET(y[t])));
        for (; start < count; start += BLOCK) {
            UNROLL for (int i = 0; i < BLOCK; i++)
                x[i] = GET(y[start + i]);
            NAME(rounds)(x, start, BLOCK, 0, edge, c, part);
            UNROLL for (int i = 0; i < BLOCK; i++)
                PUT(y[start + i], REDUCE(x[i]));
        }
    }
}

static TARGET void NAME(add)(kh_vec *y, const kh_vec *a, const kh_vec *b, int negative,
                             size_t count, const kh_moduli *mod)
{
    EACH_PART {
        V c = GET(mod->c), twice_p = SHL(GET(mod->p), 1);
        for (size_t i = 0; i < count; i++) {
            V x = ADD(GET(a[i]), negative ? SUB(twice_p, GET(b[i])) : GET(b[i]));
            PUT(y[i], REDUCE(x));
        }
    }
}

static TARGET void NAME(add_scaled)(kh_vec *y, const kh_vec *x, const kh_vec *factor, size_t count,
                                    const kh_moduli *mod)
{
    EACH_PART {
        V c = GET(mod->c), f = GET(*factor);
        for (size_t i = 0; i < count; i++)
            PUT(y[i], NAME(product)(GET(x[i]), f, GET(y[i]), c));
    }
}

static TARGET void NAME(add_indexed)(kh_vec *y, const uint32_t *to, const uint32_t *from,
                                     const kh_vec *factor, size_t count, const kh_moduli *mod)
{
    EACH_PART {
        V c = GET(mod->c), f = factor ? GET(*factor) : c;
        for (size_t i = 0; i < count; i++) {
            V x = GET(y[from[i]]), old = GET(y[to[i]]), sum = ADD(old, x);
            PUT(y[to[i]], factor ? NAME(product)(x, f, old, c) : REDUCE(sum));
        }
    }
}

static TARGET void NAME(scatter)(kh_vec *const *y, const kh_vec *x, size_t stride,
                                 const kh_vec *factor, size_t count, const kh_moduli *mod)
{
    EACH_PART {
        V c = GET(mod->c), f = GET(*factor);
        for (size_t i = 0; i < count; i++) {
            const kh_vec *source = (const kh_vec *)((const char *)x + i * stride);
            PUT(*y[i], NAME(product)(GET(*source), f, GET(*y[i]), c));
        }
    }
}

static TARGET void NAME(multiply)(kh_vec *y, const kh_vec *a, const kh_vec *b, size_t stride,
                                  size_t count, const kh_moduli *mod)
{
    EACH_PART {
        V c = GET(mod->c);
        for (size_t i = 0; i < count; i++)
            PUT(y[i], NAME(product)(GET(a[i]), GET(b[i * stride]), SPLAT(0), c));
    }
}

INLINE V NAME(strided_dot)(const kh_vec *a, size_t stride, const kh_vec *b, size_t count, V c,
                           int part)
{
    V total = SPLAT(0);
    for (size_t i = 0; i < count;) {
        V sums[3] = {SPLAT(0), SPLAT(0), SPLAT(0)};
        for (size_t end = count - i < 512 ? count : i + 512; i < end; i++)
            NAME(accumulate)(sums, GET(a[i * stride]), GET(b[i]), c);
        V sum = NAME(collect)(sums, c);
        total = i <= 512 ? sum : REDUCE(ADD(total, sum));
    }
    return total;
}

static TARGET void NAME(dot)(kh_vec *y, const kh_vec *a, const kh_vec *b, size_t count,
                             const kh_moduli *mod)
{
    EACH_PART PUT(*y, NAME(strided_dot)(a, 1, b, count, GET(mod->c), part));
}

static TARGET void NAME(dots)(kh_vec *y, size_t y_stride, const kh_vec *a, size_t row_stride,
                              size_t stride, const kh_vec *b, size_t rows, size_t count,
                              const kh_moduli *mod)
{
    EACH_PART {
        V c = GET(mod->c);
        for (size_t r = 0; r < rows; r++)
            PUT(y[r * y_stride], NAME(strided_dot)(a + r * row_stride, stride, b, count, c, part));
    }
}

/* y += `value` in all rows of a term, where `value` is an expression in the term's vector v. */
#define ADD_ROWS(value) \
    for (size_t r = 0; r < term.rows; r++, x += term.length, row += term.stride) \
        for (size_t i = 0; i < term.length; i++) { \
            V v = GET(x[i]); \
            PUT(row[i], ADD(GET(row[i]), value)); \
        }

/* The sums in y are not reduced after each term. None exceeds `load` times F, and 4095 F < 2^64. A
 * small factor adds itself to `load`. Any other factor adds 1, since its product is reduced. */
static TARGET void NAME(combine)(kh_vec *y, size_t size, const kh_term *terms, size_t count,
                                 const kh_moduli *mod)
{
    EACH_PART {
        V c = GET(mod->c);
        uint64_t load = 0;
        for (size_t i = 0; i < size; i++)
            PUT(y[i], SPLAT(0));
        for (size_t t = 0; t < count; t++) {
            const kh_term term = terms[t];
            const kh_vec *x = term.x;
            kh_vec *row = y + term.start;
            V f = term.small ? SPLAT(term.small) : GET(*term.factor);
            if (term.small == 1)
                ADD_ROWS(v)
            else if (term.small)
                ADD_ROWS(ADD(MUL(v, f), SHL(MUL(SHR(v, 32), f), 32)))
            else
                ADD_ROWS(NAME(product)(v, f, SPLAT(0), c))
            load += term.small ? term.small : 1;
            if (t + 1 == count || load + KH_SMALL > 4095) {
                for (size_t i = 0; i < size; i++)
                    PUT(y[i], REDUCE(GET(y[i])));
                load = 1;
            }
        }
    }
}

static const kh_routines NAME(routines) = {
    LABEL, NAME(transform), NAME(settle), NAME(pascal), NAME(add), NAME(add_scaled),
    NAME(add_indexed), NAME(scatter), NAME(multiply), NAME(dot), NAME(dots), NAME(combine),
};

#undef NAME
#undef LABEL
#undef TARGET
#undef REGISTERS
