/* The table starts at the first whole row of values, unless a rule here knows that row for something else. */
#include "api/decode/csv/first_values.h"

#include "api/decode/csv/preamble.h"

#define MIN_ROWS_UNDER_A_TITLE 4 /* with fewer, the odd row may as well be the usual one */
#define MAX_TITLE_ROWS 8
#define MIN_DIVIDING_TEXT_ROWS 3 /* a log's messages come one or two at a time */

bool first_values_starts_alike(const struct sample *sample, const struct row_profile *row)
{
    const struct row_profile *usual = &sample->usual;
    cell_set first = sample_first_value(usual);
    if (sample_values(row) & first)
        return !(sample_misfits(usual, row) & first) && !(row->times & first) == !(usual->times & first);
    bool may_be_all_gaps = !usual->times && (!row->words || (row->words == row->marks && !sample_is_ruled(row)));
    return !sample_misfits(usual, row) && (sample_values(row) || may_be_all_gaps);
}

static bool is_whole(const struct sample *sample, const struct row_profile *row)
{
    return sample_values(row) && row->width >= sample->usual.width && !sample_misfits(&sample->usual, row) &&
           first_values_starts_alike(sample, row);
}

static size_t count_whole(const struct sample *sample, size_t from, size_t to)
{
    size_t count = 0;
    for (size_t i = from; i < to; i++)
        count += is_whole(sample, &sample->rows[i]);
    return count;
}

/* The first whole row from `from` on, or failing that the last that starts alike; with the like rows just above it. */
static size_t find_from(const struct sample *sample, size_t from)
{
    size_t first = sample->count;
    for (size_t i = sample->usual_end; i-- > from;) {
        const struct row_profile *row = &sample->rows[i];
        bool is_fallback = first == sample->count && sample_values(row) && first_values_starts_alike(sample, row);
        if (is_fallback || is_whole(sample, row))
            first = i;
    }
    while (first > from && first < sample->count && first_values_starts_alike(sample, &sample->rows[first - 1]))
        first--;
    return first;
}

static bool is_like_header(const struct sample *sample, size_t index)
{
    return sample_is_like_header(&sample->usual, &sample->rows[index], sample->text);
}

static bool has_header_above(const struct sample *sample, size_t index)
{
    return index > 0 && is_like_header(sample, index - 1);
}

static bool repeats_earlier_row(const struct sample *sample, size_t index, size_t before)
{
    struct span line = rows_line_at(sample->rows[index].start, sample->text.end);
    for (size_t i = 0; i < before; i++)
        if (span_equals(line, rows_line_at(sample->rows[i].start, sample->text.end)))
            return true;
    return false;
}

/* "MSG,trial 1" and "MSG,trial 2". Headers start alike too, but with the name of time, or below an empty row. */
static bool is_tagged_message(const struct sample *sample, size_t first, size_t index)
{
    struct rows cells = sample_rows_at(sample, index);
    if (sample->rows[index].follows_empty || sample_names_time(cells))
        return false;
    struct span line = rows_line_at(cells.at, cells.end), tag = rows_cell(&cells);
    for (size_t i = first; i < sample->count && tag.bytes && !(sample->usual.words & 1); i++) {
        struct rows other = sample_rows_at(sample, i);
        if (!span_equals(line, rows_line_at(other.at, other.end)) && span_equals(tag, rows_cell(&other)))
            return true;
    }
    return false;
}

/* Whether the row at `index` divides the values from `first` on from another table: it is a new header, or ends a
 * stretch of text under values that had none. "Logger restarted" only happens to have a word for each column. */
static bool divides_tables(const struct sample *sample, size_t first, size_t index)
{
    const struct row_profile *row = &sample->rows[index];
    if (sample_values(row) || !row->words || repeats_earlier_row(sample, index, first))
        return false;
    if (is_like_header(sample, index)) {
        if (has_header_above(sample, first) && is_tagged_message(sample, first, index))
            return false;
        bool differs_above = count_whole(sample, first, index) < index - first;
        return differs_above || row->follows_empty || sample->text.separator != SEPARATOR_BLANKS ||
               sample_names_time(sample_rows_at(sample, index));
    }
    size_t text_rows = 1;
    while (text_rows < index - first && !sample_values(row - text_rows))
        text_rows++;
    return text_rows >= MIN_DIVIDING_TEXT_ROWS && !has_header_above(sample, first);
}

/* A smaller table may stand above the main one: a station's position, calibration points, or a list of settings. */
static size_t pass_smaller_tables(const struct sample *sample, size_t first)
{
    for (size_t i = first + 1; i < sample->usual_end; i++) {
        if (!divides_tables(sample, first, i))
            continue;
        size_t next = find_from(sample, i + 1);
        bool goes_on = sample->usual_end == SAMPLE_ROWS;
        if (next < sample->count &&
            (goes_on || count_whole(sample, first, i) < count_whole(sample, next, sample->usual_end)))
            i = first = next;
    }
    return first;
}

/* Rows such as "BlockSize,1002" above a table whose first column is empty. One alone, or two under a header, could be
 * labelled readings. */
static size_t pass_settings(const struct sample *sample, size_t first)
{
    bool starts_empty = !((sample_values(&sample->usual) | sample->usual.words) & 1);
    size_t end = first;
    while (starts_empty && end < sample->usual_end && sample->rows[end].words & 1)
        end++;
    size_t least = has_header_above(sample, first) ? 3 : 2;
    return end - first >= least && end < sample->usual_end ? end : first;
}

/* All but the last, which may be short. */
static bool are_equally_wide(const struct sample *sample, size_t from)
{
    for (size_t i = from; i + 1 < sample->usual_end; i++)
        if (sample->rows[i].cell_count != sample->usual.cell_count)
            return false;
    return true;
}

/* A title may start with a number: "4096 0.01 NPTS, DT". It has another count of cells than the rows below. If it is
 * all numbers, only a table of even width, and no header above it, show that it is not a row of values. */
static size_t pass_titles(const struct sample *sample, size_t first)
{
    size_t end = first;
    bool has_text = false;
    for (; end < sample->usual_end && sample->rows[end].cell_count != sample->usual.cell_count &&
           sample->rows[end].width != sample->usual.width;
         end++)
        has_text = sample->rows[end].words & ~sample->rows[end].marks & ~sample->usual.words;
    if (end - first > MAX_TITLE_ROWS || end + MIN_ROWS_UNDER_A_TITLE > sample->usual_end)
        return first;
    bool is_under_header = has_header_above(sample, first) && (sample->text.separator != SEPARATOR_BLANKS || !has_text);
    bool may_end_in_gaps =
        sample->text.separator != SEPARATOR_BLANKS && sample->rows[first].width < sample->usual.width;
    return !is_under_header && (has_text || (!may_end_in_gaps && are_equally_wide(sample, end))) ? end : first;
}

/* Under a full header, "oops,1.5" is a row of values with a fault, not more header. */
static bool is_faulty_values(const struct sample *sample, size_t index)
{
    const struct row_profile *row = &sample->rows[index], *above = row - 1;
    if (index == 0 || row->width != sample->usual.width || !(row->numbers & sample->usual.numbers))
        return false;
    if (above->width != row->width || sample_values(above))
        return false;
    struct rows cells = sample_rows_at(sample, index);
    if (sample_names_time(cells) || preamble_states_rate(rows_line_at(row->start, sample->text.end)))
        return false;
    while (cells.has_cell)
        if (sample_is_unit(span_trim(rows_cell(&cells))))
            return false;
    return index == 1 || sample_names_time(sample_rows_at(sample, index - 1));
}

struct first_values first_values_find(const struct sample *sample)
{
    size_t first = find_from(sample, 0);
    if (first == sample->count)
        return (struct first_values){first, false};
    first = pass_smaller_tables(sample, first);
    size_t past_titles = pass_titles(sample, pass_settings(sample, first));
    if (past_titles > first)
        return (struct first_values){past_titles, .lacks_header = true};
    return (struct first_values){first - (first > 0 && is_faulty_values(sample, first - 1)), false};
}
