/* Chooses the decimal digits of many doubles, eight at a time. */
#pragma once

#include "api/number/x86/lanes_avx512.inc"

#include <stdbool.h>

#define DECIMAL_BATCH 64 /* one bit of a mask each */

#define FEW_DIGITS 9

static inline bool are_few_digits(int digits)
{
    return digits > 0 && digits <= FEW_DIGITS;
}

/* As in struct number_decimal, except that few digits are padded only to FEW_DIGITS. */
struct decimal_batch {
    LANE_ARRAY int64_t digits[DECIMAL_BATCH];
    LANE_ARRAY int64_t exponents[DECIMAL_BATCH];
};

/* The twin of number_to_decimals(), for at most DECIMAL_BATCH values. It fills up the last eight with zeros. */
void number_to_decimals_avx512(struct decimal_batch *batch, const double *values, size_t count, int digits);
