/* Arithmetic modulo four primes at a time, one prime in each 64-bit lane of a vector.
 *
 * Every prime is p = 2^52 - c with c < 2^20, so x = (x mod 2^52) + (x >> 52) c modulo p.
 * To *reduce* x is to replace it with that sum, which takes any 64-bit x below F = 2^52 + 2^32.
 * A reduced value may thus still exceed p. Every routine returns reduced values, except for the
 * sums that `transform` leaves to `settle`. The factors of a product may be anything up to 2p.
 *
 * `transform` and `settle` together make one step of the generator; see docs/method.md. There a
 * *line* is a sequence of states along which one lens acts as a binomial transform. Each state has
 * a *weight*, which rises by 1 from each state of a line to the next. A line of s + 1 states has
 * the *length* s, which the code calls `steps`.
 */
#ifndef KH_SIMD_H
#define KH_SIMD_H

#include <stddef.h>
#include <stdint.h>

#define KH_LANES 4
#define KH_SHORT 7 /* lines of at most this length are grouped by length */
#define KH_KINDS (KH_SHORT + 2)
#define KH_LENS_BITS 12 /* the low bits of a line's header, which hold the index of its lens */
#define KH_SMALL 2048   /* the largest factor that `combine` multiplies by without reducing */

typedef struct { uint64_t lane[KH_LANES]; } kh_vec;
typedef struct { kh_vec p, c; } kh_moduli;

/* The storage of one state, which fills one cache line: the state's value at this step of the
 * generator, and the sum that becomes its value at the next step. */
typedef struct { kh_vec value, sum; } kh_slot;

/* A *tile* is a set of slots, with a table of the lines that lie wholly among them.
 *
 * In the table, a line of length s is a header and then the indices of its s + 1 slots. The header
 * is the weight of its last slot, shifted left by KH_LENS_BITS, plus the index of its lens.
 * These weights, and `floor` below, may leave out a constant that is common to the whole tile.
 *
 * The lines are grouped into *kinds*, and kind i lies from kinds[i] up to kinds[i + 1]. A line with
 * s <= KH_SHORT is of kind s, and kind 0 lists every slot once, as a line of length 0. Longer lines
 * are of the last kind, and have s as an extra word after the header. Within a kind, the lines are
 * sorted by the weight in their headers, the highest first. */
typedef struct { const uint32_t *kinds[KH_KINDS + 1]; } kh_tile;

/* A term of `combine`: a factor times the reduced vectors at `x`, which are `rows` consecutive rows
 * of `length` vectors. Row r is added to the sum from its index `start + r * stride` on. The
 * factor is `small`, which is at most KH_SMALL; or if that is 0, it is the vector at `factor`. */
typedef struct {
    const kh_vec *x;
    size_t start, rows, length, stride;
    uint64_t small;
    const kh_vec *factor;
} kh_term;

/* The routines of one instruction set. In `transform` and `settle`, the slots of weight below
 * `floor` must be 0, and they stay 0. */
typedef struct {
    const char *name;
    /* Along every line of the tile, with its slots numbered t = 0, 1, ...:
     *     sum[t] += factors[lens] * (the sum over i < t of C(t, i) value[i]).
     * If `factors` is NULL, every factor is 1. `edge` is scratch for s + 2 vectors, where s is the
     * greatest length of a line. `next` is only for prefetching: it is the `slots` of the next
     * call, whose tile is taken to be like this one. */
    void (*transform)(kh_slot *slots, const kh_slot *next, const kh_tile *tile, size_t floor,
                      const kh_vec *factors, kh_vec *edge, const kh_moduli *mod);
    /* For every slot i of the tile: value = sum, reduced, and sum = 0. Then, unless `total` is
     * NULL, total[i] += factor * value. */
    void (*settle)(kh_slot *slots, const kh_tile *tile, size_t floor, kh_vec *total,
                   const kh_vec *factor, const kh_moduli *mod);
    /* x[t] = the sum over i <= t of C(t, i) x[i], for t < count. `edge` is scratch for count + 1
     * vectors. */
    void (*pascal)(kh_vec *x, size_t count, kh_vec *edge, const kh_moduli *mod);
    /* y[i] = a[i] + b[i], or a[i] - b[i] if `negative`; a and b are reduced */
    void (*add)(kh_vec *y, const kh_vec *a, const kh_vec *b, int negative, size_t count,
                const kh_moduli *mod);
    /* y[i] += factor * x[i], for ascending i */
    void (*add_scaled)(kh_vec *y, const kh_vec *x, const kh_vec *factor, size_t count,
                       const kh_moduli *mod);
    /* y[to[i]] += factor * y[from[i]], for ascending i; a NULL factor is 1 */
    void (*add_indexed)(kh_vec *y, const uint32_t *to, const uint32_t *from, const kh_vec *factor,
                        size_t count, const kh_moduli *mod);
    /* *y[i] += factor * (the vector that lies i * stride bytes after x) */
    void (*scatter)(kh_vec *const *y, const kh_vec *x, size_t stride, const kh_vec *factor,
                    size_t count, const kh_moduli *mod);
    /* y[i] = a[i] * b[i * stride], for ascending i */
    void (*multiply)(kh_vec *y, const kh_vec *a, const kh_vec *b, size_t stride, size_t count,
                     const kh_moduli *mod);
    /* y = the sum of a[i] * b[i] */
    void (*dot)(kh_vec *y, const kh_vec *a, const kh_vec *b, size_t count, const kh_moduli *mod);
    /* A matrix times a column. For each r < rows:
     *     y[r * y_stride] = the sum over i < count of a[r * row_stride + i * stride] * b[i]. */
    void (*dots)(kh_vec *y, size_t y_stride, const kh_vec *a, size_t row_stride, size_t stride,
                 const kh_vec *b, size_t rows, size_t count, const kh_moduli *mod);
    /* The `size` vectors of y = the sum of the `count` terms, none of which may overlap y. */
    void (*combine)(kh_vec *y, size_t size, const kh_term *terms, size_t count,
                    const kh_moduli *mod);
} kh_routines;

/* The routines of the instruction set with this index, among the sets that this processor runs.
 * Index 0 is the fastest set, and an index past the last gives NULL. */
const kh_routines *kh_instruction_set(int index);

/* The routines of the fastest instruction set, unless the environment variable KHOPFLINT_SIMD names
 * another set that this processor runs. KHOPFLINT_PORTABLE=1 means KHOPFLINT_SIMD=portable. */
const kh_routines *kh_choose(void);

#endif
