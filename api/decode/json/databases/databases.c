#include "api/decode/json/databases/databases.h"

#include "api/decode/json/shapes/pieces.h"
#include "core/base/common.h"

#include <stdio.h>

#define MAX_MESSAGE_BYTES 250

static bool is_graphite_series(struct node *object)
{
    const struct node *points = node_member(object, "datapoints");
    return node_is_list(points) && points->form != FORM_RECORDS && node_member(object, "target");
}

static bool read_graphite_series(struct node *series)
{
    struct table *table = node_table(series);
    size_t first = table->column_count;
    return lists_read_points(node_member(series, "datapoints"), PAIRS_VALUE_TIME, NULL) &&
           pieces_end_series(node_document(series), first, node_text(node_member(series, "target")), false);
}

static const struct reply_kind {
    shape_probe *probe;
    shape_reader *read;
} kinds[] = {
    {prometheus_is_reply, prometheus_read_reply},   /* {"status": "success", "data": {"resultType": …}} */
    {prometheus_is_data, prometheus_read_data},     /* {"resultType": "matrix", "result": […]} */
    {prometheus_is_export, prometheus_read_export}, /* {"metric": {…}, "values": […], "timestamps": […]} */
    {prometheus_is_series, prometheus_read_series}, /* {"metric": {…}, "values": [[t, "v"], …]} */
    {is_graphite_series, read_graphite_series},     /* {"target": "a.b", "datapoints": [[v, t], …]} */
    {influx_is_series, influx_read_series},         /* {"name": "cpu", "columns": […], "values": [[…], …]} */
    {influx_is_reply, influx_read_reply},           /* {"results": [{"statement_id": 0, "series": […]}]} */
    {grafana_is_result, grafana_read_result},       /* {"frames": [{"schema": …}, …]} */
    {grafana_is_frame, grafana_read_frame},         /* {"schema": {"fields": […]}, "data": {"values": […]}} */
    {grafana_is_reply, grafana_read_reply},         /* {"results": {"A": {"frames": […]}}} */
};

static const struct reply_kind *kind_of(struct node *object)
{
    if (object->form != FORM_OBJECT || node_container(object, "samples|" REAL_NAMES))
        return NULL;
    for (const struct reply_kind *kind = kinds; kind < kinds + COUNT_OF(kinds); kind++)
        if (kind->probe(object))
            return kind;
    return NULL;
}

bool databases_probe(struct node *object)
{
    return kind_of(object);
}

bool databases_read(struct node *object)
{
    node_table(object)->is_query_result = true;
    return kind_of(object)->read(object);
}

bool databases_read_each(struct node *container, shape_reader *read)
{
    for (struct node *child = container ? container->first : NULL; child; child = node_next(child))
        if (!read(child))
            return false;
    return true;
}

bool databases_check_error(const struct node *object, const char *keys)
{
    const struct node *error = node_member(object, keys);
    if (node_is_object(error) || node_is_true(error)) /* {"error": {"message": …}}, {"error": true, "reason": …} */
        error = node_member(node_is_true(error) ? object : error, "message|reason|description");
    struct span message = node_text(error);
    return !message.bytes ||
           call_fail(node_call(object), PROBLEM_NO_SAMPLES,
                     "The body holds no samples, but a message from where it came: \"%.*s\". Mend that query first.",
                     (int)min_size(message.bytes, MAX_MESSAGE_BYTES), message.start);
}

void databases_warn(const struct node *node, const char *source, struct span message)
{
    if (message.bytes)
        call_warn(node_call(node), "source_warning", "%s warned: \"%.*s\".", source,
                  (int)min_size(message.bytes, MAX_MESSAGE_BYTES), message.start);
}

bool databases_skip_series(const struct node *series, struct span name, const char *why)
{
    struct document *document = node_document(series);
    char sentence[sizeof document->table->call->problem.detail];
    int bytes = snprintf(sentence, sizeof sentence, "%s%.*s%s %s", name.bytes ? "The series " : "A series",
                         SPAN_ARGUMENTS(name), name.bytes ? "" : " with no labels", why);
    call_warn(document->table->call, "skipped_series", "%s It was skipped.", sentence);
    return document->why_skipped ||
           (document->why_skipped = arena_copy_text(document->tree.arena, sentence, (size_t)bytes));
}

bool databases_finish(struct document *document)
{
    struct table *table = document->table;
    if (table->infinity_count)
        call_warn(table->call, "infinite_values",
                  "Infinite values (%zu) were taken as gaps. They often come from a division by zero in the query.",
                  table->infinity_count);
    return table->column_count || !document->why_skipped ||
           call_fail(table->call, PROBLEM_NO_SAMPLES, "%s", document->why_skipped);
}

static void append(struct series_name *name, struct span text)
{
    size_t bytes = min_size(text.bytes, sizeof name->text - name->bytes);
    memcpy(name->text + name->bytes, text.start, bytes);
    name->bytes += bytes;
}

struct span databases_name_series(struct series_name *name, const struct node *title, const struct node *labels)
{
    name->bytes = 0;
    append(name, node_text(title));
    size_t title_bytes = name->bytes;
    for (struct node *label = node_is_object(labels) ? labels->first : NULL; label; label = node_next(label)) {
        if (node_is_called(label, "__name__"))
            continue;
        append(name, span_of(name->bytes == title_bytes ? "{" : ","));
        append(name, label->key);
        append(name, span_of("=\""));
        append(name, label->text);
        append(name, span_of("\""));
    }
    append(name, span_of(name->bytes == title_bytes ? "" : "}"));
    return (struct span){name->text, name->bytes};
}
