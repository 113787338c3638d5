#include "api/decode/labelled.h"

#include "api/decode/csv/rows.h"

#define PROBED_LINES 200
#define MAX_LABEL_BYTES 64
#define SEPARATORS " \t,;|"

struct labelled {
    struct span label, text;
    struct cell cell;
};

static const char *pass_any(const char *at, const char *end, const char *bytes)
{
    while (at < end && *at && strchr(bytes, *at))
        at++;
    return at;
}

static bool is_in_label(char c)
{
    return is_letter(c) || is_digit(c) || c & 0x80 || (c && strchr("_./%()[]", c));
}

/* Takes the reading at the start of `rest`, and the separators after it. False if there is none. */
static bool take_reading(struct span *rest, struct labelled *reading)
{
    const char *end = span_end(*rest), *label = pass_any(rest->start, end, " \t>"), *at = label;
    while (at < end && at - label < MAX_LABEL_BYTES && is_in_label(*at))
        at++;
    reading->label = span_between(label, at);
    at = pass_any(at, end, " ");
    if (at == end || !is_letter(*label) || (*at != ':' && *at != '='))
        return false;
    const char *value = at = pass_any(at + 1, end, " \t");
    while (at < end && !strchr(SEPARATORS, *at))
        at++;
    reading->text = span_between(value, at);
    reading->cell = cell_read(reading->text, (struct number_style){'.', false});
    *rest = span_between(pass_any(at, end, SEPARATORS), end);
    return reading->text.bytes && reading->cell.kind != CELL_WORD;
}

/* 0 unless the line holds nothing else. */
static size_t count_readings(struct span line)
{
    size_t count = 0;
    for (struct labelled reading; line.bytes; count++)
        if (!take_reading(&line, &reading))
            return 0;
    return count;
}

static struct rows lines_of(const struct source *text)
{
    return (struct rows){.at = text->start, .end = text->end, .separator = ','};
}

/* "x: 1 y: 2" is a table already, whose columns of text are skipped. */
static bool splits_at_blanks(struct span line, const struct labelled *first)
{
    return is_blank(first->text.start[-1]) && !memchr(line.start, ',', line.bytes);
}

/* A long list of settings has labels too, but does not repeat them. */
bool labelled_probe(const struct call *call, const struct source *text)
{
    if (option_given(&call->options, OPTION_HEADER_ROW) || option_given(&call->options, OPTION_FIRST_ROW))
        return false;
    const size_t most_messages = 20, most_lines_per_row = 16;
    size_t labelled = 0, others = 0, repeats = 0;
    struct span label = {0};
    for (struct rows lines = lines_of(text); labelled < PROBED_LINES && others <= most_messages && rows_next(&lines);
         rows_pass_line(&lines)) {
        struct span line = rows_line_at(lines.at, lines.end), rest = line;
        struct labelled first;
        if (!take_reading(&rest, &first) || splits_at_blanks(line, &first) || !count_readings(line)) {
            others++;
            continue;
        }
        repeats += span_equals(first.label, label);
        label = labelled++ == 1 ? first.label : label; /* the first line may have lost its start */
    }
    return others <= most_messages && labelled > 2 * others && repeats > 0 && repeats >= labelled / most_lines_per_row;
}

/* Labels mostly come in the same order, so the search starts after the column that was found last. */
static struct column *column_for(struct table *table, struct span *labels, struct span label, size_t *last)
{
    for (size_t tried = 0; tried < table->column_count; tried++) {
        *last = (*last + 1) % table->column_count;
        if (span_equals(labels[*last], label))
            return table->columns[*last];
    }
    struct column *column = table_add(table, label);
    if (column)
        labels[ *last = table->column_count - 1] = label;
    return column;
}

/* A line of several readings is a row. Readings that have a line each share a row until a label comes again. */
bool labelled_read(struct table *table)
{
    struct span *labels = arena_alloc(table->call->arena, MAX_COLUMNS, sizeof *labels), first_skipped = {0};
    if (!labels)
        return false;
    size_t row_count = 0, skipped_count = 0, last = 0;
    for (struct rows lines = lines_of(&table->source); rows_next(&lines); rows_pass_line(&lines)) {
        struct span line = rows_line_at(lines.at, lines.end);
        size_t count = count_readings(line);
        if (count == 0 && skipped_count++ == 0)
            first_skipped = line;
        row_count += count > 1 || (count == 1 && row_count == 0);
        for (struct labelled reading; count > 0 && take_reading(&line, &reading); count--) {
            struct column *column = column_for(table, labels, reading.label, &last);
            if (!column)
                return false;
            row_count += column->length == row_count;
            if (!column_put(table, column, row_count - 1, reading.cell, reading.text))
                return false;
            column->length = row_count;
        }
    }
    table_set_length(table, 0, row_count);
    if (skipped_count)
        call_warn(table->call, "skipped_rows",
                  "Lines that hold more than labels and readings were skipped (%zu), starting with `%.*s`.",
                  skipped_count, SPAN_ARGUMENTS(first_skipped));
    return true;
}
