/* Checks every routine of simd.h, in every instruction set that this processor runs, against its
 * definition in 128-bit arithmetic. The portable set is among them, so they agree with it too.
 *
 * An argument names the one set to check, which must be present.
 * The last line of the output is "passed" if all is well.
 * Of the C library this uses only what bare.c supplies, so it runs without an operating system.
 */
#include <string.h>
#include <unistd.h>

#include "simd.h"

#define REDUCED (((uint64_t)1 << 52) + ((uint64_t)1 << 32) - 1) /* the largest reduced value */
#define LONGEST 100 /* steps in a line: several blocks of registers, in any set */
#define LINES 17    /* the most terms that a slot's sum may get */
#define COLUMNS 3   /* slots of each weight */
#define SLOTS (COLUMNS * (LONGEST + 1))
#define SHORT_ARRAY 20 /* every shorter length is tried */
#define VECTORS 4200
#define EACH_LANE for (int lane = 0; lane < KH_LANES; lane++)

typedef unsigned __int128 wide;

static const kh_routines *set;
static kh_moduli mod;
static const char *wrong; /* the first routine of this set to fail */
static int failed;

static void say(const char *text)
{
    failed |= write(1, text, strlen(text)) < 0;
}

/* ---- Inputs ---- */

static enum { RANDOM, LARGEST, EDGES, STYLES } style;
static uint64_t seed;

/* Two steps of Knuth's linear congruential generator, whose high bits are the good ones. */
static uint64_t random_word(void)
{
    uint64_t high = seed = seed * 6364136223846793005u + 1442695040888963407u;
    seed = seed * 6364136223846793005u + 1442695040888963407u;
    return (high >> 32 << 32) | seed >> 32;
}

static size_t below(size_t bound)
{
    return random_word() % bound;
}

/* A value that is reduced, one that a product accepts, or any word. */
enum range { VALUE, FACTOR, WORD };

static kh_vec draw(enum range range)
{
    kh_vec x;
    EACH_LANE {
        uint64_t p = mod.p.lane[lane], top = (uint64_t)1 << 52;
        uint64_t largest = range == VALUE ? REDUCED : range == FACTOR ? 2 * p : UINT64_MAX;
        uint64_t edges[] = {0, 1, (1 << 26) - 1, 1 << 26, p - 1, p, top - 1, top, largest};
        x.lane[lane] = style == LARGEST ? largest
                       : style == EDGES ? edges[below(sizeof edges / sizeof *edges)]
                                        : random_word() % largest;
    }
    return x;
}

static kh_vec binomial[LONGEST + 1][LONGEST + 1];

/* Each lane gets another modulus. No routine divides, so they need not be prime. */
static void choose_moduli(void)
{
    uint64_t offsets[] = {47, (1 << 20) - 1, 1, 2 * below(1 << 19) + 1};
    EACH_LANE {
        mod.c.lane[lane] = offsets[(lane + style) % 4];
        uint64_t p = mod.p.lane[lane] = ((uint64_t)1 << 52) - mod.c.lane[lane];
        for (int t = 0; t <= LONGEST; t++) {
            binomial[t][0].lane[lane] = 1;
            for (int i = 1; i <= t; i++)
                binomial[t][i].lane[lane] =
                    (binomial[t - 1][i - 1].lane[lane] + binomial[t - 1][i].lane[lane]) % p;
        }
    }
}

/* ---- The definitions ---- */

static const kh_vec zero;

static kh_vec product(kh_vec a, kh_vec b, kh_vec plus)
{
    EACH_LANE
        a.lane[lane] = ((wide)a.lane[lane] * b.lane[lane] + plus.lane[lane]) % mod.p.lane[lane];
    return a;
}

/* The sum over i < count of C(t, i) x[i]. */
static kh_vec binomial_sum(const kh_vec *x, size_t t, size_t count)
{
    kh_vec result;
    EACH_LANE {
        wide sum = 0;
        for (size_t i = 0; i < count; i++)
            sum += (wide)binomial[t][i].lane[lane] * x[i].lane[lane];
        result.lane[lane] = sum % mod.p.lane[lane];
    }
    return result;
}

static kh_vec constant(int value)
{
    kh_vec x;
    EACH_LANE x.lane[lane] = value < 0 ? mod.p.lane[lane] + value : (uint64_t)value;
    return x;
}

static void expect(int holds, const char *routine)
{
    if (!holds && !wrong)
        wrong = routine;
}

static int congruent(kh_vec a, kh_vec b)
{
    EACH_LANE if (a.lane[lane] % mod.p.lane[lane] != b.lane[lane] % mod.p.lane[lane]) return 0;
    return 1;
}

static int same(kh_vec a, kh_vec b)
{
    EACH_LANE if (a.lane[lane] != b.lane[lane]) return 0;
    return 1;
}

static int reduced(kh_vec a)
{
    EACH_LANE if (a.lane[lane] > REDUCED) return 0;
    return 1;
}

/* ---- Routines on arrays ----
 *
 * A routine works in `got`, and its definition in `want`. They start equal. All that is in use is
 * then compared, so a store beside the output shows too.
 */

static kh_vec got[VECTORS], want[VECTORS], edge[LONGEST + 4];
static size_t in_use;

static void fill(size_t count, enum range range)
{
    in_use = count + 8;
    for (size_t i = 0; i < in_use; i++)
        got[i] = want[i] = draw(range);
}

static void compare(const char *routine)
{
    for (size_t i = 0; i < in_use; i++)
        expect(same(got[i], want[i]) || (congruent(got[i], want[i]) && reduced(got[i])), routine);
}

static void check_pascal(size_t count)
{
    fill(count, VALUE);
    kh_vec fence = edge[count + 1] = draw(VALUE);
    set->pascal(got, count, edge, &mod);
    for (size_t t = count; t--;)
        want[t] = binomial_sum(want, t, t + 1);
    expect(same(edge[count + 1], fence), "pascal");
    compare("pascal");
}

static void check_add(size_t count, int in_place, int negative)
{
    size_t y = in_place ? 0 : 2 * count;
    fill(3 * count, VALUE);
    set->add(got + y, got, got + count, negative, count, &mod);
    for (size_t i = 0; i < count; i++)
        want[y + i] = product(want[count + i], constant(negative ? -1 : 1), want[i]);
    compare("add");
}

/* Among so few places, a target is often a later source, or its own. */
static void check_add_indexed(size_t count, int scaled)
{
    uint32_t to[SHORT_ARRAY], from[SHORT_ARRAY];
    kh_vec factor = scaled ? draw(FACTOR) : constant(1);
    fill(5, FACTOR);
    for (size_t i = 0; i < count; i++) {
        to[i] = below(5), from[i] = below(5);
        want[to[i]] = product(want[from[i]], factor, want[to[i]]);
    }
    set->add_indexed(got, to, from, scaled ? &factor : NULL, count, &mod);
    compare("add_indexed");
}

/* The output starts `shift` after the input: in place, as a recurrence, or clear of it. */
static void check_add_scaled(size_t count, size_t shift)
{
    kh_vec factor = draw(FACTOR);
    fill(shift + count, FACTOR);
    set->add_scaled(got + shift, got, &factor, count, &mod);
    for (size_t i = 0; i < count; i++)
        want[shift + i] = product(want[i], factor, want[shift + i]);
    compare("add_scaled");
}

static void check_multiply(size_t count, size_t shift, size_t stride)
{
    size_t b = shift + count;
    fill(b + count * stride + 1, FACTOR);
    set->multiply(got + shift, got, got + b, stride, count, &mod);
    for (size_t i = 0; i < count; i++)
        want[shift + i] = product(want[i], want[b + i * stride], zero);
    compare("multiply");
}

/* The sources lie some words apart, as in a sparse polynomial, and the targets out of order. */
static void check_scatter(size_t count, size_t gap)
{
    kh_vec *targets[SHORT_ARRAY];
    kh_vec factor = draw(FACTOR);
    size_t stride = sizeof(kh_vec) + 8 * gap;
    fill(4 * count, FACTOR);
    for (size_t i = 0; i < count; i++) {
        size_t place = i % 2 ? i : 2 * (count - 1) - i;
        targets[i] = got + place;
        kh_vec x = draw(FACTOR);
        memcpy((char *)(got + 2 * count) + i * stride, &x, sizeof x);
        memcpy((char *)(want + 2 * count) + i * stride, &x, sizeof x);
        want[place] = product(x, factor, want[place]);
    }
    set->scatter(targets, got + 2 * count, stride, &factor, count, &mod);
    compare("scatter");
}

static void check_dot(size_t count)
{
    fill(2 * count + 1, FACTOR);
    set->dot(got, got + 1, got + 1 + count, count, &mod);
    want[0] = zero;
    for (size_t i = 1; i <= count; i++)
        want[0] = product(want[i], want[count + i], want[0]);
    compare("dot");
}

/* The matrix has `rows` rows of `count` entries, and is stored by rows or by columns. */
static void check_dots(size_t rows, size_t count, int by_rows)
{
    size_t a = 2 * rows, b = a + rows * count, across = by_rows ? 1 : rows;
    size_t down = by_rows ? count : 1;
    fill(b + count, FACTOR);
    set->dots(got, 2, got + a, down, across, got + b, rows, count, &mod);
    for (size_t r = 0; r < rows; r++) {
        want[2 * r] = zero;
        for (size_t i = 0; i < count; i++)
            want[2 * r] = product(want[a + r * down + i * across], want[b + i], want[2 * r]);
    }
    compare("dots");
}

/* The sum has 3 rows of 4 vectors. The terms' factors bring its sums close to overflowing. */
static void check_combine(size_t count)
{
    static const uint64_t smalls[] = {0, 1, 2, KH_SMALL - 2, KH_SMALL - 1, KH_SMALL};
    static kh_term terms[SHORT_ARRAY];
    static kh_vec large[SHORT_ARRAY];
    fill(12 * (count + 1), VALUE);
    for (size_t i = 0; i < 12; i++)
        want[i] = zero;
    for (size_t t = 0; t < count; t++) {
        kh_term *term = terms + t;
        term->x = got + 12 * (t + 1), term->start = below(2), term->length = 3 - below(2);
        term->rows = 3, term->stride = 4, term->small = smalls[below(6)];
        large[t] = draw(FACTOR), term->factor = large + t;
        kh_vec factor = term->small ? constant(term->small) : large[t];
        for (size_t i = 0; i < 3 * term->length; i++) {
            kh_vec *y = want + term->start + i / term->length * 4 + i % term->length;
            *y = product(term->x[i], factor, *y);
        }
    }
    set->combine(got, 12, terms, count, &mod);
    compare("combine");
}

/* ---- Routines on tiles ---- Slot i has the weight i / COLUMNS. */

static _Alignas(64) kh_slot slots[SLOTS], wanted[SLOTS];
static kh_vec factors[LINES];

/* Write a line that ends at this weight, and add to `wanted` what it adds. */
static uint32_t *add_line(uint32_t *line, size_t steps, size_t weight, int scaled)
{
    size_t lens = below(LINES);
    kh_vec values[LONGEST + 1], factor = scaled ? factors[lens] : constant(1);
    *line++ = weight << KH_LENS_BITS | lens;
    if (steps > KH_SHORT)
        *line++ = steps;
    for (size_t t = 0; t <= steps; t++) {
        line[t] = (weight - steps + t) * COLUMNS + (style == LARGEST ? 0 : below(COLUMNS));
        kh_slot *slot = wanted + line[t];
        values[t] = slot->value;
        slot->sum = product(binomial_sum(values, t, t), factor, slot->sum);
    }
    return line + steps + 1;
}

/* A tile with `count` lines. The first has that many steps, and the others as many or fewer. */
static void check_tile(size_t steps, size_t count, int scaled, int raised)
{
    static uint32_t table[2 * SLOTS + LINES * (LONGEST + 3)];
    size_t top = steps + 2 < LONGEST ? steps + 2 : LONGEST, used = COLUMNS * (top + 1);
    size_t floor = raised ? below(top + 1) : 0, lengths[LINES] = {steps};
    for (size_t i = 0; i < LINES; i++)
        factors[i] = draw(VALUE);
    for (size_t i = 1; i < count; i++)
        lengths[i] = style == LARGEST ? steps : 1 + below(steps);
    for (size_t i = 0; i < used; i++)
        slots[i] = wanted[i] = (kh_slot){i / COLUMNS < floor ? zero : draw(VALUE), zero};

    kh_tile tile = {{table}};
    uint32_t *end = table;
    for (size_t i = used; i--;)
        *end++ = i / COLUMNS << KH_LENS_BITS, *end++ = i;
    for (size_t kind = 1; kind < KH_KINDS; kind++) {
        tile.kinds[kind] = end;
        size_t weight = top;
        for (size_t i = 0; i < count; i++)
            if (kind == (lengths[i] > KH_SHORT ? KH_SHORT + 1 : lengths[i])) {
                weight -= style != LARGEST && weight > steps && below(2);
                end = add_line(end, lengths[i], weight, scaled);
            }
    }
    tile.kinds[KH_KINDS] = end;

    kh_vec fence = edge[steps + 3] = draw(VALUE);
    set->transform(slots, slots, &tile, floor, scaled ? factors : NULL, edge, &mod);
    expect(same(edge[steps + 3], fence), "transform");
    for (size_t i = 0; i < used; i++)
        expect(same(slots[i].value, wanted[i].value) && congruent(slots[i].sum, wanted[i].sum),
               "transform");

    /* A sum may be any word by now. `scaled` also says whether there is a total. */
    fill(used, FACTOR);
    for (size_t i = floor * COLUMNS; i < used; i++) {
        wanted[i].value = slots[i].sum = draw(WORD);
        if (scaled)
            want[i] = product(wanted[i].value, factors[0], want[i]);
    }
    set->settle(slots, &tile, floor, scaled ? got : NULL, factors, &mod);
    compare("settle");
    for (size_t i = 0; i < used; i++)
        expect(congruent(slots[i].value, wanted[i].value) && reduced(slots[i].value)
                   && same(slots[i].sum, zero),
               "settle");
}

static void check_routines(void)
{
    for (size_t count = 0; count < SHORT_ARRAY; count++) {
        size_t shifts[] = {0, 1, count + 1};
        for (size_t i = 0; i < 3; i++) {
            check_add_scaled(count, shifts[i]);
            check_multiply(count, shifts[i], below(3));
            check_scatter(count, i);
        }
        for (int flag = 0; flag < 2; flag++)
            check_add(count, 0, flag), check_add(count, 1, flag), check_add_indexed(count, flag);
        check_dot(count), check_dots(below(4), count, count % 2), check_combine(count);
    }
    for (size_t count = 0; count <= LONGEST; count++)
        check_pascal(count);
    for (size_t count = 256; count <= 2048; count *= 2) /* where a sum of products is reduced */
        check_dot(count), check_dot(count + 1);
    for (size_t steps = 1; steps <= LONGEST; steps++)
        for (int scaled = 0; scaled < 2; scaled++) {
            size_t count = steps <= 2 * KH_SHORT ? LINES : 1 + below(3);
            check_tile(steps, count, scaled, 0);
            check_tile(steps, 1 + below(count), scaled, 1);
        }
}

static void check_set(void)
{
    say(set->name), wrong = NULL;
    for (seed = 1, style = RANDOM; style < STYLES; style++)
        choose_moduli(), check_routines();
    say(wrong ? " is wrong in " : " is right"), say(wrong ? wrong : ""), say("\n");
    failed |= wrong != NULL;
}

int main(int argc, char **argv)
{
    int checked = 0;
    for (int i = 0; (set = kh_instruction_set(i)); i++)
        if (argc < 2 || !strcmp(set->name, argv[1]))
            check_set(), checked++;
    if (!checked)
        say("this processor does not offer that set\n"), failed = 1;
    say(failed ? "failed\n" : "passed\n");
    return failed;
}
