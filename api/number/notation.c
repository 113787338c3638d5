#include "api/number/notation.h"

#include <stdbool.h>
#include <stdio.h>
#include <string.h>

struct suffix number_suffixes[DECIMAL_EXPONENT_MAX - DECIMAL_EXPONENT_MIN + 1];
struct layout number_layouts[PLAIN_EXPONENTS][2];

static void fill_suffix(struct suffix *suffix, int exponent)
{
    if (shown_exponent(exponent) == exponent)
        *suffix = (struct suffix){",", 1};
    else
        suffix->bytes = (uint8_t)snprintf(suffix->text, sizeof suffix->text, "e%+d,", exponent);
}

static void fill_layout(struct layout *layout, int exponent, bool negative)
{
    int leading_zeros = exponent < 0 ? -exponent : 0;
    int point_at = negative + leading_zeros + exponent + 1;

    memset(layout->digit_at, -1, sizeof layout->digit_at);
    memset(layout->background, '0', sizeof layout->background);
    if (negative)
        layout->background[0] = '-';
    layout->background[point_at] = '.';

    for (int digit = 0; digit < DECIMAL_DIGITS; digit++) {
        bool after_point = digit > exponent;
        int at = negative + leading_zeros + digit + after_point;
        int from_last = DECIMAL_DIGITS - 1 - digit;
        layout->bytes[from_last] = (uint8_t)(after_point ? at + 1 : point_at);
        layout->digit_at[at] = (int8_t)(digit == 0 ? 0 : from_last);
    }
}

__attribute__((constructor)) static void fill_notation(void)
{
    for (int exponent = DECIMAL_EXPONENT_MIN; exponent <= DECIMAL_EXPONENT_MAX; exponent++)
        fill_suffix(&number_suffixes[exponent - DECIMAL_EXPONENT_MIN], exponent);
    for (int exponent = PLAIN_EXPONENT_MIN; exponent <= PLAIN_EXPONENT_MAX; exponent++)
        for (int negative = 0; negative < 2; negative++)
            fill_layout(&number_layouts[exponent - PLAIN_EXPONENT_MIN][negative], exponent, negative);
}
