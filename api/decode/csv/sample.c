#include "api/decode/csv/sample.h"

#include "api/decode/time/time_names.h"

#define REFERENCE_ROWS 9 /* enough to outvote a few damaged rows */
#define BYTES_PER_VALUE 8
#define UNITS                                                                                                          \
    "-|v|mv|uv|kv|volt|volts|a|ma|amp|amps|w|kw|kwh|g|mg|kg|m|mm|cm|m/s|m/s2|m/s^2|m/s²|pa|hpa|kpa|bar|psi|n|nm|"     \
    "hz|rpm|db|%|°c|\260c|degc|deg c|°f|deg|rad|rad/s|ppm|ohm|counts|sequence|ts|rn|smp|avg"

struct rows sample_rows_at(const struct sample *sample, size_t index)
{
    struct rows rows = sample->text;
    rows.at = sample->rows[index].start;
    rows.has_cell = true;
    return rows;
}

static void note_cell(struct row_profile *row, struct span text)
{
    cell_set cell = (cell_set)1 << row->cell_count;
    enum cell_kind kind = dialect_kind_of(text);
    if (kind == CELL_NUMBER)
        row->numbers |= cell;
    else if (kind == CELL_QUANTITY)
        row->quantities |= cell;
    else if (kind == CELL_WORD)
        row->words |= cell;
    else if (kind != CELL_GAP)
        row->times |= cell;
    if (kind == CELL_WORD && cell_is_mark(text) && !span_among(text, "m")) /* which may be a name or a unit */
        row->marks |= cell;
}

struct row_profile sample_profile(struct rows *rows, size_t margin)
{
    struct row_profile row = {.start = rows->at};
    for (; rows->has_cell; row.cell_count++) {
        struct span text = span_trim(rows_cell(rows));
        bool starts_comment = rows->separator == SEPARATOR_BLANKS && row.cell_count && text.bytes &&
                              *text.start == '#' && !cell_is_mark(text) && dialect_kind_of(text) == CELL_WORD &&
                              (text.bytes == 1 || sample_values(&row));
        if (starts_comment) {
            rows_finish(rows);
            break;
        }
        row.width = text.bytes ? row.cell_count + 1 : row.width;
        if (row.cell_count >= margin && row.cell_count < SAMPLE_CELLS)
            note_cell(&row, text);
    }
    return row;
}

static void profile_rows(struct sample *sample)
{
    struct rows rows = sample->text;
    size_t empty_before = rows.empty_row_count;
    for (sample->count = 0; sample->count < SAMPLE_ROWS && rows_next(&rows); sample->count++) {
        sample->rows[sample->count] = sample_profile(&rows, sample->margin);
        sample->rows[sample->count].follows_empty = rows.empty_row_count > empty_before;
        empty_before = rows.empty_row_count;
    }
    if (sample->count) /* at the very top, "MM" is a name */
        sample->rows[0].marks = 0;
}

static size_t value_count(const struct row_profile *row)
{
    return (size_t)__builtin_popcountll(sample_values(row));
}

/* The last rows are past any preamble, so they show the table; unless they are a legend, statistics or a second table.
 * Those stand under a block of rows that has over twice their values, and whose values start no further right. */
static size_t find_usual_end(const struct sample *sample)
{
    const struct row_profile *rows = sample->rows;
    size_t unseen_bytes = sample->count == SAMPLE_ROWS ? (size_t)(sample->text.end - rows[SAMPLE_ROWS - 1].start) : 0;
    size_t below = unseen_bytes / BYTES_PER_VALUE, usual_end = sample->count;
    cell_set leftmost_below = 0;
    for (size_t end = sample->count, start; end > 0; end = start) {
        cell_set first = sample_first_value(&rows[end - 1]);
        size_t values = value_count(&rows[end - 1]);
        for (start = end - 1; start > 0 && !rows[start].follows_empty && sample_first_value(&rows[start - 1]) == first;)
            values += value_count(&rows[--start]);
        if (values > 2 * below && first <= leftmost_below && end - start > 2)
            usual_end = end;
        below += values;
        leftmost_below = first && (!leftmost_below || first < leftmost_below) ? first : leftmost_below;
    }
    return usual_end;
}

/* Among the reference rows, those whose values start furthest left vote on the width. */
static bool find_usual(struct sample *sample)
{
    const struct row_profile *last[REFERENCE_ROWS];
    size_t count = 0, best_votes = 0;
    cell_set any = 0, numbers = 0;
    sample->usual_end = find_usual_end(sample);
    for (size_t i = sample->usual_end; i-- > 0 && count < REFERENCE_ROWS;)
        if (sample_values(&sample->rows[i])) {
            last[count++] = &sample->rows[i];
            any |= sample_values(&sample->rows[i]);
        }
    cell_set leftmost = any & -any;
    for (size_t i = 0; i < count; i++) {
        if (!(sample_values(last[i]) & leftmost))
            continue;
        size_t votes = 0;
        for (size_t j = 0; j < count; j++)
            votes += (sample_values(last[j]) & leftmost) && last[j]->width == last[i]->width;
        if (votes > best_votes) {
            best_votes = votes;
            sample->usual = *last[i];
        }
        numbers |= last[i]->numbers;
    }
    sample->usual.numbers |= numbers;
    return count > 0;
}

/* Some oscilloscopes list their settings beside the first rows, and not above them: "Record Length,2500,,-0.1,0.02".
 * Further down those columns are empty, unless the record is too short to show it. */
static size_t find_margin(const struct sample *sample)
{
    const size_t usual_margin = 3; /* name, value and unit */
    const struct row_profile *top = &sample->rows[0], *bottom = &sample->rows[sample->count - 1];
    if (!(top->words & 1) || !(top->numbers & 2) || top->width != bottom->width)
        return 0;
    cell_set first = sample_first_value(bottom);
    bool is_empty_below = first > 2 && !(bottom->words & (first - 1)) && (top->numbers & first);
    if (is_empty_below)
        return (size_t)__builtin_ctzll(first);
    struct rows rows = sample_rows_at(sample, 0);
    return span_among(rows_cell(&rows), "record length") && top->numbers >> usual_margin ? usual_margin : 0;
}

bool sample_take(struct rows start, struct sample *sample)
{
    sample->text = start;
    sample->margin = 0;
    profile_rows(sample);
    if (sample->count && (sample->margin = find_margin(sample)))
        profile_rows(sample);
    return find_usual(sample);
}

bool sample_is_like_header(const struct row_profile *usual, const struct row_profile *row, struct rows text)
{
    bool is_wide_enough = text.separator == SEPARATOR_BLANKS ? row->width == usual->width : row->width >= usual->width;
    if (!is_wide_enough || row->width < 2 || sample_values(row) || row->words == row->marks)
        return false;
    text.at = row->start;
    text.has_cell = true;
    struct span first = span_trim(rows_cell(&text));
    while (text.has_cell) {
        struct span other = span_trim(rows_cell(&text));
        if (other.bytes && !span_equals(other, first))
            return true;
    }
    return false;
}

bool sample_is_unit(struct span text)
{
    enum time_unit unit;
    return text.bytes && (span_among(text, UNITS) || time_unit_read(text, &unit) ||
                          (strchr("([", *text.start) && strchr(")]", span_end(text)[-1])));
}

bool sample_names_time(struct rows row)
{
    unsigned calendar_fields = 0; /* "Year" may be a unit, but not beside "Month" */
    for (size_t i = 0; row.has_cell && i < SAMPLE_CELLS; i++) {
        struct span text = span_trim(rows_cell(&row));
        calendar_fields |= 1U << span_among(text, "year|month|day") >> 1;
        if (calendar_fields & (calendar_fields - 1) ||
            (!sample_is_unit(text) && time_name_read(text).hint == HINT_TIME))
            return true;
    }
    return false;
}
