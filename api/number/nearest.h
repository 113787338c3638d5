/* The double nearest to a decimal number. */
#pragma once

#include "api/number/bits.h"
#include "api/number/powers.h"

#include <stdbool.h>

/* The Eisel-Lemire method (arXiv 2101.11408) for `digits` * 10^`exponent`, where `digits` is not 0.
 * Returns false if that is all but halfway between two doubles, or is not well within the normal range. */
ALWAYS_INLINE bool nearest_by_product(uint64_t digits, int64_t exponent, double *value)
{
    if (RARELY(exponent < -WIDE_POWER_MAX || exponent > WIDE_POWER_MAX))
        return false;
    int zeros = __builtin_clzll(digits);
    uint128 product = multiply_wide(digits << zeros, wide_power((int)exponent));
    uint64_t high = (uint64_t)(product >> 64);
    int top_bit = (int)(high >> 63);
    int spare_bits = 62 + top_bit - FRACTION_BITS;
    uint64_t half = (uint64_t)1 << (spare_bits - 1);

    /* The product is too small by less than 2, which matters only at the halfway point or 1 below it. */
    if (RARELY((uint64_t)product + 1 <= 1) && ((high + ((uint64_t)product & 1)) & (2 * half - 1)) == half)
        return false;
    int field = floor_log2_of_power_of_ten((int)exponent) + 63 - zeros + top_bit + EXPONENT_BIAS;
    if (RARELY(field < 1 || field >= EXPONENT_FIELD_MAX))
        return false;

    /* The leading bit adds 1 to the exponent field, and so does a carry from rounding. */
    uint64_t significand = ((high >> (spare_bits - 1)) + 1) >> 1;
    *value = double_of(((uint64_t)(field - 1) << FRACTION_BITS) + significand);
    return true;
}

/* For any number of digits and any exponent: the digits from `text` to `end`, read as a whole number with the
 * decimal mark skipped, times 10^`exponent`. */
double number_nearest(const char *text, const char *end, int64_t exponent);
