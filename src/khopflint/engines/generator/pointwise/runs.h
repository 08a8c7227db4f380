/* The arithmetic of the pointwise kernel: residues held in doubles, for a run of states at a time.
 *
 * __init__.py gives the recurrence. blocks.pyx defines the blocks B(lo, hi), their runs, the inner
 * and outer particles of a run, and the sources of a state.
 *
 * A state's slot has 8 or 16 lanes, each with a prime p and a point x of its own. At order n the
 * primes are below 2^min(54 - n, 50), and the points below 2^16. Every residue is an integer of
 * absolute value at most 2^53, so sums are exact. A stored residue has an absolute value of at most
 * p/2 + p/2^(n+1). Offsets count doubles.
 *
 * In a *weighted* sweep the lenses have unequal rates. A term that moves several particles is then
 * a *tie*. Its factor is a residue, which differs from lane to lane and is at most p/2 in absolute
 * value. The primes of such a sweep are below 2^50 and below 2^52 / n.
 */
#ifndef KH_RUNS_H
#define KH_RUNS_H

#include <stddef.h>
#include <stdint.h>

#define KH_MAX_ORDER 16
#define KH_NARROW 8 /* the two possible numbers of lanes */
#define KH_WIDE 16

/* A value for each lane: x, p, and the doubles nearest to x/p and 1/p. */
typedef struct { double x[KH_WIDE], p[KH_WIDE], x_over_p[KH_WIDE], inverse[KH_WIDE]; } kh_lanes;

/* A pattern: which inner particles of a state share a level. Each inner particle has one term of
 * the recurrence. If a level holds a particles, the term of the i-th of them moves i particles
 * down, and has the factor C(a, i). The terms are of three kinds:
 *
 * - The particles on level lo have their sources in B(lo - 1, hi).
 * - The second particle, if it is above level lo, has the previous state as its source.
 * - The remaining particles have their sources earlier in the same block.
 *
 * In a weighted sweep the ties are listed apart, and have the factor 0 in those kinds. */
typedef struct {
    size_t lowest;   /* the number of terms of the first kind */
    size_t higher;   /* the number of terms of the third kind */
    double previous; /* the factor of the term of the second kind, or 0 if there is none */
    double ways;     /* the multinomial coefficient of the inner particles */
    double from_below[KH_MAX_ORDER];  /* the factors of the first kind, lowest particle first */
    double from_within[KH_MAX_ORDER]; /* the factors of the third kind, highest particle first */
    /* The ties, from the highest particle down: their number without and with those on level lo,
     * the particle of each, and the offset of its factor among the factors of its level. */
    uint8_t ties[2], tied[KH_MAX_ORDER];
    uint16_t tie_factors[KH_MAX_ORDER];
} kh_pattern;

/* `count` consecutive states of a block, which differ only in their `inner` lowest particles.
 *
 * `table` has inner + 1 words for each state: the index of its pattern, and then for each inner
 * particle the offset of its term's source, from `below` for the first kind and otherwise from
 * `out`. `below` points into B(lo - 1, hi). It is NULL if lo is 0, since no particle moves down
 * from level 0.
 *
 * The outer particles have the same terms in all states of the run. For the i-th state these are
 * the i-th slot from `old`, and factors[t] times the i-th slot from sources[t] for each t below
 * `outer`.
 *
 * The remaining fields are for a weighted sweep. `levels` has the level of each inner particle of
 * each state, less lo. The factors of the ties on level lo + j start at tie_factors + j * stride.
 * The term from `old` has the factor `old_factor`, unless that is NULL. The outer particles' other
 * ties are outer_factors[t] times the i-th slot from outer_sources[t], for t below `outer_ties`. */
typedef struct {
    size_t count, inner, outer;
    const uint32_t *table;
    const kh_pattern *patterns;
    double *out;
    const double *old, *below, *sources[KH_MAX_ORDER];
    double factors[KH_MAX_ORDER];
    size_t stride, outer_ties;
    const uint16_t *levels;
    const double *tie_factors, *old_factor;
    const double *outer_sources[KH_MAX_ORDER], *outer_factors[KH_MAX_ORDER];
} kh_run;

typedef struct {
    /* out = x times the sum of all terms, for each state in turn. `out` may be `old`. */
    void (*update)(const kh_run *run, const kh_lanes *lanes);
    /* The same for a weighted sweep. */
    void (*update_weighted)(const kh_run *run, const kh_lanes *lanes);
    /* Add a run's share of the sum over the middle blocks, which sweep.pyx describes:
     * total += ways * the sum over the states of pattern.ways * entering * images[mirror[state]],
     * where `entering` is the sum of the terms from `old` and `below`. The product of `ways` and
     * pattern.ways is at most 16!, and the absolute value of `total` is at most p. */
    void (*meet)(const kh_run *run, const double *images, const size_t *mirror, double ways,
                 double *total, const kh_lanes *lanes);
} kh_run_routines;

/* The routines for KH_NARROW or KH_WIDE `lanes`, and for an instruction set named as in simd.h. */
const kh_run_routines *kh_choose_runs(const char *instruction_set, size_t lanes);

#endif
