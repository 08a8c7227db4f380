/* What C has no portable spelling for: the double-word product, and little-endian words. */
#ifndef KH_WORDS_H
#define KH_WORDS_H

#include <stdint.h>
#include <string.h>

/* Computes a * b + c + *carry, which fits in two words. Returns the low word, and leaves the high
 * word in *carry. */
static inline uint64_t kh_multiply_add(uint64_t a, uint64_t b, uint64_t c, uint64_t *carry)
{
#ifdef __SIZEOF_INT128__
    unsigned __int128 total = (unsigned __int128)a * b + c + *carry;
    *carry = (uint64_t)(total >> 64);
    return (uint64_t)total;
#else
    uint64_t a0 = (uint32_t)a, a1 = a >> 32, b0 = (uint32_t)b, b1 = b >> 32;
    uint64_t low = a0 * b0 + (uint32_t)c + (uint32_t)*carry;
    uint64_t left = a1 * b0 + (low >> 32) + (c >> 32);
    uint64_t right = a0 * b1 + (uint32_t)left + (*carry >> 32);
    *carry = a1 * b1 + (left >> 32) + (right >> 32);
    return right << 32 | (uint32_t)low;
#endif
}

#if defined(__BYTE_ORDER__) && __BYTE_ORDER__ == __ORDER_BIG_ENDIAN__
#define KH_LITTLE_ENDIAN(word) __builtin_bswap64(word)
#else
#define KH_LITTLE_ENDIAN(word) (word)
#endif

static inline uint64_t kh_read_word(const unsigned char *bytes)
{
    uint64_t word;
    memcpy(&word, bytes, 8);
    return KH_LITTLE_ENDIAN(word);
}

/* Writes a little-endian word, and returns the address just after it. */
static inline unsigned char *kh_write_word(unsigned char *bytes, uint64_t word)
{
    word = KH_LITTLE_ENDIAN(word);
    return (unsigned char *)memcpy(bytes, &word, 8) + 8;
}

#endif
