/* InfluxDB 1's /query. With `chunked`, each line is such a reply, and all but the last are marked as partial. */
#include "api/decode/json/databases/databases.h"
#include "api/decode/json/shapes/pieces.h"

static bool has_line_after(const struct node *node)
{
    while (node->parent && !node->parent->is_lines)
        node = node->parent;
    return node->parent && span_end(node->written) < span_end(node->parent->written);
}

static void warn_if_partial(const struct node *object)
{
    if (node_is_true(node_member(object, "partial")) && !has_line_after(object))
        call_warn(node_call(object), "source_warning", "InfluxDB marked its reply as partial.");
}

bool influx_is_series(struct node *object)
{
    const struct node *names = node_member(object, "columns");
    return names && names->form == FORM_VALUES && node_is_list(node_member(object, "values")) &&
           node_member(object, "name");
}

bool influx_read_series(struct node *series)
{
    struct table *table = node_table(series);
    size_t first = table->column_count;
    struct node *names = node_member(series, "columns");
    struct series_name room;
    struct span name = databases_name_series(&room, node_member(series, "name"), node_member(series, "tags"));
    warn_if_partial(series);
    return !node_is_list(names) || (lists_read_named(names, node_member(series, "values")) &&
                                    pieces_end_series(node_document(series), first, name, false));
}

static bool read_result(struct node *result)
{
    warn_if_partial(result);
    databases_warn(result, "InfluxDB", node_text(node_member(node_first(node_member(result, "messages")), "text")));
    return databases_check_error(result, "error") &&
           databases_read_each(node_member(result, "series"), influx_read_series);
}

bool influx_is_reply(struct node *object)
{
    const struct node *results = node_member(object, "results");
    const struct node *result = node_is_list(results) ? results->first : NULL;
    return node_member(result, "statement_id") || node_is_string(node_member(result, "error")) ||
           node_member(node_first(node_member(result, "series")), "columns");
}

bool influx_read_reply(struct node *reply)
{
    return databases_read_each(node_member(reply, "results"), read_result);
}
