/* Chooses the decimal digits that stand for a double. */
#pragma once

#include <stdint.h>

#define DECIMAL_DIGITS 17

/* d.dddddddddddddddd * 10^exponent: always DECIMAL_DIGITS digits, padded with zeros on the right. */
struct decimal {
    uint64_t digits;
    int exponent;
};

/* The size of a finite `value`, with `digits` as in number_print(). Zero has all digits 0 and exponent 0. */
struct decimal number_to_decimal(double value, int digits);
