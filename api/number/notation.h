/* Where the digits, the point and the exponent go. Tables take the place of branches, and are filled before main(). */
#pragma once

#include "api/number/decimal.h"

#include <stdint.h>
#include <string.h>

/* Numbers from 0.00001 to below 1e16 have no exponent. So the longest fits NUMBER_MAX_BYTES, and a reader that takes
 * whole numbers for 64-bit integers can hold them all. */
#define PLAIN_EXPONENT_MIN (-5)
#define PLAIN_EXPONENT_MAX 15
#define PLAIN_EXPONENTS (PLAIN_EXPONENT_MAX - PLAIN_EXPONENT_MIN + 1)

#define DECIMAL_EXPONENT_MIN (-324)
#define DECIMAL_EXPONENT_MAX 308

#define LAYOUT_BYTES 32

/* What follows the digits: "," or the likes of "e-308,". */
struct suffix {
    char text[7];
    uint8_t bytes;
};

/* The sign, digits and point of a number.
 *
 * `digit_at` drives a byte shuffle, in which each half of the text picks from 16 digits, numbered from the last.
 * The back half needs only the last eight. The front half never needs the very last, so the first takes its place. */
struct layout {
    _Alignas(4 * LAYOUT_BYTES) int8_t digit_at[LAYOUT_BYTES]; /* negative for none */
    char background[LAYOUT_BYTES];                            /* the text when every digit is 0 */
    uint8_t bytes[DECIMAL_DIGITS];                            /* the length, by the number of trailing zeros */
};

extern struct suffix number_suffixes[DECIMAL_EXPONENT_MAX - DECIMAL_EXPONENT_MIN + 1];

/* By exponent from PLAIN_EXPONENT_MIN, then by sign. A number with a suffix is laid out like one of exponent 0. */
extern struct layout number_layouts[PLAIN_EXPONENTS][2];

static inline char *write_suffix(char *out, int64_t exponent)
{
    const struct suffix *suffix = &number_suffixes[exponent - DECIMAL_EXPONENT_MIN];
    memcpy(out, suffix, sizeof *suffix);
    return out + suffix->bytes;
}

/* The exponent that the place of the point shows. */
static inline int shown_exponent(int exponent)
{
    return exponent & -((exponent >= PLAIN_EXPONENT_MIN) & (exponent <= PLAIN_EXPONENT_MAX));
}
