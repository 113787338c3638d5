/* Prometheus's /api/v1/query_range, and the stores that copy it. */
#include "api/decode/json/databases/databases.h"
#include "api/decode/json/shapes/pieces.h"

#define RANGE_ADVICE "Ask /api/v1/query_range, with start, end and step."

static struct span name_of(struct series_name *room, const struct node *series)
{
    const struct node *labels = node_member(series, "metric");
    return databases_name_series(room, node_member(labels, "__name__"), labels);
}

bool prometheus_is_series(struct node *object)
{
    const struct node *points = node_container(object, "values|value|histograms|histogram");
    bool holds_pairs = node_is_list(points) && points->form != FORM_RECORDS;
    return holds_pairs && node_is_object(node_member(object, "metric"));
}

bool prometheus_read_series(struct node *series)
{
    struct table *table = node_table(series);
    size_t first = table->column_count;
    struct series_name room;
    struct span name = name_of(&room, series);
    struct node *points = node_member(series, "values");
    if (node_is_list(points))
        return lists_read_points(points, PAIRS_TIME_VALUE, "s") &&
               pieces_end_series(node_document(series), first, name, false);
    if (!node_member(series, "histograms"))
        return databases_skip_series(series, name, "is for one instant. " RANGE_ADVICE);
    return databases_skip_series(series, name,
                                 "holds histograms. Make it numbers in the query, as histogram_quantile() does.");
}

/* VictoriaMetrics exports a series to a line, and a long one over several. */
bool prometheus_is_export(struct node *object)
{
    const struct node *values = node_member(object, "values"), *times = node_member(object, "timestamps");
    return values && values->form == FORM_VALUES && times && times->form == FORM_VALUES &&
           node_is_object(node_member(object, "metric"));
}

bool prometheus_read_export(struct node *series)
{
    struct table *table = node_table(series);
    size_t first = table->column_count;
    struct series_name room;
    return shapes_read_column(node_member(series, "timestamps"), span_of("timestamps"), ROLE_TIME) &&
           shapes_read_column(node_member(series, "values"), span_of(SAMPLES_NAME), ROLE_SAMPLES) &&
           pieces_end_series(node_document(series), first, name_of(&room, series), false);
}

bool prometheus_is_data(struct node *object)
{
    return node_member(object, "resulttype") && node_member(object, "result");
}

bool prometheus_read_data(struct node *data)
{
    struct span type = node_text(node_member(data, "resulttype"));
    if (span_among(type, "streams"))
        return call_fail(node_call(data), PROBLEM_NO_SAMPLES,
                         "This reply holds lines of a log. Make them numbers in the query, as count_over_time() does.");
    if (!span_among(type, "matrix"))
        return call_fail(node_call(data), PROBLEM_NO_SAMPLES, "This Prometheus reply is for one instant. %s",
                         RANGE_ADVICE);
    return databases_read_each(node_member(data, "result"), prometheus_read_series);
}

bool prometheus_is_reply(struct node *object)
{
    return node_member(object, "status") &&
           (node_member(object, "errortype") || node_member(node_member(object, "data"), "resulttype"));
}

bool prometheus_read_reply(struct node *reply)
{
    databases_warn(reply, "Prometheus", node_text(node_first(node_member(reply, "warnings"))));
    if (node_is_true(node_member(reply, "ispartial")))
        call_warn(node_call(reply), "source_warning", "The database marked its reply as partial.");
    struct node *data = node_member(reply, "data");
    return databases_check_error(reply, "error") && (!data || prometheus_read_data(data));
}
