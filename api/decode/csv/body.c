#include "api/decode/csv/body.h"

#include "api/advice.h"
#include "api/decode/csv/decimal_marks.h"
#include "api/decode/csv/header.h"
#include "api/decode/csv/interlude.h"
#include "api/decode/csv/row_blocks.h"
#include "api/decode/csv/wrapped.h"
#include "api/decode/table/gather.h"
#include "api/number/number.h"
#include "core/base/common.h"

#define PILOT_ROWS 256 /* read before the number of rows is estimated */
#define STAGE_GROWTH 16
#define ESTIMATE_MARGIN 1.02
#define CELLS_WORTH_A_BLOCK 64
#define ROWS_BETWEEN_TRIES 512
#define MIN_ROWS_ABOVE_A_CUT 8 /* with fewer, a short last line is as likely a mistake as a file cut off */

/* Where readings go on after an interlude. */
struct resumption {
    size_t row;
    const char *at;
};

struct body {
    struct table *table;
    const struct outline *outline;
    struct outline *own_outline; /* the same, once another header has changed it */
    const char *start;
    struct column **columns; /* for each cell of a row */
    char *marks;             /* the same: its decimal mark */
    size_t width;
    struct rows rows;
    size_t row;
    size_t next_estimate;       /* the row at which more room is reserved */
    size_t next_block;          /* the row at which the fast path is next tried */
    const char *next_interlude; /* none starts before this */
    struct resumption *resumptions;
    size_t resumption_count;
    size_t skipped_count; /* rows between readings */
    struct span first_skipped;
};

static const char *find_row(const void *context, size_t row)
{
    const struct body *body = context;
    struct resumption from = {0, body->start};
    for (size_t i = 0; i < body->resumption_count && body->resumptions[i].row <= row; i++)
        from = body->resumptions[i];
    struct rows rows = body->outline->data;
    for (rows.at = from.at; rows_next(&rows) && from.row++ < row;)
        rows_finish(&rows);
    return rows.at;
}

static bool put_cell(struct body *body, size_t index)
{
    struct span text = rows_cell(&body->rows);
    if (index < body->outline->margin)
        return true;
    struct column *column = body->columns[index];
    bool is_free_text = column->words.has_unlisted && !column->count; /* so its cells are not worth parsing */
    if (is_free_text)
        return !span_trim(text).bytes || column_put_word(column, body->row, text);
    struct cell cell = cell_read(text, (struct number_style){body->marks[index], true});
    return column_put(body->table, column, body->row, cell, text);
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
    double remainder = cell_may_lose_digits(value) ? cell_of_number(span_between(start, after), value).remainder : 0;
    if ((remainder != 0 && !column->remainders) || !rows_end_cell(rows, after))
        return false;
    if (column->remainders)
        column->remainders[row] = remainder;
    column->values[column->count++] = value;
    return true;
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

enum row_fit {
    ROW_FITS,
    ROW_TOO_LONG,
    ROW_TOO_SHORT,
    ROW_FAILED
};

static enum row_fit read_cells(struct body *body)
{
    struct rows *rows = &body->rows;
    struct column **columns = body->columns;
    size_t index = 0;
    for (; rows->has_cell && index < body->width; index++)
        if (!put_number(rows, columns[index], body->marks[index], body->row) && !put_cell(body, index))
            return ROW_FAILED;
    if (rows->has_cell && !pass_trailing(rows))
        return ROW_TOO_LONG;
    /* Blanks cannot show which cell is the missing one. A word among numbers is left to be reported as such. */
    bool starts_with_fault = words_id_at(&columns[0]->words, body->row) && !(body->outline->usual.words & 1);
    bool lacks_value =
        index < body->outline->usual.width && (index >= SAMPLE_CELLS || sample_values(&body->outline->usual) >> index);
    return rows->separator == SEPARATOR_BLANKS && lacks_value && !starts_with_fault ? ROW_TOO_SHORT : ROW_FITS;
}

static bool is_last_line(struct rows row)
{
    rows_pass_line(&row);
    return !rows_next(&row);
}

static bool refuse_width(struct body *body, struct rows row, enum row_fit fit)
{
    struct call *call = body->table->call;
    bool may_be_wrapped = fit == ROW_TOO_SHORT && is_last_line(row);
    call->problem.index = body->row;
    size_t line = source_blame(call, &body->table->source, row.at);
    call_fail(call, PROBLEM_BAD_TABLE,
              "Line %zu has %s cells than the table's %zu columns: `%.*s`. Mend that line, or leave it out with "
              "%s=%zu. %s",
              line, fit == ROW_TOO_LONG ? "more" : "fewer", body->outline->usual.width,
              SPAN_ARGUMENTS(rows_line_at(row.at, row.end)), body->row ? "last_row" : "first_row",
              body->row ? line - 1 : line + 1,
              may_be_wrapped ? "If all the numbers are one series, say wrapped=true."
                             : "Say separator and decimal if they were misjudged.");
    if (may_be_wrapped && wrapped_is_plausible(body->outline))
        return advice_add_to_problem(call, ADVICE({OPTION_WRAPPED, "true"}));
    if (body->row >= MIN_ROWS_ABOVE_A_CUT && is_last_line(row) && body->outline->names.cells.at)
        return advice_add_to_problem(call, ADVICE({OPTION_LAST_ROW, advice_number((double)line - 1).text}));
    return false;
}

static bool note_resumption(struct body *body, const char *at)
{
    size_t count = body->resumption_count;
    if (count && body->resumptions[count - 1].row == body->row) {
        body->resumptions[count - 1].at = at;
        return true;
    }
    if (count == 0 || is_power_of_two(count))
        body->resumptions =
            arena_grow(body->table->call->arena, body->resumptions, 2 * count + 1, sizeof *body->resumptions);
    if (body->resumptions)
        body->resumptions[body->resumption_count++] = (struct resumption){body->row, at};
    return body->resumptions;
}

static struct rows rows_from(struct rows rows, const char *at)
{
    rows.at = at;
    rows.has_cell = true;
    return rows;
}

/* From here on the cells go to the columns that another header names, and are read one by one. */
static bool follow_header(struct body *body, struct rows header, struct rows first)
{
    struct arena *arena = body->table->call->arena;
    struct rows walker = header;
    size_t width = min_size(sample_profile(&walker, 0).cell_count, MAX_COLUMNS);
    if (!body->own_outline) {
        char mark = *body->marks;
        body->outline = body->own_outline = arena_alloc_zeroed(arena, 1, sizeof *body->own_outline);
        body->columns = arena_alloc(arena, MAX_COLUMNS, sizeof(struct column *));
        body->marks = arena_alloc(arena, MAX_COLUMNS, 1);
        if (!body->own_outline || !body->columns || !body->marks)
            return false;
        memset(body->marks, mark, MAX_COLUMNS);
    }
    *body->own_outline = (struct outline){.data = first, .names.cells = header};
    body->own_outline->usual = sample_profile(&first, 0);
    body->width = width;
    body->next_block = SIZE_MAX;
    return header_match_columns(body->table, header, body->columns, width);
}

static bool pass_interlude(struct body *body, struct rows row, struct interlude interlude)
{
    struct table *table = body->table;
    struct span line = rows_line_at(row.at, row.end);
    if (interlude.kind == INTERLUDE_NEXT_TABLE && header_continues(table, rows_from(row, interlude.header))) {
        interlude.kind = INTERLUDE_BETWEEN;
        if (!follow_header(body, rows_from(row, interlude.header), rows_from(row, interlude.end)))
            return false;
    }
    body->rows.at = interlude.kind == INTERLUDE_BETWEEN ? interlude.end : row.end;
    body->rows.empty_row_count = table->empty_row_count;
    if (interlude.kind == INTERLUDE_FOOTER)
        call_warn(table->call, "skipped_rows", "%zu %s below the table %s skipped, starting with `%.*s`.",
                  interlude.row_count, interlude.row_count == 1 ? "row" : "rows",
                  interlude.row_count == 1 ? "was" : "were", SPAN_ARGUMENTS(line));
    if (interlude.kind == INTERLUDE_NEXT_TABLE)
        call_warn(table->call, "skipped_rows",
                  "Another table follows from line %zu, `%.*s`, and was skipped. To read that one, say first_row=%zu.",
                  source_line(&table->source, row.at), SPAN_ARGUMENTS(line),
                  source_line(&table->source, interlude.end));
    if (interlude.kind != INTERLUDE_BETWEEN)
        return true;
    body->first_skipped = body->skipped_count ? body->first_skipped : line;
    body->skipped_count += interlude.row_count;
    return note_resumption(body, interlude.end);
}

static struct interlude find_interlude(struct body *body, struct rows row)
{
    if (body->row == 0 || row.at < body->next_interlude)
        return (struct interlude){.kind = INTERLUDE_NONE};
    struct interlude interlude = interlude_find(body->outline, row, row.empty_row_count > body->table->empty_row_count);
    body->next_interlude = interlude.kind == INTERLUDE_NONE ? interlude.end : row.at;
    return interlude;
}

/* A file that was cut off while it was being written ends in part of a line. */
static bool is_cut_off(const struct body *body, struct rows row, enum row_fit fit)
{
    return fit == ROW_TOO_SHORT && body->row >= MIN_ROWS_ABOVE_A_CUT &&
           span_end(rows_line_at(row.at, row.end)) == row.end && !wrapped_is_plausible(body->outline);
}

static bool read_row(struct body *body)
{
    struct rows row = body->rows;
    struct interlude interlude = {.kind = INTERLUDE_NONE};
    if (interlude_may_start(body->outline, &row) && (interlude = find_interlude(body, row)).kind != INTERLUDE_NONE)
        return pass_interlude(body, row, interlude);
    enum row_fit fit = read_cells(body);
    if (fit == ROW_FITS) {
        body->table->empty_row_count = row.empty_row_count;
        body->row++;
    }
    if (fit == ROW_FITS || fit == ROW_FAILED)
        return fit == ROW_FITS;
    interlude = is_cut_off(body, row, fit) ? (struct interlude){INTERLUDE_FOOTER, row.end, .row_count = 1}
                                           : find_interlude(body, row);
    if (interlude.kind == INTERLUDE_NONE)
        return refuse_width(body, row, fit);
    for (size_t i = 0; i < body->width; i++)
        gather_truncate(body->columns[i], body->row);
    return pass_interlude(body, row, interlude);
}

/* Rows grow longer as times gain digits, so an early estimate is too high; memory is reserved in stages. */
static bool reserve_rows(struct body *body)
{
    double expected =
        (double)body->row * (double)(body->rows.end - body->start) / (double)(body->rows.at - body->start);
    size_t rows = (size_t)fmin(expected * ESTIMATE_MARGIN, (double)(STAGE_GROWTH * body->row));
    body->next_estimate *= STAGE_GROWTH;
    for (size_t i = 0; i < body->width; i++) {
        struct column *column = body->columns[i];
        if (column->count == body->row && !column_reserve(body->table, column, rows))
            return false;
    }
    return true;
}

static bool may_read_blocks(const struct body *body)
{
    bool has_one_mark = memcmp(body->marks, body->marks + 1, body->width - 1) == 0;
    return body->table->call->settings->level != CPU_PLAIN && has_one_mark && *body->marks != body->rows.separator;
}

/* After a try that gains little, the next is put off. */
static bool try_block(struct body *body)
{
    if (body->row < body->next_block)
        return false;
    size_t count = row_blocks_read(body->table, body->outline, &body->rows, body->row, *body->marks);
    if (count * body->width < CELLS_WORTH_A_BLOCK)
        body->next_block = body->row + ROWS_BETWEEN_TRIES;
    if (count)
        body->table->empty_row_count = body->rows.empty_row_count;
    body->row += count;
    return count > 0;
}

static bool read_rows(struct body *body)
{
    body->next_estimate = PILOT_ROWS;
    body->next_block = may_read_blocks(body) ? PILOT_ROWS : SIZE_MAX;
    for (body->rows.empty_row_count = 0; rows_next(&body->rows);)
        if ((body->row >= body->next_estimate && !reserve_rows(body)) || (!try_block(body) && !read_row(body)))
            return false;
    return true;
}

/* Time may start again after each interlude, as it does in a simulator's runs. A column that numbers the blocks lets
 * them be told apart as series. Nothing else looks at it. */
static bool number_blocks(struct body *body)
{
    struct table *table = body->table;
    if (!body->resumption_count || body->resumption_count >= MAX_CHANNELS || table->column_count == MAX_COLUMNS)
        return true;
    struct column *column = table_add_as(table, "block", ROLE_UNUSED);
    if (!column || !column_reserve(table, column, body->row))
        return false;
    for (size_t block = 0; column->count < min_size(body->row, column->capacity); column->count++) {
        block += block < body->resumption_count && body->resumptions[block].row == column->count;
        column->values[column->count] = (double)block + 1;
    }
    return true;
}

static void settle_roles(const struct body *body)
{
    for (size_t i = 0; i < body->table->column_count; i++) {
        struct column *column = body->table->columns[i];
        bool is_blank_column = !column->name && !column->count && !column->seen[CELL_WORD].count;
        if (is_blank_column && body->table->column_count > 1)
            column->role = ROLE_UNUSED;
        else if (column->count && column->role == ROLE_UNUSED) /* it was taken for a setting */
            column->role = ROLE_ANY;
    }
}

bool body_read(struct table *table, const struct outline *outline)
{
    struct arena *arena = table->call->arena;
    struct body *body = arena_alloc(arena, 1, sizeof *body);
    char *marks = arena_alloc(arena, table->column_count, 1);
    if (!body || !marks || !decimal_marks_find(table, outline->data, marks, table->column_count))
        return false;
    *body = (struct body){table,
                          outline,
                          .start = outline->data.at,
                          .columns = table->columns,
                          .marks = marks,
                          .width = table->column_count,
                          .rows = outline->data,
                          .next_interlude = outline->data.at};
    table->dialect.separator = outline->data.separator;
    table->find_row = find_row;
    table->outline = body;
    if (!read_rows(body))
        return false;
    settle_roles(body);
    if (!number_blocks(body))
        return false;
    if (body->skipped_count)
        call_warn(table->call, "skipped_rows",
                  "Rows of text among the readings were skipped (%zu), starting with `%.*s`.", body->skipped_count,
                  SPAN_ARGUMENTS(body->first_skipped));
    table_set_length(table, 0, body->row);
    return true;
}
