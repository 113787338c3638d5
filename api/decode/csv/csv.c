#include "api/decode/csv/csv.h"

#include "api/decode/csv/body.h"
#include "api/decode/csv/header.h"
#include "api/decode/csv/preamble.h"
#include "api/decode/csv/wrapped.h"
#include "api/decode/unsupported.h"
#include "core/base/common.h"

#define MARGIN_BYTES (2 * KIB) /* the rows beside which settings may stand */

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
    return call_fail(
        table->call, is_header_alone ? PROBLEM_NO_SAMPLES : PROBLEM_BAD_TABLE,
        "The body is not JSON, and no numbers were found in it as a table. It starts `%.*s`. Send columns "
        "of numbers with commas, semicolons, tabs or blanks between them. If they start below line %d, give first_row.",
        SPAN_ARGUMENTS(line), SAMPLE_ROWS);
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

static void take_stated_rate(struct table *table, const struct outline *outline, struct span preamble)
{
    if (outline->rate_row.bytes) {
        table->header_rate_hz = cell_read(outline->rate_row, (struct number_style){'.', false}).value;
        table->rate_statement = outline->rate_row;
    } else {
        table->header_rate_hz = preamble_rate_hz(preamble, outline->data.separator, &table->rate_statement);
    }
}

static bool read_values(struct table *table, const struct outline *outline, const char *start)
{
    const struct rows *data = &outline->data;
    struct span preamble = outline->margin ? (struct span){start, min_size(MARGIN_BYTES, (size_t)(data->end - start))}
                                           : span_between(start, data->at);
    take_stated_rate(table, outline, preamble);
    bool is_read = wrapped_decide(table, outline, preamble)
                       ? wrapped_read(table, outline)
                       : header_add_columns(table, outline) && body_read(table, outline);
    if (is_read && table->header_rate_hz == 0)
        table->header_rate_hz = preamble_rate_after_count(preamble, table->columns[0]->length, &table->rate_statement);
    return is_read;
}

bool csv_read(struct table *table)
{
    struct outline *outline = arena_alloc_zeroed(table->call->arena, 1, sizeof *outline);
    struct named_lines lines;
    table->has_lines = true;
    if (!outline || !vectors_flatten(table, &outline->vectors) || !outline_read_options(table, &lines))
        return false;
    struct rows rows = dialect_rows(table, lines.first ? lines.first : lines.header, lines.end);
    if (!check_line_breaks(table, rows) || !outline_find(table, rows, &lines, outline))
        return false;
    if (outline->data.at)
        return read_values(table, outline, rows.at);
    rows.at = lines.first ? lines.first : rows.at;
    return refuse_numberless(table, rows);
}
