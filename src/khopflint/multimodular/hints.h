/* What the hot loops ask of the compiler. No result depends on it. */
#ifndef KH_HINTS_H
#define KH_HINTS_H

#ifdef __GNUC__
#define ALWAYS_INLINE __attribute__((always_inline))
/* clang takes GCC's number as the exact count, and then leaves shorter loops rolled. */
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
