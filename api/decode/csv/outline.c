#include "api/decode/csv/outline.h"

#include "api/decode/csv/first_values.h"
#include "api/decode/csv/header.h"
#include "api/options/quantity.h"
#include "core/time/calendar.h"

#define FIRST_EPOCH_S 1e9 /* 2001 */
#define LAST_EPOCH_S 4e9  /* 2096 */
#define MAX_HEADER_LINES 4
#define MAX_SMALL_NUMBER 1e6

/* The start of a line, counted from 1 as errors count them; or the end of the text. */
static const char *find_line(const struct source *text, size_t line)
{
    struct rows rows = {.at = text->start, .end = text->end, .separator = ','};
    while (--line > 0 && rows.at < rows.end)
        rows_pass_line(&rows);
    return rows.at;
}

static bool find_named_line(struct table *table, enum option_id option, size_t line, const char **start)
{
    const struct source *text = &table->source;
    *start = find_line(text, line);
    return *start < text->end ||
           call_fail_option(table->call, option, "%s is %zu, but the text ends before that line. Lines count from 1.",
                            option_name(option), line);
}

static bool read_header_row(struct table *table, struct named_lines *lines)
{
    const char *text = table->call->options.header_row;
    double line;
    lines->has_no_header = span_among(span_of(text), "none");
    if (lines->has_no_header)
        return true;
    if (!quantity_read_number(text, &line) || !(line >= 1 && line <= UINT32_MAX) || line != floor(line))
        return call_fail_option(table->call, OPTION_HEADER_ROW,
                                "header_row must be a line number from 1, or none, not \"%.60s\".", text);
    return find_named_line(table, OPTION_HEADER_ROW, (size_t)line, &lines->header);
}

bool outline_read_options(struct table *table, struct named_lines *lines)
{
    struct call *call = table->call;
    const struct options *options = &call->options;
    *lines = (struct named_lines){.end = table->source.end};
    if (option_given(options, OPTION_HEADER_ROW) && !read_header_row(table, lines))
        return false;
    if (option_given(options, OPTION_FIRST_ROW) &&
        !find_named_line(table, OPTION_FIRST_ROW, options->first_row, &lines->first))
        return false;
    if (option_given(options, OPTION_LAST_ROW))
        lines->end = find_line(&table->source, options->last_row + 1);
    if (lines->header && lines->first && lines->first <= lines->header)
        return call_fail_option(call, OPTION_FIRST_ROW, "first_row must come after header_row.");
    if ((lines->first && lines->first >= lines->end) || (lines->header && lines->header >= lines->end))
        return call_fail_option(call, OPTION_LAST_ROW, "last_row may not come before first_row or header_row.");
    return true;
}

/* The number in all the cells of a row, or NaN if they differ. */
static double sole_number(const struct sample *sample, size_t index, bool takes_largest)
{
    struct rows rows = sample_rows_at(sample, index);
    double found = NAN;
    for (bool is_first = true; rows.has_cell; is_first = false) {
        struct cell cell = cell_read(rows_cell(&rows), (struct number_style){'.', false});
        if (cell.kind != CELL_NUMBER || (!is_first && !takes_largest && cell.value != found))
            return NAN;
        found = takes_largest ? fmax(found, fabs(cell.value)) : cell.value;
    }
    return found;
}

/* Some wearables head each column with its start, as an epoch, and then its rate: "1700000000.0", "4.0", "0.31", … */
static bool starts_with_epoch_and_rate(const struct sample *sample)
{
    const size_t convincing_rows = 8;
    if (sample->count < convincing_rows)
        return false;
    double start_s = sole_number(sample, 0, false);
    if (!(start_s >= FIRST_EPOCH_S && start_s < LAST_EPOCH_S && sole_number(sample, 1, false) > 0))
        return false;
    for (size_t i = 1; i < sample->count; i++)
        if (!(sole_number(sample, i, true) < MAX_SMALL_NUMBER))
            return false;
    return true;
}

static double first_number(const struct sample *sample, size_t index)
{
    struct rows row = sample_rows_at(sample, index);
    struct cell cell = cell_read(rows_cell(&row), (struct number_style){'.', false});
    return cell.kind == CELL_NUMBER ? cell.value : NAN;
}

/* "4096", "4096 0.01" or "4096,4096" above exactly 4096 rows. A reading could be that number by chance, so it has to
 * stand in every column, or be far larger than those below it. */
static bool counts_the_rows(const struct sample *sample, size_t index)
{
    const double min_count = 16;
    double count = first_number(sample, index);
    if (!(count >= min_count) || count != floor(count) || count + (double)index + 1 < (double)sample->usual_end)
        return false;
    bool is_in_every_column = sample->usual.width > 1 && sole_number(sample, index, false) == count;
    for (size_t i = index + 1; i < sample->usual_end && !is_in_every_column; i++)
        if (!(fabs(first_number(sample, i)) < count / 2))
            return false;
    double row_count = 0;
    for (struct rows rows = sample_rows_at(sample, index); rows_next(&rows); rows_pass_line(&rows))
        row_count++;
    return row_count == count + 1;
}

static void warn_of_skipped(struct table *table, const struct sample *sample, size_t count)
{
    if (count > 0)
        call_warn(table->call, "skipped_rows",
                  "%zu %s above the table %s skipped, starting with `%.*s`. If that is wrong, give header_row and "
                  "first_row.",
                  count, count == 1 ? "row" : "rows", count == 1 ? "was" : "were",
                  SPAN_ARGUMENTS(rows_line_at(sample->rows[0].start, sample->text.end)));
}

static void adopt_sample(const struct sample *sample, size_t first, struct outline *outline)
{
    outline->usual = sample->usual;
    outline->margin = sample->margin;
    outline->data = sample_rows_at(sample, first);
    outline->is_one_row = first + 1 == sample->count && sample->count < SAMPLE_ROWS && sample->usual.width > 1 &&
                          !sample->rows[first].times;
}

/* "1700000000,21.5" at a stream's start is a reading with its time, and not two samples. */
static bool is_stamped_reading(const struct table *table, struct rows row)
{
    struct number_style style = {'.', false};
    return wants_first_piece(table->wants) && calendar_is_recent_epoch(cell_read(rows_cell(&row), style).value) &&
           row.has_cell && !calendar_is_recent_epoch(cell_read(rows_cell(&row), style).value);
}

static bool guess_all(struct table *table, const struct sample *sample, bool may_have_header, struct outline *outline)
{
    struct first_values first = first_values_find(sample);
    if (first.index == sample->count)
        return true;
    if (first.index == 0 && starts_with_epoch_and_rate(sample)) {
        struct rows rate = sample_rows_at(sample, 1);
        outline->rate_row = span_trim(rows_cell(&rate));
        first = (struct first_values){2, .lacks_header = true};
    }
    size_t top = first.index;
    if (may_have_header && header_counts_columns(sample, top)) {
        call_warn(table->call, "assumed_header",
                  "The first row counts the columns, so it was taken as their names. If it holds values, say "
                  "header_row=none.");
        adopt_sample(sample, top + 1, outline);
        outline->names.cells = sample_rows_at(sample, top);
        return true;
    }
    adopt_sample(sample, top, outline);
    if (may_have_header && !first.lacks_header && !header_find(table, sample, &top, outline))
        return false;
    if (counts_the_rows(sample, first.index)) {
        outline->data = sample_rows_at(sample, first.index + 1);
        top++;
    }
    warn_of_skipped(table, sample, top);
    return true;
}

static const char *lines_above(const char *start, const char *at, size_t count)
{
    for (; count > 0 && at > start; count--) {
        while (at > start && is_line_end(at[-1]))
            at--;
        while (at > start && !is_line_end(at[-1]))
            at--;
    }
    return at;
}

/* Samples the text down to the row at `first`. Returns the first row of values of the table that it belongs to: itself
 * if text stands just above it, and else the one that the guesses find. Or the sample's count. */
static size_t sample_above(struct rows text, const char *first, struct sample *sample)
{
    text.end = span_end(rows_line_at(first, text.end));
    struct rows near = text;
    near.at = lines_above(text.at, first, MAX_HEADER_LINES);
    if (sample_take(near, sample) && sample->count > 1) {
        size_t last = sample->count - 1;
        if (!sample_values(&sample->rows[last - 1])) {
            sample->usual = sample->rows[last];
            return last;
        }
    }
    return sample_take(text, sample) ? first_values_find(sample).index : sample->count;
}

/* For first_row alone: the header is the one above it, if that table is as wide. */
static void borrow_header(struct table *table, struct rows start, struct sample *sample, struct outline *outline)
{
    struct call *call = table->call;
    struct outline above = {.vectors = outline->vectors, .usual = outline->usual};
    size_t top = sample_above(start, outline->data.at, sample);
    if (top == sample->count || sample->usual.width != outline->usual.width)
        return;
    if (!header_find(table, sample, &top, &above)) {
        call->problem = problem_none(); /* the rows that it concerns were not asked for */
        return;
    }
    outline->names = above.names;
    outline->units = above.units;
    outline->unnamed_first = above.unnamed_first;
    outline->unnamed_clock = above.unnamed_clock;
}

static bool follow_options(struct table *table, struct rows start, const struct named_lines *lines,
                           struct sample *sample, struct outline *outline)
{
    struct rows header = start, body = start;
    header.at = body.at = lines->header ? lines->header : start.at;
    rows_pass_line(&body);
    struct rows under_header = body;
    body.at = lines->first ? lines->first : body.at;
    if (!sample_take(body, sample))
        return true;
    size_t first = lines->first ? 0 : first_values_find(sample).index;
    if (first == sample->count)
        return true;
    adopt_sample(sample, first, outline);
    if (lines->header)
        header_take(sample, header, under_header, outline);
    else if (!lines->has_no_header)
        borrow_header(table, start, sample, outline);
    if (lines->header && first > (outline->units.cells.at != NULL))
        warn_of_skipped(table, sample, first);
    return true;
}

bool outline_find(struct table *table, struct rows start, const struct named_lines *lines, struct outline *outline)
{
    struct sample *sample = arena_alloc(table->call->arena, 1, sizeof *sample);
    if (!sample)
        return false;
    const struct options *options = &table->call->options;
    bool is_found;
    if (lines->header || lines->first)
        is_found = follow_options(table, start, lines, sample, outline);
    else
        is_found = !sample_take(start, sample) ||
                   guess_all(table, sample, !lines->has_no_header && !options->is_wrapped, outline);
    outline->is_one_row = outline->is_one_row && !outline->names.cells.at && !outline->margin &&
                          !is_stamped_reading(table, outline->data);
    arena_free(table->call->arena, sample);
    return is_found;
}
