/* The routines of runs.h, compiled once for each instruction set.
 *
 * The including file defines the register type V, which holds WIDTH doubles; LOAD, STORE, SPLAT,
 * ADD, MUL and ADD_PRODUCT (s + a b); NAME and TARGET; and the function NAME(product).
 *
 * product(a, b, quotient, p) is a b - q p exactly, where q is the integer nearest to `quotient`.
 * The caller passes a b / p, computed with at most three roundings, as `quotient`. Then the result
 * has an absolute value of at most p/2 + |a b| / 2^50, provided that |a b| <= 2^49 p. "Exact
 * arithmetic in doubles" in docs/method.md has the proof.
 *
 * `size` is the number of lanes in a slot, and a `part` of a slot is the lanes of one register.
 */

#define AHEAD 20 /* `meet` prefetches the mirror image of the state this far ahead */
#define INLINE static inline ALWAYS_INLINE TARGET
#define EACH_PART UNROLL for (int part = 0; part < size / WIDTH; part++)
#define GET(slot) LOAD((slot) + part * WIDTH)
#define PUT(slot, x) STORE((slot) + part * WIDTH, x)
#define TIMES(a, b) NAME(product)(a, b, MUL(MUL(a, b), GET(lanes->inverse)), GET(lanes->p))

/* sum += factors[t] * the slot at `source`, for each t below `count`. A loop with a fixed bound and
 * an early exit can be unrolled, which makes a sweep a seventh faster. */
#define ADD_TERMS(count, factors, source) \
    UNROLL for (int t = 0; t < KH_MAX_ORDER - 1; t++) { \
        if ((size_t)t == (count)) \
            break; \
        EACH_PART sum[part] = ADD_PRODUCT(sum[part], SPLAT((factors)[t]), GET(source)); \
    }

/* Set `sum` to the sum of those terms of a state whose sources are in other blocks. */
INLINE void NAME(entering)(V *sum, const double *old, const double *below, const uint32_t *sources,
                           const kh_pattern *pattern, const int size)
{
    EACH_PART sum[part] = GET(old);
    if (below) {
        ADD_TERMS(pattern->lowest, pattern->from_below, below + sources[t])
    }
}

/* Add the ties of the state that is `at` doubles into the run. Its `sources` and `levels` are its
 * own parts of the run's tables. The term from `old` is left out. */
INLINE void NAME(add_ties)(V *sum, const kh_run *run, size_t at, const kh_pattern *pattern,
                           const uint32_t *sources, const uint16_t *levels, const kh_lanes *lanes,
                           const int size)
{
    for (size_t t = 0; t < run->outer_ties; t++) {
        const double *source = run->outer_sources[t] + at, *factor = run->outer_factors[t];
        EACH_PART sum[part] = ADD(sum[part], TIMES(GET(source), GET(factor)));
    }
    for (size_t t = 0, count = pattern->ties[run->below != NULL]; t < count; t++) {
        size_t particle = pattern->tied[t], level = levels[particle];
        const double *source = (level ? run->out : run->below) + sources[particle];
        const double *factor = run->tie_factors + level * run->stride + pattern->tie_factors[t];
        EACH_PART sum[part] = ADD(sum[part], TIMES(GET(source), GET(factor)));
    }
}

/* The hot loop. The factors of a state's terms add up to less than 2^n, so no sum exceeds
 * (2^n - 1)(p/2 + p/2^(n+1)) < 2^53 in absolute value. The product of the sum with x, reduced
 * modulo p, is then at most p/2 + p/2^(n+1) in absolute value again.
 *
 * If `weighted`, the factors of the terms that move one particle add up to at most n. Each of the
 * fewer than n ties is reduced, to less than p. So no sum reaches 2 n p <= 2^53.
 *
 * Most states have the previous state as a source. That term is added last, and from registers, so
 * that the processor can sum the other terms while it is still computing the previous state. */
INLINE void NAME(update)(const kh_run *run, const kh_lanes *lanes, const int weighted,
                         const int size)
{
    const size_t end = run->count * size, inner = run->inner, outer = run->outer;
    const uint32_t *entry = run->table;
    const uint16_t *levels = run->levels;
    const kh_pattern *const patterns = run->patterns;
    const double *const old = run->old, *const below = run->below;
    double *const out = run->out;
    V sum[KH_WIDE / WIDTH], previous[KH_WIDE / WIDTH];
    EACH_PART previous[part] = SPLAT(0);
    for (size_t at = 0; at < end; at += size) {
        const kh_pattern *pattern = patterns + entry[0];
        if (weighted) {
            if (run->old_factor) {
                EACH_PART sum[part] = TIMES(GET(old + at), GET(run->old_factor));
            } else {
                EACH_PART sum[part] = GET(old + at);
            }
            if (below) {
                V factor = SPLAT(pattern->from_below[0]);
                EACH_PART sum[part] = ADD_PRODUCT(sum[part], factor, GET(below + entry[1]));
            }
            NAME(add_ties)(sum, run, at, pattern, entry + 1, levels, lanes, size);
            levels += inner;
        } else {
            NAME(entering)(sum, old + at, below, entry + 1, pattern, size);
        }
        entry += inner + 1;
        ADD_TERMS(outer, run->factors, run->sources[t] + at)
        ADD_TERMS(pattern->higher, pattern->from_within, out + entry[-1 - t])
        V factor = SPLAT(pattern->previous);
        EACH_PART {
            V all = ADD_PRODUCT(sum[part], factor, previous[part]);
            V quotient = MUL(all, GET(lanes->x_over_p));
            previous[part] = NAME(product)(all, GET(lanes->x), quotient, GET(lanes->p));
        }
        EACH_PART PUT(out + at, previous[part]);
    }
}

INLINE void NAME(fetch)(const double *slot, const int size)
{
    for (int lane = 0; lane < size; lane += KH_NARROW) /* each cache line */
        PREFETCH(slot, lane, 0);
}

/* A run's share of the sum over the middle blocks. Each term is below p in absolute value, and
 * p < 2^50. So the sum stays exact if it is reduced, by a product with 1, after every 4 terms. */
INLINE void NAME(meet)(const kh_run *run, const double *images, const size_t *mirror, double ways,
                       double *total, const kh_lanes *lanes, const int size)
{
    const uint32_t *entry = run->table;
    V entering[KH_WIDE / WIDTH], sum[KH_WIDE / WIDTH];
    EACH_PART sum[part] = SPLAT(0);
    for (size_t i = 0; i < AHEAD && i < run->count; i++)
        NAME(fetch)(images + mirror[i], size);
    for (size_t i = 0; i < run->count; i++, entry += run->inner + 1) {
        const kh_pattern *pattern = run->patterns + entry[0];
        if (i + AHEAD < run->count)
            NAME(fetch)(images + mirror[i + AHEAD], size);
        NAME(entering)(entering, run->old + i * size, run->below, entry + 1, pattern, size);
        EACH_PART {
            V counted = TIMES(entering[part], SPLAT(pattern->ways));
            sum[part] = ADD(sum[part], TIMES(counted, GET(images + mirror[i])));
        }
        if (i % 4 == 3)
            EACH_PART sum[part] = TIMES(sum[part], SPLAT(1));
    }
    EACH_PART PUT(total, TIMES(ADD(GET(total), TIMES(sum[part], SPLAT(ways))), SPLAT(1)));
}

#define WITH_LANES(size) \
    static TARGET void NAME(update_##size)(const kh_run *run, const kh_lanes *lanes) \
    { \
        NAME(update)(run, lanes, 0, size); \
    } \
    static TARGET void NAME(weighted_##size)(const kh_run *run, const kh_lanes *lanes) \
    { \
        NAME(update)(run, lanes, 1, size); \
    } \
    static TARGET void NAME(meet_##size)(const kh_run *run, const double *images, \
                                         const size_t *mirror, double ways, double *total, \
                                         const kh_lanes *lanes) \
    { \
        NAME(meet)(run, images, mirror, ways, total, lanes, size); \
    }

WITH_LANES(KH_NARROW)
WITH_LANES(KH_WIDE)

static const kh_run_routines NAME(routines)[2] = {
    {NAME(update_KH_NARROW), NAME(weighted_KH_NARROW), NAME(meet_KH_NARROW)},
    {NAME(update_KH_WIDE), NAME(weighted_KH_WIDE), NAME(meet_KH_WIDE)},
};

#undef V
#undef WIDTH
#undef LOAD
#undef STORE
#undef SPLAT
#undef ADD
#undef MUL
#undef ADD_PRODUCT
#undef NAME
#undef TARGET
