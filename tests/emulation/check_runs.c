/* Checks the routines of the pointwise kernel's runs.h against their definitions in 128-bit
 * arithmetic, with sums as large as the proof allows.
 *
 * The arguments name the instruction sets. The last line of the output is "passed" if all is well.
 */
#include <stdio.h>
#include <stdlib.h>

#include "runs.h"

#define STATES 37
#define EACH_LANE for (size_t lane = 0; lane < size; lane++)

typedef __int128 wide;

static size_t size; /* the lanes of a slot */
static kh_lanes lanes;
static int extreme; /* whether all values given have one sign, and the largest size */
static int failed;

static int64_t largest(size_t lane, int n)
{
    int64_t p = lanes.p[lane];
    return p / 2 + (p >> (n + 1));
}

static void fill(double *slots, int n)
{
    for (size_t i = 0; i < STATES; i++)
        EACH_LANE {
            int64_t most = largest(lane, n), any = ((int64_t)random() << 31 | random()) % most;
            slots[i * size + lane] = extreme ? extreme * (most - any % 4) : 2 * any - most;
        }
}

static void expect(double got, wide wanted, size_t lane, int64_t most)
{
    failed |= (wanted - (wide)got) % (int64_t)lanes.p[lane] != 0 || got > most || -got > most;
}

/* No routine divides, so the moduli need not be prime. They are just below 2^bits. */
static void choose_lanes(int bits)
{
    EACH_LANE {
        lanes.p[lane] = ((int64_t)1 << bits) - 1 - 2 * lane * lane * lane;
        lanes.x[lane] = lane % 2 ? 65535 - (long)lane : 1 + random() % 65535;
        lanes.x_over_p[lane] = lanes.x[lane] / lanes.p[lane];
        lanes.inverse[lane] = 1 / lanes.p[lane];
    }
}

/* The lowest particle and up to two others are inner ones. The last factor fills the sum of all up
 * to 2^n - 1, and it belongs to a value that is given, and so can be extreme. */
static void check(const kh_run_routines *routines, int n, int inner)
{
    static double old[STATES * KH_WIDE], below[STATES * KH_WIDE], outer[STATES * KH_WIDE],
        out[STATES * KH_WIDE];
    double total[KH_WIDE] = {0}, ways = 87178291200; /* 14!, and 16! with the pattern's */
    uint32_t table[STATES * 4];
    size_t mirror[STATES];
    kh_pattern patterns[2] = {
        {.lowest = 1, .ways = 240, .from_below = {1}},
        {.lowest = 1, .ways = 240, .from_below = {1}, .previous = inner > 1, .higher = inner > 2,
         .from_within = {inner > 2}},
    };
    kh_run run = {.count = STATES, .inner = inner, .outer = n - 1 - inner, .table = table,
                  .patterns = patterns, .out = out, .old = old, .below = below};
    double left = (1 << n) - 2 - inner;
    for (size_t t = 0; t < run.outer; t++)
        run.sources[t] = outer, left -= run.factors[t] = t + 1 < run.outer ? 1 : left;
    choose_lanes(n < 4 ? 50 : 54 - n);
    fill(old, n), fill(below, n), fill(outer, n);
    for (size_t i = 0; i < STATES; i++) {
        uint32_t *entry = table + i * (inner + 1);
        entry[inner] = i / 2 * size, entry[0] = i > 0, entry[1] = random() % STATES * size;
        mirror[i] = random() % STATES * size;
    }
    routines->update(&run, &lanes);
    routines->meet(&run, outer, mirror, ways, total, &lanes);
    EACH_LANE {
        wide met = 0, p = lanes.p[lane];
        for (size_t i = 0; i < STATES; i++) {
            const uint32_t *entry = table + i * (inner + 1);
            wide sum = (wide)old[i * size + lane] + (wide)below[entry[1] + lane];
            met = (met + sum * 240 % p * (wide)outer[mirror[i] + lane]) % p;
            for (size_t t = 0; t < run.outer; t++)
                sum += (wide)run.factors[t] * (wide)outer[i * size + lane];
            sum += i && inner > 1 ? (wide)out[(i - 1) * size + lane] : 0;
            sum += i && inner > 2 ? (wide)out[i / 2 * size + lane] : 0;
            expect(out[i * size + lane], sum * (wide)lanes.x[lane], lane, largest(lane, n));
        }
        expect(total[lane], met * (wide)ways, lane, p);
    }
}

/* A state has n particles: 3 inner ones, or 1 if n is less than 4, and outer ones on one level. All
 * terms that can be ties are, with the largest factors. In the odd states the second particle is on
 * level lo, and in the others it shares the next level with the third. */
static void check_weighted(const kh_run_routines *routines, int n)
{
    static double old[STATES * KH_WIDE], below[STATES * KH_WIDE], outer[STATES * KH_WIDE],
        out[STATES * KH_WIDE], factors[STATES * KH_WIDE];
    size_t inner = n < 4 ? 1 : 3, bits = n <= 4 ? 50 : n <= 8 ? 49 : 48;
    uint32_t table[STATES * 4];
    uint16_t levels[STATES * 3];
    kh_pattern patterns[2] = {
        {.from_below = {1}, .ties = {inner > 1, inner > 1}, .tied = {2}, .tie_factors = {size}},
        {.from_below = {3}, .ties = {0, inner - 1}, .tied = {2, 1}, .tie_factors = {0, size}},
    };
    kh_run run = {.count = STATES, .inner = inner, .table = table, .patterns = patterns,
                  .out = out, .old = old, .below = below, .stride = 2 * size, .levels = levels,
                  .outer_ties = n - 1 - inner, .tie_factors = factors, .old_factor = factors};
    for (size_t t = 0; t < run.outer_ties; t++)
        run.outer_sources[t] = outer, run.outer_factors[t] = factors + t * size;
    choose_lanes(bits);
    fill(old, n), fill(below, n), fill(outer, n), fill(factors, 60);
    for (size_t i = 0; i < STATES; i++) {
        table[i * (inner + 1)] = i % 2 || !i;
        for (size_t t = 0; t < inner; t++) {
            levels[i * inner + t] = t && !table[i * (inner + 1)];
            table[i * (inner + 1) + 1 + t] = i / (t + 1) * size;
        }
    }
    routines->update_weighted(&run, &lanes);
    EACH_LANE
        for (size_t i = 0; i < STATES; i++) {
            const double *f = factors + lane;
            int low = i % 2 || !i;
            wide sum = (wide)old[i * size + lane] * (wide)f[0];
            sum += (low ? 3 : 1) * (wide)below[i * size + lane];
            for (size_t t = 0; t < run.outer_ties; t++)
                sum += (wide)outer[i * size + lane] * (wide)f[t * size];
            if (inner > 1 && low)
                sum += (wide)below[i / 3 * size + lane] * (wide)f[0]
                       + (wide)below[i / 2 * size + lane] * (wide)f[size];
            else if (inner > 1)
                sum += (wide)out[i / 3 * size + lane] * (wide)f[3 * size];
            expect(out[i * size + lane], sum * (wide)lanes.x[lane], lane, largest(lane, n));
        }
}

int main(int argc, char **argv)
{
    for (int set = 1; set < argc; set++)
        for (size = KH_NARROW; size <= KH_WIDE; size *= 2)
            for (int n = 2; n <= KH_MAX_ORDER; n++)
                for (extreme = -1; extreme <= 1; extreme++) {
                    for (int inner = 1; inner <= 3 && inner < n; inner++)
                        check(kh_choose_runs(argv[set], size), n, inner);
                    check_weighted(kh_choose_runs(argv[set], size), n);
                }
    puts(failed || argc < 2 ? "failed" : "passed");
    return failed || argc < 2;
}
