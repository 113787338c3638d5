#include "api/decode/json/rows/scalars.h"

#include "api/number/number.h"

/* A database gives these for a division by zero in the query. They say as little about the signal as NaN does. */
#define INFINITY_WORDS "+inf|-inf|inf|infinity|-infinity"

struct cell scalar_of_string(struct table *table, struct span text)
{
    struct call *call = table->call;
    struct number_style style = {.decimal_mark = scalar_has_comma(table) ? ',' : '.',
                                 .formatted = option_given(&call->options, OPTION_DECIMAL)};
    struct unescaped room;
    struct span content = scanner_unescape((struct span){text.start + 1, text.bytes - 2}, &room);
    struct cell cell = cell_read(content, style);
    const char *duration =
        cell.kind == CELL_WORD && is_digit(*content.start) ? memmem(content.start, content.bytes, "/P", 2) : NULL;
    if (duration) { /* an ISO 8601 interval stands for its start: "2024-05-31T12:00Z/PT1H" */
        struct cell start = cell_read(span_between(content.start, duration), style);
        return start.kind == CELL_DATE ? start : cell;
    }
    if (cell.kind == CELL_WORD && table->is_query_result && span_among(content, INFINITY_WORDS)) {
        table->infinity_count++;
        return (struct cell){.kind = CELL_GAP};
    }
    return cell.kind == CELL_QUANTITY ? (struct cell){.kind = CELL_WORD} : cell;
}

struct cell scalar_read(struct table *table, struct scanner *value, struct span *text)
{
    const char *start = value->at;
    bool is_quoted = *start == '"';
    double number;
    const char *end = is_quoted && scalar_has_comma(table) ? NULL : number_parse_json(start + is_quoted, &number);
    if (end && (!is_quoted || *end == '"')) {
        *text = span_between(start, end + is_quoted);
        value->at = scanner_pass_space(end + is_quoted);
        return cell_of_number(span_between(start + is_quoted, end), number);
    }
    *text = scanner_skip(value);
    if (is_quoted && !value->fault)
        return scalar_of_string(table, *text);
    bool is_null_or_nan = *start == 'n' || *start == 'N';
    return (struct cell){.kind = is_null_or_nan ? CELL_GAP : CELL_WORD};
}

struct cell scalar_of_node(const struct node *node)
{
    if (!node || node->form != FORM_SCALAR)
        return (struct cell){.kind = node ? CELL_WORD : CELL_GAP};
    struct table only_looking = {.call = node_call(node)};
    struct scanner value = node_scan(node);
    struct span text;
    return scalar_read(&only_looking, &value, &text);
}

struct cell scalar_of_key(struct span key)
{
    struct unescaped room;
    return cell_read(scanner_unescape(key, &room), (struct number_style){.decimal_mark = '.'});
}

bool scalar_is_timestamp(struct cell cell)
{
    return scalar_is_time_text(cell) || (cell.kind == CELL_NUMBER && cell.value >= CELL_TIMESTAMP_MIN);
}

bool scalar_refuse_row(struct table *table, struct scanner value, size_t row, const char *expected)
{
    struct span text = span_trim(scanner_skip(&value));
    if (value.fault)
        return false;
    table->call->problem.index = row;
    source_blame(table->call, &table->source, text.start);
    return call_fail(table->call, PROBLEM_BAD_SAMPLE, "Row %zu is `%.*s`. Like the others, it should be %s.", row,
                     SPAN_ARGUMENTS(text), expected);
}
