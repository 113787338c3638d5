#include "api/decode/table/cell.h"

#include "api/decode/time/date.h"
#include "api/number/number.h"
#include "core/base/common.h"

#define MAX_NUMBER_BYTES 400 /* the largest double, printed in full */
#define MAX_UNIT_BYTES 12
#define GROUP_DIGITS 3

#define GAP_WORDS "|nan|-nan|+nan|na|n/a|n.a.|#n/a|#na|<na>|nat|null|none|nil|missing|\\n|-|--|---|.|?|\u2013|\u2014"
#define MAX_GAP_WORD_BYTES 7
#define MARK_WORDS                                                                                                     \
    "unavailable|unknown|undefined|invalid|no data|nodata|no value|no reading|not available|n.d.|n/d|n/v|k.a.|bad|"    \
    "nan(ind)|-nan(ind)|1.#qnan|-1.#qnan|1.#ind|-1.#ind"
/* Each in UTF-8, then in Windows-1252. */
#define MINUS_SIGNS "-|\u2212|\u2013|\x96"
#define CURRENCY_SIGNS "$|\u20AC|\u00A3|\u00A5|\x80|\xA3|\xA5"
#define GROUP_MARKS " |'|\u00A0|\u202F|\u2009|\u2019|\xA0|\x92"

struct cell cell_of_number(struct span text, double value)
{
    struct cell cell = {.kind = isfinite(value) ? CELL_NUMBER : CELL_WORD, .value = value};
    if (!cell_may_lose_digits(value) || fabs(value) >= 0x1p63)
        return cell;
    const char *at = text.start + !is_digit(*text.start), *end = span_end(text);
    uint64_t whole = 0;
    double fraction = 0, scale = 1;
    for (; at < end && is_digit(*at); at++)
        whole = whole * 10 + (uint64_t)(*at - '0');
    if (at < end && !is_letter(*at))
        for (at++; at < end && is_digit(*at) && scale < 1e30; at++) {
            fraction = fraction * 10 + (*at - '0');
            scale *= 10;
        }
    if (at < end) /* a writer that uses exponents has rounded already */
        return cell;
    uint64_t rounded_whole = (uint64_t)fabs(value);
    double lost = (double)(int64_t)(whole - rounded_whole) + (fraction / scale - (fabs(value) - (double)rounded_whole));
    cell.remainder = value < 0 ? -lost : lost;
    return cell;
}

/* Moves past one of `signs`, which are at most three bytes long. */
static bool take_sign(const char **at, const char *end, const char *signs)
{
    for (size_t bytes = 1; bytes <= 3 && bytes <= (size_t)(end - *at) && !is_digit(**at); bytes++)
        if (span_among((struct span){*at, bytes}, signs)) {
            *at += bytes;
            return true;
        }
    return false;
}

static size_t count_digits(const char *at, const char *end)
{
    size_t count = 0;
    while (at + count < end && is_digit(at[count]))
        count++;
    return count;
}

static char *copy_digits(const char **at, const char *end, char *out)
{
    while (*at < end && is_digit(**at))
        *out++ = *(*at)++;
    return out;
}

/* Copies the digits before the decimal mark, leaving out the marks between thousands. */
static char *copy_whole_part(const char **at, const char *end, struct number_style style, char *out)
{
    const char *first = *at;
    out = copy_digits(at, end, out);
    if (!style.formatted || *at == first || *at - first > GROUP_DIGITS || *first == '0')
        return out;
    char other_mark = style.decimal_mark == '.' ? ',' : '.';
    while (*at < end && **at != style.decimal_mark) {
        const char *group = *at;
        if (*group == other_mark)
            group++;
        else if (!take_sign(&group, end, GROUP_MARKS))
            break;
        size_t digits = count_digits(group, end);
        bool is_lakh = digits == 2 && **at == ',' && group + 2 < end && group[2] == ','; /* 12,34,567 */
        if (digits != GROUP_DIGITS && !is_lakh)
            break;
        *at = group;
        out = copy_digits(at, end, out);
    }
    return out;
}

static char *copy_exponent(const char **at, const char *end, char *out)
{
    if (end - *at < 2 || ((**at | ' ') != 'e' && (**at | ' ') != 'd')) /* Fortran writes D */
        return out;
    const char *digits = *at + 1;
    bool negative = take_sign(&digits, end, MINUS_SIGNS);
    digits += !negative && *digits == '+';
    if (count_digits(digits, end) == 0)
        return out;
    *at = digits;
    return copy_digits(at, end, stpcpy(out, negative ? "e-" : "e"));
}

static bool is_unit(struct span text)
{
    if (text.bytes > MAX_UNIT_BYTES || !(is_letter(*text.start) || *text.start & 0x80 || strchr("%$", *text.start)))
        return false;
    for (size_t i = 0; i < text.bytes; i++)
        if (strchr(",;|\t ", text.start[i]) || (is_digit(text.start[i]) && (i < 2 || i + 1 < text.bytes)))
            return false;
    return !span_among(text, "i|j|am|pm|st|nd|rd|th");
}

/* Respells the number as C would, and parses that. */
static struct cell read_number(struct span text, struct number_style style)
{
    const struct cell word = {.kind = CELL_WORD};
    if (text.bytes > MAX_NUMBER_BYTES)
        return word;
    char plain[MAX_NUMBER_BYTES + 2 + NUMBER_PADDING_BYTES], *out = plain;
    const char *at = text.start, *end = span_end(text);
    bool bracketed = style.formatted && *at == '(' && end[-1] == ')';
    at += bracketed;
    end -= bracketed;
    bool negative = bracketed || take_sign(&at, end, MINUS_SIGNS);
    at += !negative && *at == '+';
    while (style.formatted && at > text.start && at < end && *at == ' ') /* loggers align the digits: "-  1.5" */
        at++;
    struct span unit = {at, 0};
    if (style.formatted && take_sign(&at, end, CURRENCY_SIGNS)) {
        unit = span_between(unit.start, at);
        at += at < end && *at == ' ';
        negative = negative || take_sign(&at, end, MINUS_SIGNS);
    }
    if (style.formatted && !negative && end - at > 1 && end[-1] == '-' && is_digit(end[-2]) &&
        memchr(at, style.decimal_mark, (size_t)(end - at))) {
        negative = true; /* as accounting systems write it: "12.50-" */
        end--;
    }
    if (negative)
        *out++ = '-';
    out = copy_whole_part(&at, end, style, out);
    if (at < end && *at == style.decimal_mark) {
        at++;
        *out++ = '.';
        out = copy_digits(&at, end, out);
    }
    out = copy_exponent(&at, end, out);
    if (at < end) {
        struct span suffix = span_trim(span_between(at, end));
        if (!style.formatted || unit.bytes || !suffix.bytes || !is_unit(suffix))
            return word;
        unit = suffix;
    }
    memset(out, 0, NUMBER_PADDING_BYTES);
    double value;
    if (number_parse_loose(plain, '.', &value) != out)
        return word;
    struct cell cell = cell_of_number(span_between(plain, out), value);
    if (cell.kind == CELL_NUMBER && unit.bytes)
        return (struct cell){.kind = CELL_QUANTITY, .value = value, .unit = unit};
    return cell;
}

bool cell_is_mark(struct span word)
{
    size_t signs = 0;
    while (signs < word.bytes && word.start[signs] && strchr("*-/?#_.", word.start[signs]))
        signs++;
    /* In lower case these two are units. */
    return (signs && signs == word.bytes) || span_equals(word, span_of("MM")) || span_equals(word, span_of("M")) ||
           span_among(word, MARK_WORDS "|" SPREADSHEET_ERRORS);
}

struct cell cell_read(struct span text, struct number_style style)
{
    text = span_trim(text);
    if (text.bytes == 0)
        return (struct cell){.kind = CELL_GAP};
    struct cell cell = is_letter(*text.start) ? (struct cell){.kind = CELL_WORD} : read_number(text, style), date;
    if (cell.kind == CELL_NUMBER)
        return cell;
    if (date_read(text, &date))
        return date;
    return cell.kind == CELL_WORD && text.bytes <= MAX_GAP_WORD_BYTES && span_among(text, GAP_WORDS)
               ? (struct cell){.kind = CELL_GAP}
               : cell;
}
