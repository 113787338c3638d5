#include "api/decode/csv/wrapped.h"

#include "api/advice.h"
#include "api/decode/csv/decimal_marks.h"
#include "api/decode/csv/preamble.h"
#include "api/number/number.h"
#include "core/base/common.h"

#define MIN_WIDTH 3 /* two columns are time and value far more often */
#define MIN_TELLING_ROWS 8
#define MAX_STEP_RATIO 0.6 /* noise gives 1, and a smooth series about 1 / width */
#define MAX_UNLIKENESS 2.0

/* Sums over the first rows. A step is the size of a difference between two numbers. */
struct survey {
    size_t row_count;
    double step_down;                /* from a number to the one below it, over all columns */
    double step_along[SAMPLE_CELLS]; /* to a column from the number before it in reading order */
    double sum[SAMPLE_CELLS], square_sum[SAMPLE_CELLS];
};

static bool read_numbers(struct rows *rows, size_t width, double *values)
{
    for (size_t i = 0; i < width; i++) {
        struct span text = rows->has_cell ? rows_cell(rows) : span_of("");
        struct cell cell =
            cell_read(text, (struct number_style){memchr(text.start, ',', text.bytes) ? ',' : '.', false});
        if (cell.kind != CELL_NUMBER)
            return false;
        values[i] = cell.value;
    }
    rows_finish(rows);
    return true;
}

static struct survey survey_of(const struct outline *outline)
{
    struct survey survey = {0};
    struct rows rows = outline->data;
    size_t width = outline->usual.width;
    double above[SAMPLE_CELLS], values[SAMPLE_CELLS];
    if (!read_numbers(&rows, width, above))
        return survey;
    for (; survey.row_count < SAMPLE_ROWS && rows_next(&rows) && read_numbers(&rows, width, values);
         survey.row_count++) {
        for (size_t i = 0; i < width; i++) {
            survey.step_down += fabs(values[i] - above[i]);
            survey.step_along[i] += fabs(values[i] - (i ? values[i - 1] : above[width - 1]));
            survey.sum[i] += values[i];
            survey.square_sum[i] += values[i] * values[i];
        }
        memcpy(above, values, width * sizeof *values);
    }
    return survey;
}

/* In reading order every step, the one to the next line included, is smaller than a step down a column.
 * Sensors that agree with each other also have small steps along a line, but not from one line to the next. */
static bool reads_smoothly(const struct survey *survey, size_t width)
{
    double most = 0;
    for (size_t i = 0; i < width; i++)
        most = fmax(most, survey->step_along[i]);
    return survey->row_count >= MIN_TELLING_ROWS && most < MAX_STEP_RATIO * survey->step_down / (double)width;
}

static bool is_all_numbers(const struct outline *outline)
{
    const struct row_profile *usual = &outline->usual;
    return usual->width >= MIN_WIDTH && usual->width < SAMPLE_CELLS && !usual->words &&
           usual->numbers == ((cell_set)1 << usual->width) - 1;
}

bool wrapped_is_plausible(const struct outline *outline)
{
    if (!is_all_numbers(outline) || outline->names.cells.at)
        return false;
    struct survey survey = survey_of(outline);
    double count = (double)survey.row_count, lowest = INFINITY, highest = -INFINITY, narrowest = INFINITY, widest = 0;
    for (size_t i = 0; i < outline->usual.width && survey.row_count; i++) {
        double mean = survey.sum[i] / count, spread = sqrt(fmax(survey.square_sum[i] / count - mean * mean, 0));
        lowest = fmin(lowest, mean);
        highest = fmax(highest, mean);
        narrowest = fmin(narrowest, spread);
        widest = fmax(widest, spread);
    }
    return survey.row_count >= MIN_TELLING_ROWS && widest < MAX_UNLIKENESS * narrowest && highest - lowest < narrowest;
}

/* How many numbers the last line has, if it holds nothing else; or 0. */
static size_t last_width(const struct outline *outline)
{
    struct rows rows = outline->data;
    const char *start = span_end(span_trim(span_between(rows.at, rows.end)));
    while (start > rows.at && !is_line_end(start[-1]))
        start--;
    rows.at = start;
    struct row_profile row = sample_profile(&rows, 0);
    return row.words || row.times ? 0 : row.width;
}

/* The preamble gives the count of all the numbers, and not that of the lines. */
static bool is_counted_as_one(const struct outline *outline, struct span preamble, size_t last_count)
{
    if (!preamble_may_count(preamble))
        return false;
    size_t line_count = 0;
    for (struct rows rows = outline->data; rows_next(&rows); rows_pass_line(&rows))
        line_count++;
    return line_count > 1 && preamble_after_count(preamble, (line_count - 1) * outline->usual.width + last_count) &&
           !preamble_after_count(preamble, line_count);
}

/* There are three signs: a short last line, a count above the table, and numbers that read on smoothly. Any two settle
 * it. The first alone may be a file that was cut off; the others alone are worth advice. */
bool wrapped_decide(struct table *table, const struct outline *outline, struct span preamble)
{
    struct call *call = table->call;
    if (option_given(&call->options, OPTION_WRAPPED) || outline->is_one_row)
        return call->options.is_wrapped || outline->is_one_row;
    if (!is_all_numbers(outline) || table->wants.bins)
        return false;
    size_t width = outline->usual.width, last_count = last_width(outline);
    bool ends_short = last_count > 0 && last_count < width, has_names = outline->names.cells.at;
    if (has_names && !ends_short)
        return false;
    struct survey survey = survey_of(outline);
    bool is_smooth = reads_smoothly(&survey, width), is_counted = is_counted_as_one(outline, preamble, last_count);
    if (ends_short + is_smooth + is_counted >= 2) {
        call_warn(call, "assumed_wrapped",
                  "The lines were read as one series, with %zu numbers to a line. If they are columns, say "
                  "wrapped=false.",
                  width);
        return true;
    }
    return (is_smooth || is_counted) &&
           advice_offer(call, "possible_wrapped", ADVICE({OPTION_WRAPPED, "true"}),
                        "The %zu columns look like one series, written with that many numbers to a line.", width);
}

/* Dates that label the lines are passed over, and so are empty cells at their ends. */
static bool read_line(struct column *column, struct rows *rows, char mark, size_t least_count)
{
    size_t row = column->length, end = row + least_count;
    while (rows->has_cell) {
        struct span text = rows_cell(rows);
        struct cell cell = cell_read(text, (struct number_style){mark, true});
        if (!least_count && (cell.kind == CELL_DATE || cell.kind == CELL_CLOCK || cell.kind == CELL_MINUTES))
            continue;
        if (!column_put(column->table, column, row++, cell, text))
            return false;
        end = span_trim(text).bytes ? max_size(end, row) : end;
    }
    column->length = end;
    return true;
}

/* A line with several words, such as the title of the record's next part. */
static bool is_text_line(struct rows row)
{
    struct span line = rows_line_at(row.at, row.end);
    if (strspn(line.start, "0123456789+-.,;eE \t") >= line.bytes)
        return false;
    struct row_profile profile = sample_profile(&row, 0);
    cell_set words = profile.words & ~profile.marks;
    return words & (words - 1);
}

bool wrapped_read(struct table *table, const struct outline *outline)
{
    struct column *column = table_add_as(table, NULL, ROLE_SAMPLES);
    char mark;
    if (!column || !decimal_marks_find(table, outline->data, &mark, 1))
        return false;
    for (struct rows rows = outline->data; rows_next(&rows);) {
        if (column->length && is_text_line(rows)) {
            call_warn(table->call, "skipped_rows", "The series was taken to end above line %zu, `%.*s`.",
                      source_line(&table->source, rows.at), SPAN_ARGUMENTS(rows_line_at(rows.at, rows.end)));
            break;
        }
        if (!read_line(column, &rows, mark, outline->is_one_row ? outline->usual.width : 0))
            return false;
    }
    return true;
}
