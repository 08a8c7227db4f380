/* Arithmetic modulo four primes at a time, one prime in each 64-bit lane.
 *
 * Every prime is p = 2^52 - c with c < 2^20, so x = (x mod 2^52) + (x >> 52) c modulo p.
 * That step, the fold, takes any 64-bit x below F = 2^52 + 2^32. Every routine returns folded
 * values. Products accept anything below 2^53.
 */
#ifndef KH_LANES_H
#define KH_LANES_H

#include <stddef.h>
#include <stdint.h>

#define KH_LANES 4
#define KH_SHORT 7 /* lines of at most this many steps are grouped by length */

typedef struct { uint64_t lane[KH_LANES]; } kh_vec;
typedef struct { kh_vec p, c; } kh_moduli;

/* One state, in one cache line: its value at this step, and the sum that becomes the next. */
typedef struct { kh_vec value, sum; } kh_cell;

/* The lines of one lens that end at one weight. A line of s steps is s + 1 cell indices.
 * Those with s <= KH_SHORT lie in table[offsets[s - 1] .. offsets[s]); longer ones follow, each
 * after its s. There are `kinds` such ranges. Only the last `live` + 1 cells of a line can be
 * non-zero. */
typedef struct {
    const uint32_t *table;
    const size_t *offsets;
    size_t kinds, live;
} kh_lines;

typedef struct {
    const char *name;
    /* sum[t] += weight * (the sum over i < t of C(t, i) value[i]) along every line; a NULL weight
     * is 1. `edge` is scratch for the longest line and two more. */
    void (*transform)(kh_cell *cells, const kh_lines *lines, const kh_vec *weight, kh_vec *edge,
                      const kh_moduli *mod);
    /* value = sum, sum = 0 */
    void (*settle)(kh_cell *cells, size_t count, const kh_moduli *mod);
    /* y[i] += factor * x[i * stride], for ascending i */
    void (*add_scaled)(kh_vec *y, const kh_vec *x, size_t stride, const kh_vec *factor,
                       size_t count, const kh_moduli *mod);
    /* y[i] = a[i] * b[i * stride], for ascending i */
    void (*multiply)(kh_vec *y, const kh_vec *a, const kh_vec *b, size_t stride, size_t count,
                     const kh_moduli *mod);
    /* y = the sum of a[i] * b[i] */
    void (*dot)(kh_vec *y, const kh_vec *a, const kh_vec *b, size_t count, const kh_moduli *mod);
} kh_routines;

/* The fastest routines that this processor runs, or the portable ones if the environment
 * variable KHOPFLINT_PORTABLE is 1. */
const kh_routines *kh_choose(void);

/* Zeroed memory that starts on a cache line, or NULL; and its release. */
void *kh_allocate(size_t bytes, void **handle);
void kh_release(void *handle, size_t bytes);

#endif
