/* The reduction and the products modulo p = 2^52 - c, for simd_template.h.
 *
 * There are two versions. The first uses the 52-bit multiplications of AVX-512 IFMA, and the second
 * splits each factor into 26-bit halves. In both, product(a, b, plus) is a * b + plus, reduced, for
 * arguments of at most 2p. For a dot product, `accumulate` adds such an a * b to an array of three
 * sums, which can take 512 products without overflow, and `collect` gives their reduced total.
 */

#ifdef ADD_LOW

INLINE V NAME(reduce)(V x, V c)
{
    return ADD_LOW(LOW(x, 52), SHR(x, 52), c);
}

/* A value congruent to x <= 2p that fits in the 52 bits that the multiplications read. That is
 * x - p if x >= p. If x < p, the difference wraps around, so the minimum is x itself. */
INLINE V NAME(narrow)(V x, V c)
{
    return MIN(x, SUB(x, SUB(SPLAT((uint64_t)1 << 52), c)));
}

/* high * 2^52 + low, reduced, for high < 2^52 and low < 2^63. The part of high * c above its low
 * 52 bits is below 2^20, so its product with c fits in 52 bits. */
INLINE V NAME(reduce_wide)(V high, V low, V c)
{
    return REDUCE(ADD_LOW(ADD_LOW(low, high, c), ADD_HIGH(SPLAT(0), high, c), c));
}

INLINE V NAME(product)(V a, V b, V plus, V c)
{
    a = NAME(narrow)(a, c), b = NAME(narrow)(b, c);
    return NAME(reduce_wide)(ADD_HIGH(SPLAT(0), a, b), ADD_LOW(plus, a, b), c);
}

/* Sums the low and the high 52 bits of the products. Each sum grows by less than 2^52 a term. */
INLINE void NAME(accumulate)(V *sums, V a, V b, V c)
{
    a = NAME(narrow)(a, c), b = NAME(narrow)(b, c);
    sums[0] = ADD_LOW(sums[0], a, b);
    sums[1] = ADD_HIGH(sums[1], a, b);
}

INLINE V NAME(collect)(const V *sums, V c)
{
    return NAME(reduce_wide)(NAME(narrow)(REDUCE(sums[1]), c), sums[0], c);
}

#else

INLINE V NAME(reduce)(V x, V c)
{
    return ADD(LOW(x, 52), MUL(SHR(x, 52), c));
}

/* high * 2^52 + middle * 2^26 + low, reduced, for arguments below 2^55. `top` is below 2^56, so
 * each factor of a MUL is below 2^30, and the sum x stays below 2^56. */
INLINE V NAME(reduce_wide)(V high, V middle, V low, V c)
{
    V top = ADD(high, SHR(middle, 26));
    V upper = MUL(SHR(top, 26), c);
    V x = ADD(ADD(low, SHL(ADD(LOW(middle, 26), LOW(upper, 26)), 26)),
              ADD(MUL(LOW(top, 26), c), MUL(SHR(upper, 26), c)));
    return REDUCE(x);
}

INLINE V NAME(product)(V a, V b, V plus, V c)
{
    V a1 = SHR(a, 26), a0 = LOW(a, 26), b1 = SHR(b, 26), b0 = LOW(b, 26);
    return NAME(reduce_wide)(MUL(a1, b1), ADD(MUL(a1, b0), MUL(a0, b1)), ADD(MUL(a0, b0), plus), c);
}

/* Karatsuba's three products. sums[0] is the low part of the total, and sums[1] the high part.
 * sums[2] is the sum of the low, the middle and the high part, and may wrap around. `collect` still
 * gets the middle part by subtraction, since each part grows by less than 2^54 a term. */
INLINE void NAME(accumulate)(V *sums, V a, V b, V c)
{
    V a1 = SHR(a, 26), a0 = LOW(a, 26), b1 = SHR(b, 26), b0 = LOW(b, 26);
    sums[0] = ADD(sums[0], MUL(a0, b0));
    sums[1] = ADD(sums[1], MUL(a1, b1));
    sums[2] = ADD(sums[2], MUL(ADD(a0, a1), ADD(b0, b1)));
    (void)c;
}

INLINE V NAME(collect)(const V *sums, V c)
{
    V middle = SUB(sums[2], ADD(sums[0], sums[1]));
    return NAME(reduce_wide)(REDUCE(sums[1]), REDUCE(middle), REDUCE(sums[0]), c);
}

#endif
