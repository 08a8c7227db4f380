/* The instruction sets, and the choice among them at run time. */
#include "simd.h"

#include <stdlib.h>
#include <string.h>

#ifdef __GNUC__
#define ALWAYS_INLINE __attribute__((always_inline))
#define UNROLL _Pragma("GCC unroll 16")
/* The address may lie outside the array, so it is worked out as an integer. */
#define PREFETCH(array, i) \
    __builtin_prefetch((void *)((uintptr_t)(array) + (i) * sizeof *(array)), 1)
#else
#define ALWAYS_INLINE
#define UNROLL
#define PREFETCH(array, i) ((void)(array), (void)(i))
#endif

#define V uint64_t
#define WIDTH 1
#define LOAD(p) (*(p))
#define STORE(p, x) (*(p) = (x))
#define SPLAT(x) ((uint64_t)(x))
#define ADD(a, b) ((a) + (b))
#define SUB(a, b) ((a) - (b))
#define AND(a, b) ((a) & (b))
#define SHL(a, n) ((a) << (n))
#define SHR(a, n) ((a) >> (n))
#define MUL(a, b) ((a) * (b))
#define NAME(name) portable_##name
#define LABEL "portable"
#define TARGET
#include "simd_template.h"

#if defined(__GNUC__) && defined(__x86_64__) && !defined(_MSC_VER)
#define HAVE_AVX2
#include <immintrin.h>
#define V __m256i
#define WIDTH 4
#define LOAD(p) _mm256_loadu_si256((const __m256i *)(p))
#define STORE(p, x) _mm256_storeu_si256((__m256i *)(p), x)
#define SPLAT(x) _mm256_set1_epi64x((long long)(x))
#define ADD _mm256_add_epi64
#define SUB _mm256_sub_epi64
#define AND _mm256_and_si256
#define SHL _mm256_slli_epi64
#define SHR _mm256_srli_epi64
#define MUL _mm256_mul_epu32
#define NAME(name) avx2_##name
#define LABEL "avx2"
#define TARGET __attribute__((target("avx2")))
#include "simd_template.h"
#endif

const kh_routines *kh_instruction_set(int index)
{
#ifdef HAVE_AVX2
    if (__builtin_cpu_supports("avx2") && index-- == 0)
        return &avx2_routines;
#endif
    return index == 0 ? &portable_routines : NULL;
}

const kh_routines *kh_choose(void)
{
    const char *portable = getenv("KHOPFLINT_PORTABLE");
    const char *name = portable && !strcmp(portable, "1") ? "portable" : getenv("KHOPFLINT_SIMD");
    for (int i = 0; name && kh_instruction_set(i); i++)
        if (!strcmp(kh_instruction_set(i)->name, name))
            return kh_instruction_set(i);
    return kh_instruction_set(0);
}
