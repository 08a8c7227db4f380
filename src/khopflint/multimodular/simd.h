/* Arithmetic modulo four primes at a time, one prime in each 64-bit lane.
 *
 * Every prime is p = 2^52 - c with c < 2^20, so x = (x mod 2^52) + (x >> 52) c modulo p.
 * That step, the reduction, takes any 64-bit x below F = 2^52 + 2^32. Every routine returns
 * reduced values. Products accept anything up to 2p.
 */
#ifndef KH_SIMD_H
#define KH_SIMD_H

#include <stddef.h>
#include <stdint.h>

#define KH_LANES 4
#define KH_SHORT 7 /* lines of at most this many steps are grouped by length */
#define KH_KINDS (KH_SHORT + 2)
#define KH_LENS_BITS 12

typedef struct { uint64_t lane[KH_LANES]; } kh_vec;
typedef struct { kh_vec p, c; } kh_moduli;

/* One state, in one cache line: its value at this step, and the sum that becomes the next. */
typedef struct { kh_vec value, sum; } kh_slot; /* the storage of one state */

/* Some slots, and lines that stay among them. A line of s steps is a header and s + 1 indices of
 * slots. The header is the weight of its last slot, shifted left by KH_LENS_BITS, plus its lens.
 * Lines with s <= KH_SHORT lie from kinds[s] to kinds[s + 1], and kind 0 lists every slot once.
 * Longer lines are of the last kind, and have s after the header. Weights fall within a kind. */
typedef struct { const uint32_t *kinds[KH_KINDS + 1]; } kh_tile;

/* In `transform` and `settle`, the slots of weight below `floor` are 0 and stay so. */
typedef struct {
    const char *name;
    /* sum[t] += factors[lens] * (the sum over i < t of C(t, i) value[i]) along every line; NULL
     * factors are 1. `edge` is scratch for the longest line and two more. `next` is where the
     * slots of the next call will be, if its tile is like this one. */
    void (*transform)(kh_slot *slots, const kh_slot *next, const kh_tile *tile, size_t floor,
                      const kh_vec *factors, kh_vec *edge, const kh_moduli *mod);
    /* value = sum, sum = 0; then total += factor * value, unless total is NULL */
    void (*settle)(kh_slot *slots, const kh_tile *tile, size_t floor, kh_vec *total,
                   const kh_vec *factor, const kh_moduli *mod);
    /* x[t] = the sum over i <= t of C(t, i) x[i], for t < count. `edge` is scratch for count + 1. */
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
    /* *y[i] += factor * the i-th of the vectors that lie `stride` bytes apart from x on */
    void (*scatter)(kh_vec *const *y, const kh_vec *x, size_t stride, const kh_vec *factor,
                    size_t count, const kh_moduli *mod);
    /* y[i] = a[i] * b[i * stride], for ascending i */
    void (*multiply)(kh_vec *y, const kh_vec *a, const kh_vec *b, size_t stride, size_t count,
                     const kh_moduli *mod);
    /* y = the sum of a[i] * b[i] */
    void (*dot)(kh_vec *y, const kh_vec *a, const kh_vec *b, size_t count, const kh_moduli *mod);
} kh_routines;

/* The instruction sets that this processor runs, the fastest first; NULL past the last. */
const kh_routines *kh_instruction_set(int index);

/* The fastest, unless the environment variable KHOPFLINT_SIMD names another of them.
 * KHOPFLINT_PORTABLE=1 means KHOPFLINT_SIMD=portable. */
const kh_routines *kh_choose(void);

#endif
