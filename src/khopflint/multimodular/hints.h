/* Hints to the compiler for the hot loops. No result depends on them. */
#ifndef KH_HINTS_H
#define KH_HINTS_H

#ifdef __GNUC__
#define ALWAYS_INLINE __attribute__((always_inline))
/* clang reads the number in GCC's pragma as the exact count of iterations, and then does not unroll
 * shorter loops. So it gets a pragma of its own. */
#ifdef __clang__
#define UNROLL _Pragma("clang loop unroll(full)")
#else
#define UNROLL _Pragma("GCC unroll 22")
#endif
/* The address may lie outside the array, so it is worked out as an integer. */
#define PREFETCH(array, i, for_writing) \
    __builtin_prefetch((void *)((uintptr_t)(array) + (i) * sizeof *(array)), for_writing)
#else
#define ALWAYS_INLINE
#define UNROLL
#define PREFETCH(array, i, for_writing) ((void)(array), (void)(i))
#endif

#endif
