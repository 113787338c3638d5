#include "api/decode/json/rows/packed.h"

#include "core/base/common.h"

#define DIGIT_BITS 6
#define TYPE_NAMES "f8|f4|i1|i2|i4|u1|u2|u4" /* the kind, then the bytes */

static const char alphabet[] = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";

/* The base64 as it is written, where some writers escape "/". */
struct digits {
    const char *at, *end;
    uint32_t bits;
    unsigned bit_count;
};

static const struct node *part(const struct node *object, const char *key)
{
    const struct node *member = object->first;
    while (member && !node_is_called(member, key))
        member = member->next;
    return member;
}

bool packed_probe(const struct node *object)
{
    return node_is_string(part(object, "bdata")) && span_among(node_text(part(object, "dtype")), TYPE_NAMES) &&
           !part(object, "shape"); /* which only a matrix has */
}

static struct digits digits_of(const struct node *list)
{
    struct span written = part(list, "bdata")->written;
    return (struct digits){.at = written.start + 1, .end = span_end(written) - 1};
}

static char next_character(struct digits *digits)
{
    if (*digits->at != '\\')
        return *digits->at++;
    struct unescaped room;
    struct span escape = {digits->at, digits->at[1] == 'u' ? strlen("\\u002f") : strlen("\\/")};
    digits->at = span_end(escape);
    return *scanner_unescape(escape, &room).start;
}

/* False at the end of the digits, or at anything else, where it leaves `at`. */
static bool next_byte(struct digits *digits, uint8_t *byte)
{
    while (digits->bit_count < 8) {
        const char *start = digits->at;
        const char *digit = start < digits->end ? memchr(alphabet, next_character(digits), 1 << DIGIT_BITS) : NULL;
        if (!digit) {
            digits->at = start;
            return false;
        }
        digits->bits = digits->bits << DIGIT_BITS | (uint32_t)(digit - alphabet);
        digits->bit_count += DIGIT_BITS;
    }
    digits->bit_count -= 8;
    *byte = (uint8_t)(digits->bits >> digits->bit_count);
    return true;
}

static size_t item_bytes_of(const struct node *list)
{
    return (size_t)(part(list, "dtype")->text.start[1] - '0');
}

size_t packed_length(const struct node *list)
{
    size_t bytes = 0;
    uint8_t byte;
    for (struct digits digits = digits_of(list); next_byte(&digits, &byte);)
        bytes++;
    return bytes / item_bytes_of(list);
}

static double value_of(uint64_t bits, char kind, size_t bytes)
{
    union {
        uint64_t bits;
        double f8;
        float f4;
    } item = {bits};
    if (kind == 'f')
        return bytes == sizeof item.f8 ? item.f8 : item.f4;
    double range = ldexp(1, 8 * (int)bytes);
    return kind == 'i' && (double)bits >= range / 2 ? (double)bits - range : (double)bits;
}

bool packed_read(const struct node *list, struct column *column)
{
    struct table *table = column->table;
    size_t item_bytes = item_bytes_of(list), length = packed_length(list);
    char kind = (char)(*part(list, "dtype")->text.start | ' ');
    if (!call_check_samples(table->call, length) || !column_reserve(table, column, length))
        return false;
    struct digits digits = digits_of(list);
    uint8_t byte = 0;
    for (size_t row = 0; row < length; row++) {
        uint64_t bits = 0;
        for (size_t i = 0; i < item_bytes && next_byte(&digits, &byte); i++)
            bits |= (uint64_t)byte << 8 * i;
        column->values[row] = value_of(bits, kind, item_bytes);
    }
    column->length = column->count = length;
    if (!next_byte(&digits, &byte) && digits.at + strspn(digits.at, "=") == digits.end)
        return column_check_floats(table, column);
    size_t line = source_blame(table->call, &table->source, digits.at);
    return call_fail(table->call, PROBLEM_BAD_SAMPLE,
                     "The \"bdata\" on line %zu is not a whole number of values in base64. Send them as a plain list.",
                     line);
}
