/* Powers of ten in the forms that parsing and printing need. The tables are filled before main(). */
#pragma once

#include <stdint.h>

typedef unsigned __int128 uint128;

#define EXACT_POWER_MAX 19
#define WIDE_POWER_MAX 342
#define PAIR_POWER_MAX 270
#define SPLIT_POWERS 16
#define SPLIT_POWER_BIAS (SPLIT_POWERS * SPLIT_POWERS / 2)

/* The sum of two doubles, good to 106 bits. */
struct double_pair {
    double high, low;
};

/* 10^n, for n from 0 to EXACT_POWER_MAX. */
extern const uint64_t number_exact_powers[EXACT_POWER_MAX + 1];

extern uint128 number_wide_powers[2 * WIDE_POWER_MAX + 1];
extern struct double_pair number_pair_powers[2 * PAIR_POWER_MAX + 1];

/* Few enough powers to be looked up in registers. The last coarse one is NaN, and their other products are 10^n for
 * n from -128 to 111. */
struct split_powers {
    _Alignas(64) double fine[SPLIT_POWERS];                     /* 10^i, exactly */
    double coarse_high[SPLIT_POWERS], coarse_low[SPLIT_POWERS]; /* 10^(SPLIT_POWERS * i - SPLIT_POWER_BIAS) */
};

extern struct split_powers number_split_powers;

/* The leading 128 bits of 10^n, rounded down, for |n| up to WIDE_POWER_MAX. */
static inline uint128 wide_power(int n)
{
    return number_wide_powers[WIDE_POWER_MAX + n];
}

/* 10^n, for |n| below PAIR_POWER_MAX: far enough from a double's limits that no product loses bits.
 * At PAIR_POWER_MAX it is NaN, so a clamped `n` gives a result that fails every test. */
static inline const struct double_pair *pair_power(int64_t n)
{
    return number_pair_powers + PAIR_POWER_MAX + n;
}

/* The top 128 bits of a 192-bit product. */
static inline uint128 multiply_wide(uint64_t factor, uint128 wide)
{
    return (uint128)factor * (uint64_t)(wide >> 64) + (uint64_t)((uint128)factor * (uint64_t)wide >> 64);
}

/* Logarithms in fixed point, exact after rounding down for every exponent that a double can need. */
#define LOG_FRACTION_BITS 20
#define LOG2_OF_10 3483294
#define LOG10_OF_2 315653
#define LOG10_OF_THREE_QUARTERS (-131008)

static inline int floor_log2_of_power_of_ten(int n)
{
    return n * LOG2_OF_10 >> LOG_FRACTION_BITS;
}

static inline int floor_log10_of_power_of_two(int n)
{
    return n * LOG10_OF_2 >> LOG_FRACTION_BITS;
}
