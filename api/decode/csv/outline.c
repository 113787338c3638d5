#include "api/decode/csv/outline.h"

#include "api/decode/csv/preamble.h"
#include "api/decode/time/time_names.h"
#include "core/base/common.h"

#include <stdio.h>

#define REFERENCE_ROWS 9
#define MAX_UNIT_ROWS 3
#define TEKTRONIX_MARGIN 3
#define UNITS                                                                                                          \
    "-|v|mv|uv|kv|volt|volts|a|ma|amp|amps|w|kw|kwh|g|mg|kg|m|mm|cm|m/s|m/s2|m/s^2|m/s²|pa|hpa|kpa|bar|psi|n|nm|"     \
    "hz|rpm|db|%|°c|\260c|degc|deg c|°f|deg|rad|rad/s|ppm|ohm|counts|sequence|ts|rn|smp|avg"

/* A bit for each of a row's first cells. */
typedef uint64_t cell_set;
_Static_assert(SAMPLE_CELLS <= 64, "a cell_set has a bit for each sampled cell");

struct row {
    const char *start;
    size_t cell_count, width;
    cell_set numbers, quantities, times, words;
};

struct sample {
    struct rows text;
    struct row rows[SAMPLE_ROWS];
    size_t count;
    size_t margin;
    struct row usual; /* a row of values, with the numbers of the rows around it added */
};

static cell_set values_of(const struct row *row)
{
    return row->numbers | row->quantities | row->times;
}

static cell_set lowest(cell_set cells)
{
    return cells & -cells;
}

static struct rows rows_at(const struct sample *sample, size_t index)
{
    struct rows rows = sample->text;
    rows.at = sample->rows[index].start;
    rows.has_cell = true;
    return rows;
}

static struct row profile(struct rows *rows, size_t margin)
{
    struct row row = {.start = rows->at};
    for (; rows->has_cell; row.cell_count++) {
        struct span text = span_trim(rows_cell(rows));
        if (rows->separator == SEPARATOR_BLANKS && row.cell_count && span_equals(text, span_of("#"))) {
            rows_finish(rows);
            break;
        }
        row.width = text.bytes ? row.cell_count + 1 : row.width;
        if (row.cell_count >= SAMPLE_CELLS || row.cell_count < margin)
            continue;
        enum cell_kind kind = dialect_kind_of(text);
        cell_set *set = kind == CELL_NUMBER     ? &row.numbers
                        : kind == CELL_QUANTITY ? &row.quantities
                        : kind == CELL_WORD     ? &row.words
                                                : &row.times;
        *set |= (cell_set)(kind != CELL_GAP) << row.cell_count;
    }
    return row;
}

/* Tektronix's TDS scopes list their settings beside the first rows, rather than above them. */
static size_t find_margin(struct rows rows)
{
    if (!rows_next(&rows))
        return 0;
    struct rows first = rows;
    bool is_tektronix = span_among(rows_cell(&first), "record length") && profile(&rows, 0).numbers >> TEKTRONIX_MARGIN;
    return is_tektronix ? TEKTRONIX_MARGIN : 0;
}

/* Judges by the last rows, which are past any preamble: those whose values start furthest left, and their usual width.
 */
static bool find_usual(struct sample *sample)
{
    const struct row *last[REFERENCE_ROWS];
    size_t count = 0, best_votes = 0;
    cell_set any = 0, numbers = 0;
    for (size_t i = sample->count; i-- > 0 && count < REFERENCE_ROWS;)
        if (values_of(&sample->rows[i])) {
            last[count++] = &sample->rows[i];
            any |= values_of(&sample->rows[i]);
        }
    for (size_t i = 0; i < count; i++) {
        if (!(values_of(last[i]) & lowest(any)))
            continue;
        size_t votes = 0;
        for (size_t j = 0; j < count; j++)
            votes += (values_of(last[j]) & lowest(any)) && last[j]->width == last[i]->width;
        if (votes > best_votes) {
            best_votes = votes;
            sample->usual = *last[i];
        }
        numbers |= last[i]->numbers;
    }
    sample->usual.numbers |= numbers;
    return count > 0;
}

/* Its cells that are text where values belong. */
static cell_set misfits(const struct sample *sample, const struct row *row)
{
    return (row->words | (row->quantities & ~sample->usual.quantities)) & values_of(&sample->usual);
}

static bool starts_like_values(const struct sample *sample, const struct row *row)
{
    cell_set first = lowest(values_of(&sample->usual));
    if (values_of(row) & first)
        return !(misfits(sample, row) & first) && !(row->times & first) == !(sample->usual.times & first);
    bool may_be_all_gaps = !row->words && !sample->usual.times;
    return !misfits(sample, row) && (values_of(row) || may_be_all_gaps);
}

/* ",0,1,…" and "0,1,2,…" are what pandas writes for columns with no names. The second could be values, unless those
 * below it all have fractions. */
static bool is_numbered_header(const struct sample *sample, size_t index)
{
    const size_t min_count = 3;
    struct rows rows = rows_at(sample, index);
    bool has_index = !(sample->rows[index].numbers & 1);
    if (index > 0 || sample->count < 2 || (has_index && span_trim(rows_cell(&rows)).bytes))
        return false;
    size_t count = 0;
    for (; rows.has_cell; count++) {
        char number[24];
        snprintf(number, sizeof number, "%zu", count);
        if (!span_equals(rows_cell(&rows), span_of(number)))
            return false;
    }
    rows = rows_at(sample, 1);
    if (has_index)
        return count > 0 && (sample->usual.times & 1 || span_equals(rows_cell(&rows), span_of("0")));
    while (rows.has_cell) {
        struct span text = rows_cell(&rows);
        if (!memchr(text.start, '.', text.bytes))
            return false;
    }
    return count >= min_count;
}

static size_t find_first_values(const struct sample *sample)
{
    size_t first = sample->count;
    for (size_t i = sample->count; i-- > 0;) {
        const struct row *row = &sample->rows[i];
        bool is_whole = row->width >= sample->usual.width && !misfits(sample, row);
        if (values_of(row) && starts_like_values(sample, row) && (is_whole || first == sample->count))
            first = i;
    }
    while (first > 0 && starts_like_values(sample, &sample->rows[first - 1]))
        first--;
    return first;
}

static bool is_unit(struct span text)
{
    enum time_unit unit;
    return text.bytes && (span_among(text, UNITS) || time_unit_read(text, &unit) ||
                          (strchr("([", *text.start) && strchr(")]", span_end(text)[-1])));
}

struct wording {
    size_t units, others;
    bool names_time;
};

static struct wording wording_of(const struct sample *sample, size_t index)
{
    struct wording wording = {0};
    struct rows rows = rows_at(sample, index);
    for (size_t i = 0; rows.has_cell && i < min_size(sample->usual.width, SAMPLE_CELLS); i++) {
        struct span text = span_trim(rows_cell(&rows));
        bool is_a_unit = is_unit(text);
        wording.units += is_a_unit;
        wording.others += !is_a_unit && (sample->rows[index].words >> i & 1);
        wording.names_time |= !is_a_unit && time_name_read(text).hint == HINT_TIME;
    }
    return wording;
}

static bool could_be_names(const struct sample *sample, size_t index)
{
    const struct row *row = &sample->rows[index];
    return row->width >= sample->usual.width && (row->words || row->quantities);
}

/* Under a full header, "oops,1.5" is a row of values with a fault, not more header. */
static bool is_faulty_values(const struct sample *sample, size_t index)
{
    const struct row *row = &sample->rows[index];
    if (index == 0 || row->width != sample->usual.width || !(row->numbers & sample->usual.numbers))
        return false;
    const struct row *above = row - 1;
    struct wording wording = wording_of(sample, index);
    return above->width == row->width && !values_of(above) && !wording.units && !wording.names_time &&
           !preamble_states_rate(rows_line_at(row->start, sample->text.end)) &&
           (index == 1 || wording_of(sample, index - 1).names_time);
}

/* numpy.savetxt writes the names as a comment. */
static void find_commented_names(const struct sample *sample, size_t first, struct outline *outline)
{
    struct rows lines = first ? rows_at(sample, first - 1) : sample->text;
    while (lines.at < sample->rows[first].start) {
        struct span line = rows_line_at(lines.at, lines.end);
        rows_end_cell(&lines, span_end(line));
        if (!rows_is_comment(line, lines.separator))
            continue;
        struct rows names = lines;
        names.at = line.start + strspn(line.start, " #%!/");
        names.has_cell = true;
        struct rows walker = names;
        struct row row = profile(&walker, 0);
        if (row.width != outline->width || !row.words || values_of(&row))
            continue;
        walker = names;
        if (outline->names.at && is_unit(span_trim(rows_cell(&walker))))
            outline->units = names;
        else
            outline->names = names;
    }
}

/* Returns the index of the first row of the header, or `first` if there is none. */
static size_t find_header(const struct sample *sample, size_t first, struct outline *outline)
{
    if (first == 0)
        return first;
    size_t names = first - 1;
    while (names > 0 && first - names <= MAX_UNIT_ROWS && could_be_names(sample, names - 1)) {
        struct wording wording = wording_of(sample, names);
        bool is_under_time = wording_of(sample, names - 1).names_time;
        if (wording.names_time || !(is_under_time || (wording.units && wording.units >= wording.others)))
            break;
        names--;
    }
    const struct row *row = &sample->rows[names];
    if (row->width + 1 == outline->width && row->cell_count == row->width && !values_of(row)) {
        bool is_split = sample->text.separator == SEPARATOR_BLANKS && (sample->usual.times & 3) == 3;
        bool has_row_names = *sample->rows[first].start == '"' || *sample->rows[first].start == ' ' ||
                             (sample->text.separator != ',' && row->width > 1);
        outline->unnamed_clock = is_split;
        outline->unnamed_first = !is_split && has_row_names && (row->width > 1 || *row->start == '"');
    }
    bool is_too_wordy = sample->text.separator == SEPARATOR_BLANKS && outline->width > 1 && row->width > outline->width;
    if (((!could_be_names(sample, names) && row->cell_count < outline->width) || is_too_wordy ||
         (row->numbers && preamble_states_rate(rows_line_at(row->start, sample->text.end)) && row->width == 2)) &&
        !outline->unnamed_first && !outline->unnamed_clock)
        return first;
    outline->names = rows_at(sample, names);
    if (names + 1 < first)
        outline->units = rows_at(sample, names + 1);
    return names;
}

static bool refuse_narrow_header(struct table *table, const struct sample *sample, size_t index)
{
    size_t line = source_blame(table->call, &table->source, sample->rows[index + 1].start);
    return call_fail(table->call, PROBLEM_BAD_TABLE,
                     "Line %zu has %zu cells, but the header above it has %zu names. If commas mark decimals here too, "
                     "save the file with semicolons; if not, name every column.",
                     line, sample->usual.width, sample->rows[index].width);
}

static bool read_sample(struct table *table, struct sample *sample, struct outline *outline)
{
    size_t first = find_first_values(sample);
    if (first == sample->count)
        return true;
    if (first > 0 && is_faulty_values(sample, first - 1))
        first--;
    outline->width = sample->usual.width;
    size_t header;
    if (is_numbered_header(sample, first)) {
        header = first++;
        outline->names = rows_at(sample, header);
        call_warn(table->call, "assumed_header", "The first row counts the columns, so it was taken as their names.");
    } else {
        header = find_header(sample, first, outline);
    }
    outline->data = rows_at(sample, first);
    if (header == first) {
        const struct row *above = first ? &sample->rows[first - 1] : NULL;
        if (above && sample->text.separator == ',' && above->width > 1 && !values_of(above) &&
            !memmem(above->start, (size_t)(above[1].start - above->start), ", ", 2) && above->width < outline->width)
            return refuse_narrow_header(table, sample, first - 1);
        find_commented_names(sample, first, outline);
    }
    outline->is_one_row = !outline->names.at && first + 1 == sample->count && sample->count < SAMPLE_ROWS &&
                          outline->width > 1 && !sample->rows[first].times;
    if (header > 0) {
        struct span line = rows_line_at(sample->rows[0].start, sample->text.end);
        call_warn(table->call, "skipped_rows", "%zu %s above the table %s skipped, starting with `%.*s`.", header,
                  header == 1 ? "row" : "rows", header == 1 ? "was" : "were", SPAN_ARGUMENTS(line));
    }
    return true;
}

bool outline_find(struct table *table, struct rows start, struct outline *outline)
{
    struct sample *sample = arena_alloc(table->call->arena, 1, sizeof *sample);
    if (!sample)
        return false;
    *outline = (struct outline){.margin = find_margin(start)};
    sample->text = start;
    for (sample->count = 0; sample->count < SAMPLE_ROWS && rows_next(&start); sample->count++)
        sample->rows[sample->count] = profile(&start, outline->margin);
    bool is_read = !find_usual(sample) || read_sample(table, sample, outline);
    arena_free(table->call->arena, sample);
    return is_read;
}
