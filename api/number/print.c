/* Doubles to text on any CPU. Text moves in pieces of fixed size, and the next piece overwrites the excess. */
#include "api/number/bits.h"
#include "api/number/notation.h"
#include "api/number/number.h"
#include "api/number/twins.h"
#include "core/base/common.h"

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

/* Sixteen digits in parts of each size. The compiler turns these into whatever every CPU of its target has. */
typedef uint64_t eights __attribute__((vector_size(16)));
typedef uint32_t fours __attribute__((vector_size(16)));
typedef uint16_t pairs __attribute__((vector_size(16)));

static uint64_t split_in_fours(uint32_t number)
{
    return number / 10000 | (uint64_t)(number % 10000) << 32;
}

/* Splits two numbers below 10^8 into a word of digit values each. */
ALWAYS_INLINE eights split_digits(uint32_t front, uint32_t back)
{
    pairs in_fours = (pairs)(eights){split_in_fours(front), split_in_fours(back)};
    pairs in_pairs = in_fours / 100 | (pairs)((fours)(in_fours % 100) << 16);
    return (eights)(in_pairs / 10 | in_pairs % 10 << 8);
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
    eights others = split_digits(leading % EIGHT_DIGITS, digits % EIGHT_DIGITS);
    eights characters = others | EACH_BYTE('0');
    store_word(spelling->text, first << 8 * FIRST_DIGIT_AT | EACH_BYTE('0'));
    memcpy(spelling->text + WORD_BYTES, &characters, sizeof characters);
    spelling->trailing_zeros = count_trailing_zeros(others[1]) + (count_trailing_zeros(others[0]) & -(others[1] == 0));
}

ALWAYS_INLINE char *lay_out(char *out, const struct spelling *spelling, int exponent, bool negative)
{
    int shown = shown_exponent(exponent);
    const uint8_t *bytes = number_layouts[shown - PLAIN_EXPONENT_MIN][false].bytes;
    int whole_digits = shown > 0 ? shown + 1 : 1;
    const char *whole = spelling->text + FIRST_DIGIT_AT + (shown < 0 ? shown : 0);
    const char *fraction = spelling->text + FIRST_DIGIT_AT + shown + 1;

    *out = '-';
    out += negative;
    memcpy(out, whole, WHOLE_PART_BYTES);
    out[whole_digits] = '.';
    memcpy(out + whole_digits + 1, fraction, FRACTION_PART_BYTES);
    return write_suffix(out + bytes[spelling->trailing_zeros], exponent);
}

char *number_print(char *out, double value, int digits)
{
    struct number_decimal decimal;
    number_to_decimals(&decimal, &value, 1, digits);
    struct spelling spelling = {0};
    spell(&spelling, decimal.digits);
    return lay_out(out, &spelling, decimal.exponent, value < 0) - 1;
}

char *number_print_list_plain(char *out, const double *values, size_t count, int digits)
{
    struct number_decimal decimals[BATCH];
    struct spelling spellings[BATCH];
    memset(spellings, 0, min_size(count, BATCH) * sizeof *spellings);
    for (size_t done = 0; done < count; done += BATCH) {
        size_t batch = min_size(count - done, BATCH);
        number_to_decimals(decimals, values + done, batch, digits);
        for (size_t i = 0; i < batch; i++)
            spell(&spellings[i], decimals[i].digits);
        for (size_t i = 0; i < batch; i++)
            out = lay_out(out, &spellings[i], decimals[i].exponent, values[done + i] < 0);
    }
    return out;
}
