#include "api/options/quantity.h"

#include "api/number/number.h"
#include "core/base/common.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

#define MAX_NUMBER_BYTES 64

static const char *past_blanks(const char *text)
{
    return text + strspn(text, " ");
}

/* Returns what follows the number and its blanks, or NULL. */
static const char *read_decimal(const char *text, double *number)
{
    char padded[MAX_NUMBER_BYTES + NUMBER_PADDING_BYTES] = {0};
    text = past_blanks(text);
    if (snprintf(padded, MAX_NUMBER_BYTES, "%s", text) >= MAX_NUMBER_BYTES)
        return NULL;
    const char *end = number_parse_loose(padded, '.', number);
    return end ? past_blanks(text + (end - padded)) : NULL;
}

static const char *read_fraction(const char *text, double *number)
{
    const char *rest = read_decimal(text, number);
    double divisor = 1;
    if (rest && *rest == '/')
        rest = read_decimal(rest + 1, &divisor);
    if (!rest)
        return NULL;
    *number = *number / divisor + 0.0; /* the sum turns -0 into 0 */
    return isfinite(*number) ? rest : NULL;
}

bool quantity_read_number(const char *text, double *number)
{
    const char *rest = read_fraction(text, number);
    return rest && !*rest;
}

static bool is_rate_unit(const char *text)
{
    static const char *const units[] = {"", "Hz", "sps", "S/s", "Sa/s"};
    for (size_t i = 0; i < COUNT_OF(units); i++)
        if (strcasecmp(text, units[i]) == 0)
            return true;
    return false;
}

/* Rounded to the digits that can be typed, since 16.1 * 1000 is not quite 16100. */
static double times_power_of_ten(double number, int exponent)
{
    char text[MAX_NUMBER_BYTES + NUMBER_PADDING_BYTES] = {0};
    double product = number * pow(10, exponent), rounded = product;
    snprintf(text, MAX_NUMBER_BYTES, "%.15g", product);
    return number_parse_loose(text, '.', &rounded) ? rounded : product;
}

bool quantity_read_hertz(const char *text, double *frequency_hz)
{
    static const struct {
        char letter;
        int exponent;
    } prefixes[] = {{'k', 3}, {'K', 3}, {'M', 6}, {'G', 9}};

    const char *rest = read_fraction(text, frequency_hz);
    if (!rest || is_rate_unit(rest))
        return rest != NULL;
    /* "mhz" and a bare "m" are typed for mega as often as for milli, so only the exact symbol will do. */
    if (strcmp(rest, "mHz") == 0) {
        *frequency_hz = times_power_of_ten(*frequency_hz, -3);
        return true;
    }
    for (size_t i = 0; i < COUNT_OF(prefixes); i++) {
        if (*rest == prefixes[i].letter && is_rate_unit(rest + 1)) {
            *frequency_hz = times_power_of_ten(*frequency_hz, prefixes[i].exponent);
            return isfinite(*frequency_hz);
        }
    }
    return false;
}
