/* The arithmetic of the pointwise kernel: residues held in doubles, for a run of states at a time.
 *
 * A state's slot has 8 or 16 lanes, each with a prime p and a point x of its own. At order n the
 * primes are below 2^min(54 - n, 50), and the points below 2^16. Every double is an integer of at
 * most 2^53 in size, so sums are exact, and a stored value is at most p/2 + p/2^(n+1) in size.
 * Offsets count doubles.
 */
#ifndef KH_RUNS_H
#define KH_RUNS_H

#include <stddef.h>
#include <stdint.h>

#define KH_MAX_ORDER 16
#define KH_NARROW 8 /* lanes */
#define KH_WIDE 16

/* A value for each lane: x, p, and the doubles nearest to x/p and 1/p. */
typedef struct { double x[KH_WIDE], p[KH_WIDE], x_over_p[KH_WIDE], inverse[KH_WIDE]; } kh_lanes;

/* How the inner particles of a state tie. There is a term for each of them, from the lowest up: that
 * of the i-th particle on a level moves i particles, and its factor is a binomial coefficient. */
typedef struct {
    size_t lowest;   /* the particles on the lowest level; their terms read the block below */
    size_t higher;   /* the others but the second particle, whose term reads the previous state */
    double previous; /* the factor of that term, or 0 if the second particle is among the lowest */
    double ways;     /* the multinomial coefficient of the inner particles */
    double from_below[KH_MAX_ORDER];  /* the factors of the lowest, from the first up */
    double from_within[KH_MAX_ORDER]; /* those of the higher ones, from the last down */
} kh_pattern;

/* `count` consecutive states of a block, which differ only in their `inner` lowest particles.
 *
 * `table` has inner + 1 words for each state: the index of its pattern, and the offset of each
 * term's source from `below` or from `out`. The outer particles have the same terms in all of these
 * states: the i-th state has factors[t] times the i-th value from sources[t], for each t below
 * `outer`, and the i-th value from `old`. `below` is NULL if the lowest level is 0, where no particle
 * moves. */
typedef struct {
    size_t count, inner, outer;
    const uint32_t *table;
    const kh_pattern *patterns;
    double *out;
    const double *old, *below, *sources[KH_MAX_ORDER];
    double factors[KH_MAX_ORDER];
} kh_run;

typedef struct {
    /* out = x times the sum of all terms, for each state in turn. `out` may be `old`. */
    void (*update)(const kh_run *run, const kh_lanes *lanes);
    /* total += ways * the sum over the states of pattern.ways * entering * images[mirror[state]],
     * where `entering` is the sum of the terms from `old` and `below`.
     * `ways` times a pattern's is at most 16!, and `total` at most p in size. */
    void (*meet)(const kh_run *run, const double *images, const size_t *mirror, double ways,
                 double *total, const kh_lanes *lanes);
} kh_run_routines;

/* Those for that many lanes, in the instruction set of that name in simd.h. */
const kh_run_routines *kh_choose_runs(const char *instruction_set, size_t lanes);

#endif
