#include "api/number/nearest.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

/* No halfway point between two doubles has more significant digits than this. */
#define DECIDING_DIGITS 768

/* The number `digits` * 10^`exponent`, with no leading zeros and with room to be ended as strtod's input. */
struct long_decimal {
    char digits[DECIDING_DIGITS + sizeof "1e-9223372036854775808"];
    int count;
    int64_t exponent;
};

/* Digits past the deciding ones only say whether the number is above a halfway point, so one stands for them all. */
static void keep_deciding_digits(struct long_decimal *decimal, const char *text, const char *end)
{
    bool dropped_any = false;
    for (; text < end; text++) {
        if (*text < '0' || *text > '9' || (*text == '0' && decimal->count == 0))
            continue;
        if (decimal->count < DECIDING_DIGITS) {
            decimal->digits[decimal->count++] = *text;
        } else {
            dropped_any |= *text != '0';
            decimal->exponent++;
        }
    }
    if (dropped_any) {
        decimal->digits[decimal->count++] = '1';
        decimal->exponent--;
    }
}

/* The leading digits decide, if they give the same double when rounded down and when rounded up. */
static bool nearest_by_leading_digits(const struct long_decimal *decimal, double *value)
{
    int count = decimal->count < EXACT_POWER_MAX ? decimal->count : EXACT_POWER_MAX;
    uint64_t leading = 0;
    for (int i = 0; i < count; i++)
        leading = leading * 10 + (uint64_t)(decimal->digits[i] - '0');
    int64_t exponent = decimal->exponent + decimal->count - count;
    double above;
    return nearest_by_product(leading, exponent, value) &&
           nearest_by_product(leading + (count < decimal->count), exponent, &above) && *value == above;
}

double number_nearest(const char *text, const char *end, int64_t exponent)
{
    struct long_decimal decimal;
    decimal.count = 0;
    decimal.exponent = exponent;
    keep_deciding_digits(&decimal, text, end);

    double value = 0;
    if (decimal.count == 0 || nearest_by_leading_digits(&decimal, &value))
        return value;

    /* With no decimal mark in it, this text reads the same in every locale. */
    snprintf(decimal.digits + decimal.count, sizeof decimal.digits - (size_t)decimal.count, "e%" PRId64,
             decimal.exponent);
    return strtod(decimal.digits, NULL);
}
