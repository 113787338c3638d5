/* Chooses the decimal digits of many doubles, eight at a time. */
#pragma once

#include "api/number/lanes_avx512.h"

#define DECIMAL_BATCH 64 /* one bit of a mask each */

/* The digits of a struct decimal are split into this many, and the rest. */
#define UPPER_DIGITS 9

struct decimal_batch {
    LANE_ARRAY int64_t uppers[DECIMAL_BATCH];
    LANE_ARRAY int64_t lowers[DECIMAL_BATCH]; /* not set if `digits` is from 1 to UPPER_DIGITS */
    LANE_ARRAY int64_t exponents[DECIMAL_BATCH];
};

/* The twin of number_to_decimals(), for at most DECIMAL_BATCH values. It fills up the last eight with zeros. */
void number_to_decimals_avx512(struct decimal_batch *batch, const double *values, size_t count, int digits);
