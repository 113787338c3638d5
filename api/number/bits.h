/* The fields of a double, and text handled eight bytes at a time in a 64-bit word. */
#pragma once

#include <stdint.h>
#include <string.h>

_Static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__, "a word's first character is its lowest byte");

/* For the steps of a loop over numbers, where a call would cost as much as the step. */
#define ALWAYS_INLINE static inline __attribute__((always_inline))
#define RARELY(condition) __builtin_expect(!!(condition), 0)

#define FRACTION_BITS 52
#define EXPONENT_BIAS 1023
#define EXPONENT_FIELD_MAX 0x7FF
#define FRACTION_MASK (((uint64_t)1 << FRACTION_BITS) - 1)

#define WORD_BYTES 8
#define EACH_BYTE(byte) (0x0101010101010101 * (uint64_t)(byte))

static inline uint64_t bits_of(double value)
{
    uint64_t bits;
    memcpy(&bits, &value, sizeof bits);
    return bits;
}

static inline double double_of(uint64_t bits)
{
    double value;
    memcpy(&value, &bits, sizeof value);
    return value;
}

static inline uint64_t load_word(const char *text)
{
    uint64_t word;
    memcpy(&word, text, sizeof word);
    return word;
}

static inline void store_word(char *out, uint64_t word)
{
    memcpy(out, &word, sizeof word);
}
