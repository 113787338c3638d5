/* Text to doubles, one number at a time. Signs and lengths are as good as random, so no branch depends on them. */
#include "api/number/nearest.h"
#include "api/number/number.h"
#include "api/number/twins.h"

#include <float.h>
#include <math.h>

/* Far beyond a double even when offset by the digits of any text that fits in memory, yet far from overflow. */
#define EXPONENT_LIMIT ((int64_t)1 << 56)

/* A number without its sign: `digits` * 10^`exponent`. */
struct numeral {
    uint64_t digits; /* wraps around if `digit_count` is above EXACT_POWER_MAX */
    int64_t digit_count;
    int64_t exponent;
};

static bool is_digit(char character)
{
    return character >= '0' && character <= '9';
}

/* Joins eight digit values into pairs, then fours, then one number. */
static uint64_t join_digits(uint64_t word)
{
    word = (word * (1 + (10 << 8)) >> 8) & 0x00FF00FF00FF00FF;
    word = (word * (1 + (100 << 16)) >> 16) & 0x0000FFFF0000FFFF;
    return word * (1 + ((uint64_t)10000 << 32)) >> 32;
}

/* Appends a run of digits to `*digits`, and returns the byte after it. */
ALWAYS_INLINE const char *read_digits(const char *text, uint64_t *digits)
{
    for (;; text += WORD_BYTES) {
        uint64_t word = load_word(text) ^ EACH_BYTE('0');
        uint64_t above_nine = ((word + EACH_BYTE(0x80 - 10)) | word) & EACH_BYTE(0x80);
        if (above_nine) {
            unsigned count = (unsigned)__builtin_ctzll(above_nine) / 8;
            *digits = *digits * number_exact_powers[count] + join_digits(word << 8 << (56 - 8 * count));
            return text + count;
        }
        *digits = *digits * number_exact_powers[WORD_BYTES] + join_digits(word);
    }
}

/* Adds the exponent at `text`, if there is one, to `*exponent`. */
ALWAYS_INLINE const char *read_exponent(const char *text, int64_t *exponent)
{
    if (*text != 'e' && *text != 'E')
        return text;
    bool negative = text[1] == '-';
    const char *end = text + 1 + (negative | (text[1] == '+'));
    if (!is_digit(*end))
        return text;
    int64_t size = 0;
    for (; is_digit(*end); end++)
        if (size < EXPONENT_LIMIT)
            size = size * 10 + (*end - '0');
    *exponent += negative ? -size : size;
    return end;
}

/* Leading zeros, as in 0.00012345678901234567, lengthen a number without making its digits wrap around. */
static int64_t count_leading_zeros(const char *text, const char *end)
{
    int64_t count = 0;
    for (; text < end && (*text == '0' || !is_digit(*text)); text++)
        count += *text == '0';
    return count;
}

ALWAYS_INLINE double nearest_double(struct numeral numeral, const char *text, const char *end)
{
    /* Two exact doubles and one division round correctly (Clinger, 1990). */
    if (numeral.digit_count <= DBL_DIG && numeral.exponent <= 0 && numeral.exponent >= -DBL_DIG)
        return (double)(int64_t)numeral.digits / (double)(int64_t)number_exact_powers[-numeral.exponent];

    double value = 0;
    bool fits = numeral.digit_count <= EXACT_POWER_MAX ||
                numeral.digit_count - count_leading_zeros(text, end) <= EXACT_POWER_MAX;
    if (fits && (numeral.digits == 0 || nearest_by_product(numeral.digits, numeral.exponent, &value)))
        return value;
    return fits && numeral.exponent == 0 ? (double)numeral.digits : number_nearest(text, end, numeral.exponent);
}

/* Reads the digits after a decimal mark. */
ALWAYS_INLINE const char *read_fraction(const char *text, struct numeral *numeral)
{
    const char *end = read_digits(text, &numeral->digits);
    numeral->digit_count += end - text;
    numeral->exponent = text - end;
    return end;
}

/* Ends a number whose digits run from `text` to `end`. */
ALWAYS_INLINE const char *finish(struct numeral numeral, bool negative, const char *text, const char *end,
                                 double *value)
{
    const char *after = read_exponent(end, &numeral.exponent);
    *value = double_of(bits_of(nearest_double(numeral, text, end)) | (uint64_t)negative << 63);
    return after;
}

ALWAYS_INLINE const char *parse_json(const char *text, double *value)
{
    bool negative = *text == '-';
    text += negative;
    struct numeral numeral = {0};
    const char *end = read_digits(text, &numeral.digits);
    numeral.digit_count = end - text;
    if (RARELY(end == text))
        return NULL;
    if (RARELY((*text == '0') * numeral.digit_count > 1)) { /* in JSON, "01" is a 0 and then something else */
        *value = negative ? -0.0 : 0.0;
        return text + 1;
    }
    if (*end == '.' && is_digit(end[1]))
        end = read_fraction(end + 1, &numeral);
    return finish(numeral, negative, text, end, value);
}

const char *number_parse_json(const char *text, double *value)
{
    return parse_json(text, value);
}

const char *number_parse_loose(const char *text, char decimal_mark, double *value)
{
    bool negative = *text == '-';
    text += negative | (*text == '+');
    struct numeral numeral = {0};
    const char *end = read_digits(text, &numeral.digits);
    numeral.digit_count = end - text;
    if (*end == decimal_mark)
        end = read_fraction(end + 1, &numeral);
    return numeral.digit_count ? finish(numeral, negative, text, end, value) : NULL;
}

ALWAYS_INLINE const char *skip_whitespace(const char *text)
{
    while (*text <= ' ' && (*text == ' ' || *text == '\n' || *text == '\r' || *text == '\t'))
        text++;
    return text;
}

size_t number_parse_list_plain(const char **cursor, double *values, size_t capacity)
{
    const char *text = *cursor;
    size_t count = 0;
    for (; count < capacity; count++) {
        double value;
        const char *end = parse_json(skip_whitespace(text), &value);
        if (!end || isinf(value))
            break;
        if (RARELY(*end != ',') && *(end = skip_whitespace(end)) != ',')
            break;
        values[count] = value;
        text = end + 1;
    }
    *cursor = text;
    return count;
}
