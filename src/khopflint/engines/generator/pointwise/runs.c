/* The routines of runs.h for each instruction set. Each set defines its exact product modulo p,
 * which runs_template.h specifies, and then includes that template. */
#include "runs.h"

#include <math.h>
#include <string.h>

#include "hints.h"

#ifdef __FAST_MATH__
#error "-ffast-math lets the compiler drop the low part of a product"
#endif

/* The products for AVX and NEON use fused multiply-adds. Let high be a b rounded to a double. One
 * fused multiply-add gives low = a b - high exactly. Another gives high - q p exactly, since that
 * is an integer below 2^53 in absolute value. Their sum is a b - q p. */
#if defined(__GNUC__) && defined(__x86_64__) && !defined(_MSC_VER)
#define X86_64
#include <immintrin.h>
#define V __m256d
#define WIDTH 4
#define LOAD _mm256_loadu_pd
#define STORE _mm256_storeu_pd
#define SPLAT _mm256_set1_pd
#define ADD _mm256_add_pd
#define MUL _mm256_mul_pd
#define ADD_PRODUCT(s, a, b) _mm256_fmadd_pd(a, b, s)
#define NAME(name) avx2_##name
#define TARGET __attribute__((target("avx2,fma")))

static inline ALWAYS_INLINE TARGET V avx2_product(V a, V b, V quotient, V p)
{
    V q = _mm256_round_pd(quotient, _MM_FROUND_TO_NEAREST_INT | _MM_FROUND_NO_EXC);
    V high = MUL(a, b), low = _mm256_fmsub_pd(a, b, high);
    return ADD(_mm256_fnmadd_pd(q, p, high), low);
}

#include "runs_template.h"

#define V __m512d
#define WIDTH 8
#define LOAD _mm512_loadu_pd
#define STORE _mm512_storeu_pd
#define SPLAT _mm512_set1_pd
#define ADD _mm512_add_pd
#define MUL _mm512_mul_pd
#define ADD_PRODUCT(s, a, b) _mm512_fmadd_pd(a, b, s)
#define NAME(name) avx512_##name
#define TARGET __attribute__((target("avx512f")))

static inline ALWAYS_INLINE TARGET V avx512_product(V a, V b, V quotient, V p)
{
    V q = _mm512_roundscale_pd(quotient, _MM_FROUND_TO_NEAREST_INT | _MM_FROUND_NO_EXC);
    V high = MUL(a, b), low = _mm512_fmsub_pd(a, b, high);
    return ADD(_mm512_fnmadd_pd(q, p, high), low);
}

#include "runs_template.h"

#elif defined(__aarch64__) && defined(__ARM_NEON)
#define NEON
#include <arm_neon.h>
#define V float64x2_t
#define WIDTH 2
#define LOAD vld1q_f64
#define STORE vst1q_f64
#define SPLAT vdupq_n_f64
#define ADD vaddq_f64
#define MUL vmulq_f64
#define ADD_PRODUCT vfmaq_f64
#define NAME(name) neon_##name
#define TARGET

static inline ALWAYS_INLINE V neon_product(V a, V b, V quotient, V p)
{
    V q = vrndnq_f64(quotient);
    V high = MUL(a, b), minus_low = vfmsq_f64(high, a, b);
    return vsubq_f64(vfmsq_f64(high, q, p), minus_low);
}

#include "runs_template.h"
#endif

#define V double
#define WIDTH 1
#define LOAD(p) (*(p))
#define STORE(p, x) (*(p) = (x))
#define SPLAT(x) ((double)(x))
#define ADD(a, b) ((a) + (b))
#define MUL(a, b) ((a) * (b))
#define ADD_PRODUCT(s, a, b) ((s) + (a) * (b))
#define NAME(name) portable_##name
#define TARGET

/* Without a fused multiply-add: a b - q p is small, so its lowest 64 bits determine it. */
static inline ALWAYS_INLINE V portable_product(V a, V b, V quotient, V p)
{
    uint64_t q = (int64_t)(quotient + copysign(0.5, quotient));
    return (double)(int64_t)((uint64_t)(int64_t)a * (int64_t)b - q * (int64_t)p);
}

#include "runs_template.h"

const kh_run_routines *kh_choose_runs(const char *instruction_set, size_t lanes)
{
    int wide = lanes == KH_WIDE;
#ifdef X86_64
    if (!strncmp(instruction_set, "avx512", 6))
        return avx512_routines + wide;
    if (!strncmp(instruction_set, "avx", 3) && __builtin_cpu_supports("fma"))
        return avx2_routines + wide;
#elif defined(NEON)
    if (!strcmp(instruction_set, "neon"))
        return neon_routines + wide;
#endif
    (void)instruction_set;
    return portable_routines + wide;
}
