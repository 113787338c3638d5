#include "api/decode/csv/csv.h"

#include "api/decode/csv/outline.h"
#include "api/decode/csv/plain_rows.h"
#include "api/decode/csv/preamble.h"
#include "api/decode/unsupported.h"
#include "api/number/number.h"
#include "core/base/common.h"

#define MARGIN_BYTES (2 * KIB) /* the rows beside which settings may stand */
#define PILOT_ROWS 256         /* read before the number of rows is estimated */
#define STAGE_GROWTH 16
#define CELLS_WORTH_A_BLOCK 64
#define ROWS_BETWEEN_TRIES 512
#define SUMMARY_WORDS "total|totals|sum|mean|average|summe|gesamt|mittelwert|grand total|end|end of data"

struct reader {
    struct table *table;
    struct outline outline;
    char *marks;           /* the decimal mark of each column */
    size_t width;          /* columns that may hold something */
    size_t next_plain_row; /* where the fast path is next tried */
};

static const char *find_row(const void *outline, size_t row)
{
    struct rows rows = ((const struct outline *)outline)->data;
    while (rows_next(&rows) && row-- > 0)
        rows_finish(&rows);
    return rows.at;
}

/* The next cell of a header row, or an empty one. A single column's name may have blanks in it. */
static struct span header_cell(const struct reader *reader, struct rows *row)
{
    if (!row->at || !row->has_cell)
        return span_of("");
    if (reader->outline.width > 1 || row->separator != SEPARATOR_BLANKS || *row->at == '"')
        return span_trim(rows_cell(row));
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

/* Rigol's scopes add the columns "Start" and "Increment", whose only cells are in the row of units. */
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

static bool add_columns(struct reader *reader)
{
    struct table *table = reader->table;
    const struct outline *outline = &reader->outline;
    struct rows names = outline->names, units = outline->units;
    for (size_t i = 0; i < outline->width || (names.at && names.has_cell); i++) {
        bool is_unnamed = (i == 0 && outline->unnamed_first) || (i == 1 && outline->unnamed_clock);
        struct span name = is_unnamed ? span_of("") : header_cell(reader, &names);
        struct span unit = is_unnamed ? span_of("") : header_cell(reader, &units);
        if (i >= outline->width && !name.bytes && i >= MAX_CHANNELS)
            continue; /* a spreadsheet's trailing separators */
        struct column *column = table_add(table, name);
        if (!column || (unit.bytes && !(column->unit = text_name(table->call->arena, unit))))
            return false;
        if (column->name)
            undouble_quotes((char *)column->name);
        if (i >= outline->width)
            take_setting(table, column, name, unit);
    }
    reader->width = table->column_count;
    return true;
}

static bool put_cell(struct reader *reader, struct rows *rows, size_t index, size_t row)
{
    struct span text = rows_cell(rows);
    if (index < reader->outline.margin)
        return true;
    struct cell cell = cell_read(text, (struct number_style){reader->marks[index], true});
    return column_put(reader->table, reader->table->columns[index], row, cell, text);
}

/* The usual cell: a plain number that follows the column's last value. */
static inline bool put_number(struct rows *rows, struct column *column, char mark, size_t row)
{
    if (column->count != row || row >= column->capacity || mark == rows->separator)
        return false;
    const char *start = rows->at;
    while (*start == ' ')
        start++;
    double value;
    const char *after = number_parse_loose(start, mark, &value);

    if (!after || !isfinite(value))
        return false;
    if (cell_may_lose_digits(value)) {
        double remainder = cell_of_number(span_between(start, after), value).remainder;
        if (column->remainders)
            column->remainders[row] = remainder;
        else if (remainder != 0)
            return false;
    }
    if (!rows_end_cell(rows, after))
        return false;
    column->values[column->count++] = value;
    return true;
}

static bool refuse_width(struct reader *reader, const char *row_start, size_t row, const char *comparison)
{
    struct call *call = reader->table->call;
    call->problem.index = row;
    size_t line = source_blame(call, &reader->table->source, row_start);
    return call_fail(call, PROBLEM_BAD_TABLE,
                     "Line %zu has %s cells than the table's %zu columns: `%.*s`. Mend that line, or say separator and "
                     "decimal if they were misjudged.",
                     line, comparison, reader->outline.width,
                     SPAN_ARGUMENTS(rows_line_at(row_start, reader->outline.data.end)));
}

/* Whether all that is left of the row is empty cells or a comment. */
static bool pass_trailing(struct rows *rows)
{
    while (rows->has_cell) {
        if (*rows->at == '#')
            return rows_end_cell(rows, span_end(rows_line_at(rows->at, rows->end)));
        if (span_trim(rows_cell(rows)).bytes)
            return false;
    }
    return true;
}

/* A last row such as "Total,123" or psql's "(3 rows)". */
static bool is_summary(struct rows rows)
{
    if (!is_letter(rows.at[*rows.at == '"']) && *rows.at != '(')
        return false;
    struct span line = span_trim(rows_line_at(rows.at, rows.end)), label = span_trim(rows_cell(&rows));
    label.bytes -= label.bytes && span_end(label)[-1] == ':';
    bool is_count =
        line.bytes > strlen(" rows)") && memcmp(span_end(line) - strlen(" rows)"), " rows)", strlen(" rows)")) == 0;
    if (!is_count && !span_among(label, SUMMARY_WORDS))
        return false;
    rows_finish(&rows);
    return !rows_next(&rows);
}

static bool reserve_rows(struct reader *reader, const struct rows *rows, size_t rows_read)
{
    const struct rows *data = &reader->outline.data;
    double expected = (double)rows_read * (double)(data->end - data->at) / (double)(rows->at - data->at);
    for (size_t i = 0; i < reader->width; i++) {
        struct column *column = reader->table->columns[i];
        /* Rows grow longer as times gain digits, so an early estimate is too high; memory is reserved in stages. */
        if (column->count == rows_read &&
            !column_reserve(reader->table, column, (size_t)fmin(expected * 1.02, (double)(STAGE_GROWTH * rows_read))))
            return false;
    }
    return true;
}

static bool may_have_plain_rows(const struct reader *reader)
{
    const char *marks = reader->marks;
    return reader->table->call->settings->level != CPU_PLAIN && !reader->outline.margin &&
           *marks != reader->outline.data.separator && memcmp(marks, marks + 1, reader->width - 1) == 0;
}

/* Returns how many rows it read. After a try that gains little, the next is put off. */
static size_t try_plain_rows(struct reader *reader, struct rows *rows, size_t row)
{
    if (row < reader->next_plain_row)
        return 0;
    size_t count = plain_rows_read(reader->table, rows, row, *reader->marks);
    if (count * reader->width < CELLS_WORTH_A_BLOCK)
        reader->next_plain_row = row + ROWS_BETWEEN_TRIES;
    return count;
}

static bool read_row(struct reader *reader, struct rows *rows, size_t row)
{
    struct table *table = reader->table;
    const char *start = rows->at;
    size_t index = 0;
    for (; rows->has_cell && index < reader->width; index++)
        if (!put_number(rows, table->columns[index], reader->marks[index], row) && !put_cell(reader, rows, index, row))
            return false;
    if (rows->has_cell && !pass_trailing(rows))
        return refuse_width(reader, start, row, "more");
    /* Blanks cannot show which cell is the missing one. A word is left to be reported as such. */
    if (index < reader->outline.width && rows->separator == SEPARATOR_BLANKS &&
        !table->columns[0]->seen[CELL_WORD].count)
        return refuse_width(reader, start, row, "fewer");
    return true;
}

static bool read_rows(struct reader *reader)
{
    struct table *table = reader->table;
    struct rows rows = reader->outline.data;
    size_t row = 0, next_estimate = PILOT_ROWS;
    reader->next_plain_row = may_have_plain_rows(reader) ? PILOT_ROWS : SIZE_MAX;
    for (rows.empty_row_count = 0; rows_next(&rows);) {
        const char *start = rows.at;
        if (!is_digit(*start) && row > 0 && is_summary(rows)) {
            call_warn(table->call, "skipped_rows", "The last row, `%.*s`, was skipped as a summary.",
                      SPAN_ARGUMENTS(rows_line_at(start, rows.end)));
            break;
        }
        table->empty_row_count = rows.empty_row_count;
        if (row >= next_estimate) {
            next_estimate *= STAGE_GROWTH;
            if (!reserve_rows(reader, &rows, row))
                return false;
        }
        size_t plain_count = try_plain_rows(reader, &rows, row);
        if (!plain_count && !read_row(reader, &rows, row))
            return false;
        row += max_size(plain_count, 1);
    }
    table_set_length(table, 0, row);
    for (size_t i = 0; i < reader->width; i++) {
        struct column *column = table->columns[i];
        if (!column->name && !column->count && !column->seen[CELL_WORD].count && reader->width > 1)
            column->role = ROLE_UNUSED;
        else if (column->count && column->role == ROLE_UNUSED)
            column->role = ROLE_ANY;
    }
    return true;
}

static bool read_one_row(struct reader *reader)
{
    struct table *table = reader->table;
    struct rows rows = reader->outline.data;
    struct column *column = table_add_as(table, NULL, ROLE_SAMPLES);
    char mark;
    if (!column || !dialect_decimal_marks(table, rows, &mark, 1) ||
        !column_reserve(table, column, reader->outline.width))
        return false;
    reader->marks = &mark;
    for (; column->length < reader->outline.width; column->length++)
        if (!put_number(&rows, column, mark, column->length) && !put_cell(reader, &rows, 0, column->length))
            break;
    reader->marks = NULL;
    return column->length == reader->outline.width;
}

static bool refuse_numberless(struct table *table, struct rows rows)
{
    if (!rows_next(&rows))
        return true;
    struct span line = rows_line_at(rows.at, rows.end);
    if (source_has_type(&table->source, "application/octet-stream"))
        return unsupported_refuse_binary(table);
    rows_finish(&rows);
    bool is_header_alone = !rows_next(&rows);
    source_blame(table->call, &table->source, line.start);
    return call_fail(table->call, is_header_alone ? PROBLEM_NO_SAMPLES : PROBLEM_BAD_TABLE,
                     "The body is not JSON, and no numbers were found in it as a table. It starts `%.*s`. Send columns "
                     "of numbers with commas, semicolons, tabs or blanks between them.",
                     SPAN_ARGUMENTS(line));
}

/* curl -d joins a file's lines, which runs numbers together: "1,5" and "2,7" become "1,52,7". */
static bool check_line_breaks(struct table *table, struct rows rows)
{
    struct span line = rows_line_at(table->source.start, table->source.end);
    if (span_end(line) < table->source.end || !span_trim(line).bytes)
        return true;
    bool has_word = false;
    for (rows.has_cell = true; rows.has_cell && !has_word;)
        has_word = dialect_kind_of(rows_cell(&rows)) == CELL_WORD;
    if (has_word && source_has_type(&table->source, "application/octet-stream"))
        return unsupported_refuse_binary(table);
    if (has_word || source_has_type(&table->source, "application/x-www-form-urlencoded"))
        return call_fail(table->call, PROBLEM_BAD_TABLE,
                         "The body, `%.*s`, is not a JSON list or object, and has no line break. curl -d strips them: "
                         "send a file with --data-binary @FILE. To type samples, put them in brackets: [1,0,-1,0].",
                         SPAN_ARGUMENTS(line));
    call_warn(table->call, "one_line",
              "The text has no line break, and was read as one row of samples. If it was a file sent with curl -d, "
              "which joins lines, use --data-binary.");
    return true;
}

bool csv_probe(const struct call *call, const struct source *text)
{
    (void)call;
    (void)text;
    return true;
}

bool csv_read(struct table *table)
{
    struct arena *arena = table->call->arena;
    struct reader *reader = arena_alloc_zeroed(arena, 1, sizeof *reader); /* find_row needs it after we return */
    if (!reader)
        return false;
    reader->table = table;
    struct outline *outline = &reader->outline;
    struct rows rows = dialect_rows(table);
    if (!check_line_breaks(table, rows) || !outline_find(table, rows, outline))
        return false;
    if (!outline->data.at)
        return refuse_numberless(table, rows);

    size_t preamble_bytes =
        outline->margin ? min_size(MARGIN_BYTES, (size_t)(rows.end - rows.at)) : (size_t)(outline->data.at - rows.at);
    table->header_rate_hz =
        preamble_rate_hz((struct span){rows.at, preamble_bytes}, rows.separator, &table->rate_statement);
    if (outline->is_one_row && !outline->margin)
        return read_one_row(reader);
    table->find_row = find_row;
    table->outline = outline;
    return add_columns(reader) && (reader->marks = arena_alloc(arena, reader->width, 1)) &&
           dialect_decimal_marks(table, outline->data, reader->marks, reader->width) && read_rows(reader);
}
