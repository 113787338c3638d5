/* Chooses the decimal digits that stand for a double. */
#pragma once

#include <stddef.h>
#include <stdint.h>

#define DECIMAL_DIGITS 17

/* d.dddddddddddddddd * 10^exponent: always DECIMAL_DIGITS digits, padded with zeros on the right. */
struct number_decimal {
    uint64_t digits;
    int exponent;
};

/* The sizes of finite `values`, with `digits` as in number_print(). Zero has all digits 0 and exponent 0. */
void number_to_decimals(struct number_decimal *decimals, const double *values, size_t count, int digits);
