/* The instruction sets, and the choice among them at run time. */
#include "simd.h"

#include <stdlib.h>
#include <string.h>

#include "hints.h"

#if defined(__GNUC__) && defined(__x86_64__) && !defined(_MSC_VER)
#define X86_64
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
#define REGISTERS 16
#include "simd_template.h"

/* A batch is four primes, so AVX-512 is used on 256 bits: for its 32 registers, and for IFMA. */
#define NAME(name) avx512_##name
#define LABEL "avx512"
#define TARGET __attribute__((target("avx512f,avx512vl")))
#define REGISTERS 32
#include "simd_template.h"

#define ADD_LOW _mm256_madd52lo_epu64
#define ADD_HIGH _mm256_madd52hi_epu64
#define MIN _mm256_min_epu64
#define NAME(name) avx512ifma_##name
#define LABEL "avx512ifma"
#define TARGET __attribute__((target("avx512f,avx512vl,avx512ifma")))
#define REGISTERS 32
#include "simd_template.h"

#elif defined(__aarch64__) && defined(__ARM_NEON)
#define NEON
#include <arm_neon.h>
#define V uint64x2_t
#define WIDTH 2
#define LOAD vld1q_u64
#define STORE vst1q_u64
#define SPLAT vdupq_n_u64
#define ADD vaddq_u64
#define SUB vsubq_u64
#define AND vandq_u64
#define SHL vshlq_n_u64
#define SHR vshrq_n_u64
#define MUL(a, b) vmull_u32(vmovn_u64(a), vmovn_u64(b))
#define NAME(name) neon_##name
#define LABEL "neon"
#define TARGET
#define REGISTERS 32
#include "simd_template.h"
#endif

#undef V
#undef WIDTH
#undef LOAD
#undef STORE
#undef SPLAT
#undef ADD
#undef SUB
#undef AND
#undef SHL
#undef SHR
#undef MUL
#undef ADD_LOW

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
#define MUL(a, b) ((uint64_t)(uint32_t)(a) * (uint32_t)(b))
#define NAME(name) portable_##name
#define LABEL "portable"
#define TARGET
#define REGISTERS 16
#include "simd_template.h"

const kh_routines *kh_instruction_set(int index)
{
#ifdef X86_64
    int avx512 = __builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512vl");
    if (avx512 && __builtin_cpu_supports("avx512ifma") && index-- == 0)
        return &avx512ifma_routines;
    if (avx512 && index-- == 0)
        return &avx512_routines;
    if (__builtin_cpu_supports("avx2") && index-- == 0)
        return &avx2_routines;
#elif defined(NEON)
    if (index-- == 0)
        return &neon_routines;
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
