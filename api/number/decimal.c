#include "api/number/decimal.h"

#include "api/number/bits.h"
#include "api/number/powers.h"

#include <float.h>
#include <math.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>

/* The digits of the largest text that still reads as DBL_MAX. */
#define LARGEST_DIGITS 17976931348623158

/* significand * 2^exponent */
struct binary {
    uint64_t significand;
    int exponent;
};

#define SUBNORMAL_EXPONENT (1 - EXPONENT_BIAS - FRACTION_BITS)

static struct binary split(double value)
{
    uint64_t fraction = bits_of(value) & FRACTION_MASK;
    int field = (int)(bits_of(value) >> FRACTION_BITS & EXPONENT_FIELD_MAX);
    if (RARELY(field == 0))
        return (struct binary){fraction, SUBNORMAL_EXPONENT};
    return (struct binary){fraction + FRACTION_MASK + 1, SUBNORMAL_EXPONENT + field - 1};
}

/* Pads `digits` * 10^`last_place`. A normal double lacks at most one digit, but which do is unpredictable. */
static struct number_decimal pad(uint64_t digits, int last_place)
{
    for (; RARELY(digits < number_exact_powers[DECIMAL_DIGITS - 2]); last_place--)
        digits *= 10;
    bool lacks_one = digits < number_exact_powers[DECIMAL_DIGITS - 1];
    return (struct number_decimal){digits * number_exact_powers[lacks_one],
                                   last_place + DECIMAL_DIGITS - 1 - lacks_one};
}

/* The whole part of a product, made odd if there is a fraction. It compares with even numbers as the exact one does. */
static uint64_t multiply_to_odd(uint64_t factor, uint128 power)
{
    uint128 product = multiply_wide(factor, power);
    return (uint64_t)(product >> 64) | ((uint64_t)product > 1);
}

/* Giulietti's Schubfach method. Scale the interval of numbers that read back as this double until it is between 1
 * and 10 wide. If it holds a multiple of 10, that is the one shortest choice; if not, take the closest whole number
 * in it. `low`, `middle` and `high` count quarters. */
static struct number_decimal shortest(struct binary binary)
{
    bool narrow_below = binary.significand == FRACTION_MASK + 1 && binary.exponent > SUBNORMAL_EXPONENT;
    int last_place = (binary.exponent * LOG10_OF_2 + (narrow_below ? LOG10_OF_THREE_QUARTERS : 0)) >> LOG_FRACTION_BITS;
    int shift = binary.exponent + floor_log2_of_power_of_ten(-last_place) + 1;
    uint128 power = wide_power(-last_place) + 1;

    uint64_t quarters = 4 * binary.significand;
    uint64_t ends_excluded = binary.significand & 1; /* a tie reads back as the even neighbour */
    uint64_t low = multiply_to_odd((quarters - 2 + narrow_below) << shift, power) + ends_excluded;
    uint64_t middle = multiply_to_odd(quarters << shift, power);
    uint64_t high = multiply_to_odd((quarters + 2) << shift, power) - ends_excluded;

    uint64_t closest = (middle + 1 + (middle >> 2 & 1)) / 4; /* ties to even */
    closest += 4 * closest < low;
    uint64_t tens = high / 40 * 10;
    uint64_t take_tens = -(uint64_t)(4 * tens >= low);
    return pad((tens & take_tens) | (closest & ~take_tens), last_place);
}

__attribute__((noinline)) static struct number_decimal rounded_by_libc(double value, int digits)
{
    char text[64];
    snprintf(text, sizeof text, "%.*e", digits - 1, fabs(value));
    uint64_t kept = 0;
    const char *at = text;
    for (; *at != 'e'; at++)
        if (*at >= '0' && *at <= '9')
            kept = kept * 10 + (uint64_t)(*at - '0');
    return (struct number_decimal){kept * number_exact_powers[DECIMAL_DIGITS - digits], (int)strtol(at + 1, NULL, 10)};
}

/* Scales the value until it has `digits` digits before the point, and rounds by the 64 bits after it. */
static struct number_decimal rounded(double value, int digits)
{
    struct binary binary = split(value);
    int zeros = __builtin_clzll(binary.significand);
    uint64_t significand = binary.significand << zeros;
    int top_place = binary.exponent + 63 - zeros;

    /* A value within 2^-63 above a power of ten counts as below it, and the carry at the end puts that right. */
    int exponent = floor_log10_of_power_of_two(top_place);
    bool same_top_place = floor_log2_of_power_of_ten(exponent + 1) == top_place;
    bool larger_bits = significand > (uint64_t)(wide_power(exponent + 1) >> 64);
    exponent += same_top_place & larger_bits;

    int scale = digits - 1 - exponent;
    int shift = 62 - top_place - floor_log2_of_power_of_ten(scale);
    uint128 scaled = multiply_wide(significand, wide_power(scale)) >> shift;
    uint64_t kept = (uint64_t)(scaled >> 64);
    uint64_t fraction = (uint64_t)scaled; /* too small by less than 2 */
    const uint64_t half = (uint64_t)1 << 63;
    if (RARELY(half - fraction <= 1)) {
        bool surely_tied = scale >= 0 && binary.exponent + __builtin_ctzll(binary.significand) + scale == -1;
        if (!surely_tied)
            return rounded_by_libc(value, digits);
        kept += kept & 1;
    } else {
        kept += fraction > half;
    }

    if (RARELY(kept == number_exact_powers[digits]))
        return (struct number_decimal){number_exact_powers[DECIMAL_DIGITS - 1], exponent + 1};
    return (struct number_decimal){kept * number_exact_powers[DECIMAL_DIGITS - digits], exponent};
}

/* Rounds down instead, where rounding up gave text that would read back as infinity. */
static struct number_decimal keep_finite(struct number_decimal decimal, int digits)
{
    if (RARELY(decimal.exponent == DBL_MAX_10_EXP) && decimal.digits > LARGEST_DIGITS)
        decimal.digits -= number_exact_powers[DECIMAL_DIGITS - digits];
    return decimal;
}

void number_to_decimals(struct number_decimal *decimals, const double *values, size_t count, int digits)
{
    for (size_t i = 0; i < count; i++) {
        if (bits_of(values[i]) << 1 == 0)
            decimals[i] = (struct number_decimal){0, 0};
        else if (digits == 0)
            decimals[i] = shortest(split(values[i]));
        else
            decimals[i] = keep_finite(rounded(values[i], digits), digits);
    }
}
