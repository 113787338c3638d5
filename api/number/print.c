/* Doubles to text on any CPU. Text moves in pieces of fixed size, and the next piece overwrites the excess. */
#include "api/number/bits.h"
#include "api/number/notation.h"
#include "api/number/number.h"
#include "api/number/twins.h"
#include "core/common.h"

/* Each step runs over a batch, so that the CPU overlaps the numbers' long chains of multiplications. */
#define BATCH 16

#define EIGHT_DIGITS 100000000
#define FIRST_DIGIT_AT (WORD_BYTES - 1)
#define WHOLE_PART_BYTES (PLAIN_EXPONENT_MAX + 1)
#define FRACTION_PART_BYTES 24

struct spelling {
    char text[6 * WORD_BYTES]; /* zeros, the digits from FIRST_DIGIT_AT, and room to copy a fraction part */
    int trailing_zeros;
};

/* Splits a number below 10^8 into fours, then pairs, then digit values, dividing all the parts in one product. */
static uint64_t split_digits(uint64_t number)
{
    uint64_t fours = number / 10000 | number % 10000 << 32;
    uint64_t hundreds = (fours * ((1 << 19) / 100 + 1) >> 19) & 0x0000007F0000007F;
    uint64_t pairs = hundreds | (fours - 100 * hundreds) << 16;
    uint64_t tens = (pairs * ((1 << 10) / 10 + 1) >> 10) & 0x000F000F000F000F;
    return tens | (pairs - 10 * tens) << 8;
}

/* The last digits are the highest bytes. The spare high bits of a digit make room for a stop bit. */
static int count_trailing_zeros(uint64_t word)
{
    return (__builtin_clzll(word << 1 | 1) + 1) / 8;
}

ALWAYS_INLINE void spell(struct spelling *spelling, uint64_t digits)
{
    uint32_t leading = (uint32_t)(digits / EIGHT_DIGITS);
    uint64_t first = leading / EIGHT_DIGITS;
    uint64_t middle = split_digits(leading % EIGHT_DIGITS);
    uint64_t last = split_digits(digits % EIGHT_DIGITS);
    store_word(spelling->text, first << 8 * FIRST_DIGIT_AT | EACH_BYTE('0'));
    store_word(spelling->text + WORD_BYTES, middle | EACH_BYTE('0'));
    store_word(spelling->text + 2 * WORD_BYTES, last | EACH_BYTE('0'));
    spelling->trailing_zeros = count_trailing_zeros(last) + (count_trailing_zeros(middle) & -(last == 0));
}

ALWAYS_INLINE char *lay_out(char *out, const struct spelling *spelling, int exponent, bool negative)
{
    int shown = shown_exponent(exponent);
    const uint8_t *bytes = number_layouts[shown - PLAIN_EXPONENT_MIN][false].bytes;
    int whole_digits = shown > 0 ? shown + 1 : 1;
    const char *fraction = spelling->text + FIRST_DIGIT_AT + shown + 1;

    *out = '-';
    out += negative;
    memcpy(out, fraction - whole_digits, WHOLE_PART_BYTES);
    out[whole_digits] = '.';
    memcpy(out + whole_digits + 1, fraction, FRACTION_PART_BYTES);
    out += bytes[spelling->trailing_zeros];

    const struct suffix *suffix = suffix_for(exponent);
    memcpy(out, suffix, sizeof *suffix);
    return out + suffix->bytes;
}

char *number_print(char *out, double value, int digits)
{
    struct decimal decimal = number_to_decimal(value, digits);
    struct spelling spelling = {0};
    spell(&spelling, decimal.digits);
    return lay_out(out, &spelling, decimal.exponent, value < 0) - 1;
}

char *number_print_list_plain(char *out, const double *values, size_t count, int digits)
{
    struct decimal decimals[BATCH];
    struct spelling spellings[BATCH];
    memset(spellings, 0, min_size(count, BATCH) * sizeof *spellings);
    for (size_t done = 0; done < count; done += BATCH) {
        size_t batch = min_size(count - done, BATCH);
        for (size_t i = 0; i < batch; i++)
            decimals[i] = number_to_decimal(values[done + i], digits);
        for (size_t i = 0; i < batch; i++)
            spell(&spellings[i], decimals[i].digits);
        for (size_t i = 0; i < batch; i++)
            out = lay_out(out, &spellings[i], decimals[i].exponent, values[done + i] < 0);
    }
    return out;
}
