/* What depends on the processor and the system: instruction sets, and pages of memory. */
#define _DEFAULT_SOURCE
#include "lanes.h"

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
#include "lanes_template.h"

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
#include "lanes_template.h"
#endif

const kh_routines *kh_choose(void)
{
#ifdef HAVE_AVX2
    const char *portable = getenv("KHOPFLINT_PORTABLE");
    if (!(portable && strcmp(portable, "1") == 0) && __builtin_cpu_supports("avx2"))
        return &avx2_routines;
#endif
    return &portable_routines;
}

/* Large blocks are mapped directly: they get huge pages, which spares most page faults and TLB
 * misses, and go back to the system when released. The sanitizer watches only malloc. */
#if defined(__linux__) && !defined(__SANITIZE_ADDRESS__)
#include <sys/mman.h>
#define HUGE_PAGE ((size_t)2 << 20)

static size_t whole_pages(size_t bytes)
{
    return (bytes + HUGE_PAGE - 1) / HUGE_PAGE * HUGE_PAGE;
}
#endif

static void *align_up(void *address, size_t boundary)
{
    return (char *)address + (boundary - (uintptr_t)address % boundary) % boundary;
}

void *kh_allocate(size_t bytes, void **handle)
{
#ifdef HUGE_PAGE
    if (bytes >= HUGE_PAGE / 2) {
        size_t size = whole_pages(bytes);
        char *map = mmap(NULL, size + HUGE_PAGE, PROT_READ | PROT_WRITE,
                         MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
        if (map == MAP_FAILED)
            return *handle = NULL;
        char *start = align_up(map, HUGE_PAGE);
        if (start > map)
            munmap(map, start - map);
        munmap(start + size, map + HUGE_PAGE - start);
        madvise(start, size, MADV_HUGEPAGE);
        return *handle = start;
    }
#endif
    *handle = calloc(bytes + sizeof(kh_cell), 1);
    return *handle ? align_up(*handle, sizeof(kh_cell)) : NULL;
}

void kh_release(void *handle, size_t bytes)
{
#ifdef HUGE_PAGE
    if (handle && bytes >= HUGE_PAGE / 2) {
        munmap(handle, whole_pages(bytes));
        return;
    }
#endif
    (void)bytes;
    free(handle);
}
