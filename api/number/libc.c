#include "api/number/number.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static const char *skip_digits(const char *text) { return text + strspn(text, "0123456789"); }
static const char *skip_space(const char *text) { return text + strspn(text, " \t\r\n"); }

static const char *skip_exponent(const char *text) {
    if (*text != 'e' && *text != 'E') return text;
    const char *digits = text + 1 + (text[1] == '+' || text[1] == '-');
    return skip_digits(digits) == digits ? text : skip_digits(digits);
}

const char *number_parse_json(const char *text, double *value) {
    const char *digits = text + (*text == '-');
    const char *end = *digits == '0' ? digits + 1 : skip_digits(digits);
    if (end == digits) return NULL;
    if (*end == '.' && skip_digits(end + 1) > end + 1) end = skip_digits(end + 1);
    end = skip_exponent(end);
    *value = *digits == '0' && end == digits + 1 ? (digits == text ? 0.0 : -0.0) : strtod(text, NULL);
    return end;
}

const char *number_parse_loose(const char *text, char decimal_mark, double *value) {
    const char *digits = text + (*text == '-' || *text == '+');
    const char *mark = skip_digits(digits);
    const char *end = *mark == decimal_mark ? skip_digits(mark + 1) : mark;
    if (end - digits <= (*mark == decimal_mark)) return NULL;
    end = skip_exponent(end);
    char copy[1024] = "";
    if (end - text >= (long)sizeof copy) return NULL;
    memcpy(copy, text, end - text);
    if (*mark == decimal_mark) copy[mark - text] = '.';
    *value = strtod(copy, NULL);
    return end;
}

size_t number_parse_list(enum cpu_level level, const char **cursor, double *values, size_t capacity) {
    (void)level;
    size_t count = 0;
    for (; count < capacity; count++) {
        const char *end = number_parse_json(skip_space(*cursor), &values[count]);
        if (!end || !isfinite(values[count]) || *skip_space(end) != ',') break;
        *cursor = skip_space(end) + 1;
    }
    return count;
}

char *number_print(char *out, double value, int digits) {
    if (value == 0) value = 0;
    if (digits) return out + sprintf(out, "%.*g", digits, value);
    for (digits = 15;; digits++) {
        int length = sprintf(out, "%.*g", digits, value);
        if (strtod(out, NULL) == value || digits == 17) return out + length;
    }
}

char *number_print_list(enum cpu_level level, char *out, const double *values, size_t count, int digits) {
    (void)level;
    for (size_t i = 0; i < count; i++) {
        out = number_print(out, values[i], digits);
        *out++ = ',';
    }
    return out;
}

char *number_print_mirrored(enum cpu_level level, char *out, const double *values, size_t count, int digits,
                            bool negated) {
    out = number_print_list(level, out, values, (count + 1) / 2, digits);
    for (size_t i = count / 2; i-- > 0;) {
        out = number_print(out, negated ? -values[i] : values[i], digits);
        *out++ = ',';
    }
    return out;
}
