#include "api/decode/csv/rows.h"

#define MIN_RULE_BYTES 4  /* "---" may stand for a missing value */
#define MIN_FIELD_BYTES 7 /* a number touches only if it fills its field; "0.25-0.50" is a range */
#define MAX_TOUCHING_BYTES 512

struct span rows_line_at(const char *at, const char *end)
{
    const char *stop = at;
    while ((stop += strcspn(stop, "\r\n")) < end && !*stop)
        stop++;
    return span_between(at, stop < end ? stop : end);
}

void rows_pass_line(struct rows *rows)
{
    rows_end_cell(rows, span_end(rows_line_at(rows->at, rows->end)));
}

static struct span first_word(struct span line)
{
    size_t bytes = 0;
    while (bytes < line.bytes && !strchr(",;|\t ", line.start[bytes]))
        bytes++;
    return (struct span){line.start, bytes};
}

bool rows_is_comment(struct span line, char separator)
{
    line = span_trim(line);
    if (line.bytes == 0)
        return false;
    if (*line.start == '#') /* a spreadsheet's errors are cells */
        return !span_among(first_word(line), "#n/a|#na|" SPREADSHEET_ERRORS);
    return *line.start == '%' || *line.start == '!' || (*line.start == ';' && separator != ';') ||
           (line.bytes > 1 && (memcmp(line.start, "//", 2) == 0 || memcmp(line.start, "``", 2) == 0));
}

static bool is_empty_row(struct span line, char separator)
{
    size_t quotes = 0, separators = 0;
    for (size_t i = 0; i < line.bytes; i++) {
        quotes += line.start[i] == '"';
        separators += line.start[i] == separator;
        if (line.start[i] != '"' && line.start[i] != separator && !is_blank(line.start[i]))
            return false;
    }
    return separators || !quotes; /* a lone "" is how pandas writes a gap in a single column */
}

static bool is_rule(struct span line)
{
    return strspn(line.start, "-=+|: ") >= line.bytes && line.bytes >= MIN_RULE_BYTES &&
           (memmem(line.start, line.bytes, "---", 3) || memmem(line.start, line.bytes, "===", 3));
}

bool rows_next(struct rows *rows)
{
    while (rows->at < rows->end) {
        rows->has_cell = true;
        if (is_digit(rows->at[*rows->at == '-']))
            return true;
        struct span line = rows_line_at(rows->at, rows->end);
        bool is_empty = is_empty_row(line, rows->separator);
        if (!is_empty && !rows_is_comment(line, rows->separator) && !is_rule(line))
            return true;
        rows->empty_row_count += is_empty;
        rows_end_cell(rows, span_end(line));
    }
    return rows->has_cell = false;
}

/* The quote that closes the one at `open`, or NULL. */
static const char *closing_quote(const char *open, const char *end)
{
    for (const char *at = open + 1; (at = memchr(at, '"', (size_t)(end - at))); at += 2)
        if (at + 1 == end || at[1] != '"')
            return at;
    return NULL;
}

static const char *pass_word(const char *at, const char *end)
{
    while (at < end && !is_blank(*at) && !is_line_end(*at))
        at++;
    return at;
}

static const char *pass_digits(const char *at, const char *end)
{
    while (at < end && is_digit(*at))
        at++;
    return at;
}

/* A number with exactly this many decimals, and any exponent; or NULL. */
static const char *pass_fixed_number(const char *at, const char *end, size_t decimals)
{
    const size_t exponent_bytes = strlen("E+00");
    const char *digits = at + (*at == '-'), *point = pass_digits(digits, end);
    if (point == at || point >= end || *point != '.' || (size_t)(pass_digits(point + 1, end) - point) <= decimals)
        return NULL;
    at = point + 1 + decimals;
    bool has_exponent = (size_t)(end - at) >= exponent_bytes && strchr("eEdD", *at) && strchr("+-", at[1]);
    if (!has_exponent)
        return at;
    const char *after = pass_digits(at + 2, end);
    return after == end || *after == '-' ? after : at + exponent_bytes;
}

/* Numbers in fields of fixed width may touch: "1.25E-02-3.50E-02", "-123.4561234.567". They have equally many
 * decimals, at least two, which dates and ranges seldom do. Returns the end of the first, or NULL for any other word.
 */
static const char *pass_touching_number(const char *start, const char *end)
{
    const char *last_point = end - start <= MAX_TOUCHING_BYTES ? memrchr(start, '.', (size_t)(end - start)) : NULL;
    if (!last_point || !memchr(start, '.', (size_t)(last_point - start)))
        return NULL;
    size_t decimals = (size_t)(pass_digits(last_point + 1, end) - last_point) - 1;
    const char *first_end = decimals >= 2 ? pass_fixed_number(start, end, decimals) : NULL, *at = first_end;
    while (at && at < end) {
        const char *after = pass_fixed_number(at, end, decimals);
        at = after && after - at >= MIN_FIELD_BYTES ? after : NULL;
    }
    return at ? first_end : NULL;
}

/* Between blanks, "1:30 PM" and "Time (s)" are still one cell. */
static const char *pass_phrase(const char *start, const char *end)
{
    const char *stop = pass_word(start, end);
    if (stop + 1 >= end || *stop != ' ' || is_digit(stop[1]) || stop[1] == '-')
        return stop;
    struct span next = span_between(stop + 1, pass_word(stop + 1, end));
    bool is_unit = is_letter(*start) && next.bytes > 2 && strchr("([", *next.start) && strchr(")]", span_end(next)[-1]);
    return is_unit || (is_digit(*start) && span_among(next, "am|pm")) ? span_end(next) : stop;
}

struct span rows_cell(struct rows *rows)
{
    const char *start = rows->at, *end = rows->end;
    while (start < end && is_blank(*start) && (*start != rows->separator || *start == SEPARATOR_BLANKS))
        start++;
    const char *stop = start < end && *start == '"' ? closing_quote(start, end) : NULL;
    if (stop && rows_end_cell(rows, stop + 1))
        return span_between(start + 1, stop);
    if (rows->separator == SEPARATOR_BLANKS) {
        stop = pass_phrase(start, end);
        const char *number_end = pass_touching_number(start, stop);
        if (number_end)
            return span_between(start, rows->at = number_end);
    } else {
        for (stop = start; stop < end && *stop != rows->separator && !is_line_end(*stop);)
            stop++;
    }
    rows_end_cell(rows, stop);
    size_t quote = stop - start >= 2 && *start == '\'' && stop[-1] == '\''; /* single ones hide no separator */
    return span_between(start + quote, stop - quote);
}

void rows_finish(struct rows *rows)
{
    while (rows->has_cell)
        rows_cell(rows);
}
