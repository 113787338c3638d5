#include "api/decode/csv/header.h"

#include "api/decode/csv/preamble.h"
#include "api/decode/time/time_names.h"
#include "core/base/common.h"

#include <stdio.h>

#define MAX_UNIT_ROWS 3
#define MIN_NUMBERED_COLUMNS 3                 /* "0,1" is too likely a row of values */
#define MAX_MATCHED_COLUMNS (2 * SAMPLE_CELLS) /* matching by name takes their square */
#define COMMENT_MARKS " #%!/"

static struct span aligned_cell(struct rows *row)
{
    struct span line = span_trim(rows_line_at(row->at, row->end));
    const char *stop = line.start, *end = span_end(line);
    while (stop < end && *stop != '\t' && !(*stop == ' ' && is_blank(stop[1])))
        stop++;
    row->at = stop;
    row->has_cell = stop < end;
    return span_trim(span_between(line.start, stop));
}

/* The next cell of a heading, or an empty one. */
static struct span heading_cell(struct heading *heading)
{
    struct rows *row = &heading->cells;
    if (!row->at || !row->has_cell)
        return span_of("");
    return heading->is_aligned ? aligned_cell(row) : span_trim(rows_cell(row));
}

/* Counted up to one more than `most`. */
static size_t width_of(struct heading heading, size_t most)
{
    size_t width = 0;
    for (size_t count = 1; heading.cells.has_cell && count <= most + 1; count++)
        width = heading_cell(&heading).bytes ? count : width;
    return width;
}

/* A vector has one name for all its cells. */
static bool fits(const struct outline *outline, size_t name_count)
{
    return name_count == outline->usual.width || (name_count && name_count == outline->vectors.count);
}

/* Above values that blanks or tabs divide, the names may be divided in another way: "Flow rate   Inlet pressure",
 * "t,x,y", or as a list, ("Time Step" "drag"). Changes the heading if some way gives a name for each column. */
static bool divide_anew(const struct outline *outline, struct heading *heading)
{
    struct span line = span_trim(rows_line_at(heading->cells.at, heading->cells.end));
    if (!is_blank(heading->cells.separator) || outline->usual.width < 2)
        return false;
    struct heading ways[] = {*heading, *heading, *heading, *heading};
    ways[0].is_aligned = true;
    ways[1].cells.separator = ',';
    ways[2].cells.separator = ';';
    ways[3].cells.separator = SEPARATOR_BLANKS;
    if (line.bytes > 2 && memcmp(line.start, "(\"", 2) == 0 && span_end(line)[-1] == ')') {
        ways[0] = *heading;
        ways[0].cells.at = line.start + 1;
        ways[0].cells.end = span_end(line) - 1;
    }
    for (size_t i = 0; i < COUNT_OF(ways); i++)
        if (fits(outline, width_of(ways[i], outline->usual.width))) {
            *heading = ways[i];
            return true;
        }
    return false;
}

/* ",0,1,…" and "0,1,2,…" are what pandas writes for columns with no names. The second could be values, unless those
 * below it all have fractions. */
bool header_counts_columns(const struct sample *sample, size_t index)
{
    struct rows rows = sample_rows_at(sample, index);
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
    rows = sample_rows_at(sample, 1);
    if (has_index)
        return count > 0 && (sample->usual.times & 1 || span_equals(rows_cell(&rows), span_of("0")));
    while (rows.has_cell) {
        struct span text = rows_cell(&rows);
        if (!memchr(text.start, '.', text.bytes))
            return false;
    }
    return count >= MIN_NUMBERED_COLUMNS;
}

static bool is_mostly_units(struct rows row, size_t width)
{
    size_t units = 0, others = 0;
    for (size_t i = 0; row.has_cell && i < min_size(width, SAMPLE_CELLS); i++) {
        struct span text = span_trim(rows_cell(&row));
        bool is_unit = sample_is_unit(text);
        units += is_unit;
        others += !is_unit && dialect_kind_of(text) == CELL_WORD;
    }
    return units && units >= others;
}

static bool could_be_names(const struct sample *sample, const struct outline *outline, size_t index)
{
    const struct row_profile *row = &sample->rows[index];
    return (row->width >= sample->usual.width || fits(outline, row->width)) && (row->words || row->quantities);
}

/* Between the names and the values may stand rows of units, or any rows if the names above them include time. */
static size_t pass_unit_rows(const struct sample *sample, const struct outline *outline, size_t first)
{
    size_t names = first - 1;
    for (; names > 0 && first - names <= MAX_UNIT_ROWS && could_be_names(sample, outline, names - 1); names--) {
        struct rows row = sample_rows_at(sample, names);
        bool is_under_time =
            !sample_values(&sample->rows[names - 1]) && sample_names_time(sample_rows_at(sample, names - 1));
        if (sample_names_time(row) || !(is_under_time || is_mostly_units(row, sample->usual.width)))
            break;
    }
    return names;
}

static bool may_second_be_time(const struct outline *outline)
{
    const size_t telling_rows = 8;
    struct rows rows = outline->data;
    double last = -INFINITY;
    for (size_t row = 0; row < telling_rows && rows_next(&rows); row++, rows_finish(&rows)) {
        rows_cell(&rows);
        struct cell cell = cell_read(rows.has_cell ? rows_cell(&rows) : span_of(""), (struct number_style){'.', false});
        if (cell.kind == CELL_NUMBER && cell.value < last)
            return false;
        last = cell.kind == CELL_NUMBER ? cell.value : last;
    }
    return true;
}

/* With one name too few, either blanks have split "2024-05-31 12:00" in two, or the first column labels the rows, as
 * R and pandas print them. In a comma table only a quoted or padded label shows that. */
static bool explain_missing_name(const struct sample *sample, const struct row_profile *row, struct outline *outline)
{
    if (row->width + 1 != sample->usual.width || row->cell_count != row->width || sample_values(row))
        return false;
    char separator = sample->text.separator, lead = *outline->data.at;
    bool is_split = separator == SEPARATOR_BLANKS && (sample->usual.times & 3) == 3;
    bool has_row_labels = lead == '"' || lead == ' ' || (separator != ',' && row->width > 1);
    struct rows names = sample->text;
    names.at = row->start;
    bool names_first_column = (sample_values(&sample->usual) & 1) && !may_second_be_time(outline) &&
                              time_name_read(span_trim(rows_cell(&names))).hint == HINT_TIME;
    outline->unnamed_clock = is_split;
    outline->unnamed_first =
        !is_split && !names_first_column && has_row_labels && (row->width > 1 || *row->start == '"');
    return outline->unnamed_clock || outline->unnamed_first;
}

/* "Sample rate,1000", "Time,10:00" above an empty column, and "NPTS= 5376, DT= .005 SEC" are settings, even if they are
 * as wide as the table. */
static bool is_setting(const struct sample *sample, const struct row_profile *row)
{
    bool dates_the_columns = row->times && row->words & 1 & ~(sample->usual.words | sample_values(&sample->usual));
    if (dates_the_columns)
        return true;
    return sample_values(row) && preamble_states_rate(rows_line_at(row->start, sample->text.end));
}

static bool has_fractions(const struct sample *sample, const struct outline *outline)
{
    struct rows rows = outline->data;
    for (size_t count = 0; count < sample->count && rows_next(&rows); count++)
        while (rows.has_cell) {
            struct span text = rows_cell(&rows);
            if (memchr(text.start, '.', text.bytes) && dialect_kind_of(text) == CELL_NUMBER)
                return true;
        }
    return false;
}

/* Several names, but too few: "time,x" above "0,1.5,7". A title has ", " in it, or does not start with time. */
static bool is_narrow_header(const struct sample *sample, size_t index)
{
    const struct row_profile *row = &sample->rows[index];
    if (row->width < 2 || row->width >= sample->usual.width || sample_values(row))
        return false;
    struct span line = rows_line_at(row->start, sample->text.end);
    struct rows cells = sample_rows_at(sample, index);
    bool starts_with_time = time_name_read(span_trim(rows_cell(&cells))).hint == HINT_TIME;
    if (sample->text.separator == ',')
        return !memmem(line.start, line.bytes, ", ", 2) || starts_with_time;
    return starts_with_time && (sample->text.separator != SEPARATOR_BLANKS || 2 * row->width > sample->usual.width);
}

/* The names go to the first columns; but between commas, whole numbers alone may be the halves of "1,5". */
static bool take_narrow_header(struct table *table, const struct sample *sample, size_t index, struct outline *outline)
{
    size_t name_count = sample->rows[index].width;
    if (sample->text.separator == ',' && !has_fractions(sample, outline)) {
        size_t header_line = source_line(&table->source, sample->rows[index].start);
        size_t line = source_blame(table->call, &table->source, sample->rows[index + 1].start);
        call_blame_option(table->call, OPTION_HEADER_ROW);
        return call_fail(table->call, PROBLEM_BAD_TABLE,
                         "Line %zu has %zu cells, but the header above it has %zu names. If commas mark decimals here "
                         "too, save the file with semicolons. If not, say header_row=%zu to name the first columns.",
                         line, sample->usual.width, name_count, header_line);
    }
    call_warn(
        table->call, "assumed_header",
        "The header has %zu names for %zu columns, and they were given to the first. If they do not belong there, "
        "say header_row=none.",
        name_count, sample->usual.width);
    outline->names.cells = sample_rows_at(sample, index);
    return true;
}

static struct heading uncommented(struct rows line)
{
    line.at += strspn(line.at, COMMENT_MARKS);
    line.has_cell = true;
    return (struct heading){line, false};
}

/* numpy.savetxt writes the names as a comment. So, by accident, does a header whose first name is "#". */
static void find_commented_names(const struct sample *sample, size_t first, struct outline *outline)
{
    struct rows lines = first ? sample_rows_at(sample, first - 1) : sample->text;
    for (; lines.at < sample->rows[first].start; rows_pass_line(&lines)) {
        if (!rows_is_comment(rows_line_at(lines.at, lines.end), lines.separator))
            continue;
        struct heading heading = uncommented(lines), walker = heading;
        struct row_profile row = sample_profile(&walker.cells, 0);
        bool starts_with_hash = lines.at[1] == lines.separator && lines.separator != SEPARATOR_BLANKS;
        bool is_plain_fit = !sample_values(&row) &&
                            (fits(outline, row.width) || (starts_with_hash && row.width > outline->usual.width));
        bool is_last =
            rows_line_at(lines.at, lines.end).bytes + strlen("\r\n") >= (size_t)(sample->rows[first].start - lines.at);
        if (!row.words ||
            !(is_plain_fit || (is_last && sample_names_time(heading.cells) && divide_anew(outline, &heading))))
            continue;
        walker = heading;
        if (outline->names.cells.at && sample_is_unit(heading_cell(&walker)))
            outline->units = heading;
        else
            outline->names = heading;
    }
}

static bool take_names(const struct sample *sample, size_t index, struct outline *outline)
{
    const struct row_profile *row = &sample->rows[index];
    struct heading names = {sample_rows_at(sample, index), false};
    size_t width = sample->usual.width;
    bool has_blanks = sample->text.separator == SEPARATOR_BLANKS;
    bool has_all_cells = !has_blanks && row->cell_count >= width;
    bool is_redivided = row->words && !has_all_cells && !fits(outline, row->width) && !is_setting(sample, row) &&
                        !row->times && divide_anew(outline, &names) &&
                        (names.is_aligned || sample_names_time(names.cells) || has_blanks);
    names = is_redivided ? names : (struct heading){sample_rows_at(sample, index), false};
    if (!is_redivided && (fits(outline, row->width) || !explain_missing_name(sample, row, outline))) {
        bool is_too_narrow = !could_be_names(sample, outline, index) && row->cell_count < width;
        bool is_too_wordy = has_blanks && width > 1 && row->width > width;
        if (is_too_narrow || is_too_wordy || is_setting(sample, row) || sample_is_ruled(row))
            return false;
    }
    outline->names = names;
    return true;
}

bool header_find(struct table *table, const struct sample *sample, size_t *top, struct outline *outline)
{
    size_t first = *top, names = first ? pass_unit_rows(sample, outline, first) : 0;
    outline->data = sample_rows_at(sample, first);
    if (first && take_names(sample, names, outline)) {
        if (names + 1 < first)
            outline->units.cells = sample_rows_at(sample, names + 1);
        *top = names;
    } else if (first && is_narrow_header(sample, first - 1)) {
        return take_narrow_header(table, sample, --*top, outline);
    } else {
        find_commented_names(sample, first, outline);
    }
    return true;
}

void header_take(const struct sample *sample, struct rows line, struct rows next, struct outline *outline)
{
    bool is_comment = rows_is_comment(rows_line_at(line.at, line.end), line.separator);
    line.has_cell = next.has_cell = true;
    outline->names = is_comment ? uncommented(line) : (struct heading){line, false};
    struct rows walker = outline->names.cells;
    struct row_profile row = sample_profile(&walker, 0);
    if (!fits(outline, row.width) && !divide_anew(outline, &outline->names))
        explain_missing_name(sample, &row, outline);
    if (next.at >= outline->data.at)
        return;
    struct heading units = is_comment ? uncommented(next) : (struct heading){next, false};
    if (is_mostly_units(units.cells, outline->usual.width))
        outline->units = units;
}

/* A single column's name may have blanks in it. */
static struct span next_name(const struct outline *outline, struct heading *heading)
{
    struct rows *row = &heading->cells;
    if (outline->usual.width > 1 || !row->has_cell || row->separator != SEPARATOR_BLANKS || *row->at == '"')
        return heading_cell(heading);
    row->has_cell = false;
    return rows_line_at(row->at, row->end);
}

static void undouble_quotes(char *name)
{
    char *out = name;
    for (const char *at = name; *at; at += 1 + (at[0] == '"' && at[1] == '"'))
        *out++ = *at;
    *out = '\0';
}

/* Some scopes add columns such as "Start" and "Increment", whose only cells are in the row of units. */
static void take_setting(struct table *table, struct column *column, struct span name, struct span value)
{
    struct cell cell = cell_read(value, (struct number_style){'.', false});
    if (span_among(name, "increment") && cell.kind == CELL_NUMBER && isnormal(1 / cell.value) && cell.value > 0) {
        table->header_rate_hz = 1 / cell.value;
        table->rate_statement = name;
    }
    if (cell.kind == CELL_NUMBER || memchr(name.start, '=', name.bytes))
        column->role = ROLE_UNUSED;
}

/* The cells of a vector called U are U.1, U.2, … */
static bool add_named_columns(struct table *table, struct span name, struct span unit, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        char numbered[128];
        snprintf(numbered, sizeof numbered, "%.*s.%zu", SPAN_ARGUMENTS(name), i + 1);
        struct column *column = table_add(table, count > 1 && name.bytes ? span_of(numbered) : name);
        if (!column || (unit.bytes && !(column->unit = text_name(table->call->arena, unit))))
            return false;
        if (column->name)
            undouble_quotes((char *)column->name);
    }
    return true;
}

bool header_add_columns(struct table *table, const struct outline *outline)
{
    struct heading names = outline->names, units = outline->units;
    size_t width = outline->usual.width, vector_count = outline->vectors.count;
    bool names_vectors = vector_count && width_of(names, vector_count) == vector_count;
    for (size_t i = 0; table->column_count < width || names.cells.has_cell; i++) {
        bool is_unnamed = (i == 0 && outline->unnamed_first) || (i == 1 && outline->unnamed_clock);
        struct span name = is_unnamed ? span_of("") : next_name(outline, &names);
        struct span unit = is_unnamed ? span_of("") : next_name(outline, &units);
        bool is_beyond = table->column_count >= width;
        if (is_beyond && !name.bytes && i >= MAX_CHANNELS)
            continue; /* a spreadsheet's trailing separators */
        if (!add_named_columns(table, name, unit, names_vectors && i < vector_count ? outline->vectors.sizes[i] : 1))
            return false;
        if (is_beyond)
            take_setting(table, table->columns[table->column_count - 1], name, unit);
    }
    return true;
}

static bool is_called(const struct column *column, struct span name)
{
    return span_equals(name, span_of(column->name ? column->name : ""));
}

bool header_continues(const struct table *table, struct rows header)
{
    struct span names[SAMPLE_CELLS];
    size_t count = 0;
    while (header.has_cell && count < SAMPLE_CELLS)
        names[count++] = span_trim(rows_cell(&header));
    if (header.has_cell || table->column_count + count > MAX_MATCHED_COLUMNS)
        return false;
    for (size_t i = 0; i < table->column_count; i++) {
        const struct column *column = table->columns[i];
        bool is_named = false;
        for (size_t j = 0; j < count && column->name; j++)
            is_named |= is_called(column, names[j]);
        if (column->count && !is_named)
            return false;
    }
    return true;
}

bool header_match_columns(struct table *table, struct rows header, struct column **columns, size_t count)
{
    bool is_taken[MAX_MATCHED_COLUMNS] = {0};
    for (size_t i = 0; i < count; i++) {
        struct span name = span_trim(rows_cell(&header));
        size_t at = 0;
        while (at < table->column_count && (is_taken[at] || !is_called(table->columns[at], name)))
            at++;
        if (at == table->column_count && !table_add(table, name))
            return false;
        is_taken[at] = true;
        columns[i] = table->columns[at];
    }
    return true;
}
