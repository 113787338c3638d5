#include "api/decode/json/databases.h"

#include "api/decode/json/records.h"
#include "core/base/common.h"

#include <stdio.h>

#define MAX_MESSAGE_BYTES 250
#define NS_PER_MS 1e6

/* A series' name, built up as Prometheus writes it: load{host="a",cpu="0"}. */
struct series_name {
    char text[4 * SCANNER_TEXT_BYTES];
    size_t bytes;
};

static void append(struct series_name *name, struct span text)
{
    size_t bytes = min_size(text.bytes, sizeof name->text - name->bytes);
    memcpy(name->text + name->bytes, text.start, bytes);
    name->bytes += bytes;
}

static struct span name_series(struct series_name *name, struct scanner title, struct scanner labels)
{
    struct unescaped string;
    struct span key;
    name->bytes = 0;
    append(name, scanner_text(title, &string));
    size_t title_bytes = name->bytes;
    if (*labels.at == '{')
        for (scanner_enter(&labels); scanner_next_member(&labels, &key); scanner_skip(&labels)) {
            if (span_among(key, "__name__"))
                continue;
            append(name, span_of(name->bytes == title_bytes ? "{" : ","));
            append(name, scanner_unescape(key, &string));
            append(name, span_of("=\""));
            append(name, scanner_text(labels, &string));
            append(name, span_of("\""));
        }
    append(name, span_of(name->bytes == title_bytes ? "" : "}"));
    return (struct span){name->text, name->bytes};
}

static bool is_list(const struct object *object, const char *key)
{
    return *object_get(object, key).at == '[';
}

static bool has(const struct object *object, const char *key)
{
    return *object_get(object, key).at;
}

static bool says(struct scanner value, const char *words)
{
    struct unescaped string;
    return span_among(scanner_text(value, &string), words);
}

bool database_check_error(const struct object *object, const char *keys)
{
    struct unescaped string;
    struct span message = scanner_text(object_get(object, keys), &string);
    return !message.bytes ||
           call_fail(object->table->call, PROBLEM_NO_SAMPLES,
                     "The body holds no samples, but a message from where it came: \"%.*s\". Mend that query first.",
                     (int)min_size(message.bytes, MAX_MESSAGE_BYTES), message.start);
}

static bool read_one(struct table *table, struct scanner *value, database_reader *read)
{
    struct object object;
    if (!object_read(table, value, &object, NULL) || !read(&object))
        return false;
    object_free(&object);
    return true;
}

/* The same for each value in a list or an object. */
static bool read_each(struct table *table, struct scanner *values, database_reader *read)
{
    bool is_object = *values->at == '{';
    struct span key;
    if (!scanner_at_container(values))
        return true;
    for (scanner_enter(values); is_object ? scanner_next_member(values, &key) : scanner_next_element(values);)
        if (!read_one(table, values, read))
            return false;
    return !values->failed;
}

static bool read_all(const struct object *object, const char *key, database_reader *read)
{
    struct scanner values = object_get(object, key);
    object->table->is_query_result = true;
    return read_each(object->table, &values, read);
}

static bool read_points(struct table *table, struct scanner points, enum pairs order, const char *time_unit,
                        struct span name)
{
    size_t first = table->column_count;
    for (int i = 0; i < 2; i++) {
        bool is_time = (i == 0) == (order == PAIRS_TIME_VALUE);
        struct column *column =
            table_add_as(table, is_time ? "time" : SAMPLES_NAME, is_time ? ROLE_TIME : ROLE_SAMPLES);
        if (!column)
            return false;
        column->unit = is_time ? time_unit : NULL;
    }
    return lists_read_tuples(table, &points, first) && table_end_series(table, first, name);
}

static bool refuse_instant_query(const struct object *object)
{
    return call_fail(object->table->call, PROBLEM_NO_SAMPLES,
                     "This Prometheus reply is for one instant. Ask /api/v1/query_range, with start, end and step.");
}

static bool read_prometheus_series(const struct object *series)
{
    struct scanner labels = object_get(series, "metric");
    struct series_name text;
    struct span name = name_series(&text, scanner_member(labels, "__name__"), labels);
    if (is_list(series, "values"))
        return read_points(series->table, object_get(series, "values"), PAIRS_TIME_VALUE, "s", name);
    if (!has(series, "histograms"))
        return refuse_instant_query(series);
    return call_fail(series->table->call, PROBLEM_NO_SAMPLES,
                     "%.*s is a series of histograms. Make it numbers in the query, as histogram_quantile() does.",
                     SPAN_ARGUMENTS(name));
}

static bool read_prometheus_data(const struct object *data)
{
    if (!says(object_get(data, "resulttype"), "matrix"))
        return refuse_instant_query(data);
    return read_all(data, "result", read_prometheus_series);
}

static bool read_prometheus_reply(const struct object *reply)
{
    struct unescaped string;
    struct span warning = scanner_text(scanner_first(object_get(reply, "warnings")), &string);
    if (warning.bytes)
        call_warn(reply->table->call, "source_warning", "Prometheus warned: \"%.*s\".",
                  (int)min_size(warning.bytes, MAX_MESSAGE_BYTES), warning.start);
    struct scanner data = object_get(reply, "data");
    return database_check_error(reply, "error") && read_one(reply->table, &data, read_prometheus_data);
}

static bool read_graphite_series(const struct object *series)
{
    struct unescaped string;
    series->table->is_query_result = true;
    return read_points(series->table, object_get(series, "datapoints"), PAIRS_VALUE_TIME, NULL,
                       scanner_text(object_get(series, "target"), &string));
}

bool database_read_named_tuples(struct table *table, struct scanner names, struct scanner rows)
{
    size_t first = table->column_count;
    for (scanner_enter(&names); scanner_next_element(&names);) {
        struct unescaped string;
        struct span name = scanner_text(names, &string), written = scanner_skip(&names);
        if (!table_add(table, is_digit(*written.start) ? written : name))
            return false;
    }
    return *rows.at != '[' || lists_read_tuples(table, &rows, first);
}

static void warn_if_partial(const struct object *object)
{
    if (*object_get(object, "partial").at == 't')
        call_warn(object->table->call, "source_warning", "InfluxDB marked its reply as partial.");
}

static bool read_influx_series(const struct object *series)
{
    struct table *table = series->table;
    size_t first = table->column_count;
    struct series_name text;
    warn_if_partial(series);
    return !is_list(series, "columns") ||
           (database_read_named_tuples(table, object_get(series, "columns"), object_get(series, "values")) &&
            table_end_series(table, first, name_series(&text, object_get(series, "name"), object_get(series, "tags"))));
}

static bool read_influx_result(const struct object *result)
{
    warn_if_partial(result);
    return database_check_error(result, "error") && read_all(result, "series", read_influx_series);
}

static bool read_influx_reply(const struct object *reply)
{
    return read_all(reply, "results", read_influx_result);
}

static struct column *add_grafana_field(struct table *table, struct scanner field)
{
    struct scanner config = scanner_member(field, "config"), labels = scanner_member(field, "labels");
    struct scanner title = scanner_member(config, "displayName"), metric = scanner_member(labels, "__name__");
    if (*title.at != '"')
        title = scanner_member(config, "displayNameFromDS");
    struct series_name text;
    struct column *column = table_add(
        table, *title.at == '"' ? name_series(&text, title, title)
                                : name_series(&text, *metric.at ? metric : scanner_member(field, "name"), labels));
    if (column && says(scanner_member(field, "type"), "time")) {
        column->role = ROLE_TIME;
        column->unit = "ms";
    }
    return column;
}

/* Times are whole milliseconds; "nanos" holds the rest, in a list for each field that needs one. */
static bool add_nanoseconds(struct table *table, struct scanner lists, size_t first)
{
    if (*lists.at != '[')
        return true;
    scanner_enter(&lists);
    for (size_t i = first; i < table->column_count && scanner_next_element(&lists); i++, scanner_skip(&lists)) {
        struct column *column = table->columns[i];
        struct scanner list = lists;
        if (*list.at != '[' || column->role != ROLE_TIME || column->extras || !column->count)
            continue;
        if (!(column->extras = arena_alloc_zeroed(table->call->arena, column->capacity, sizeof(double))))
            return false;
        scanner_enter(&list);
        for (size_t row = 0; row < column->count && scanner_next_element(&list); row++) {
            struct span text;
            struct cell cell = scanner_cell(&list, &text);
            column->extras[row] = cell.kind == CELL_NUMBER ? cell.value / NS_PER_MS : 0;
        }
    }
    return true;
}

/* The HTTP API keeps values apart from their schema. Plug-ins keep them in each field. */
static bool read_grafana_frame(const struct object *frame)
{
    struct table *table = frame->table;
    struct scanner schema = object_get(frame, "schema"), data = object_get(frame, "data");
    struct scanner fields = *schema.at ? scanner_member(schema, "fields") : object_get(frame, "fields");
    struct scanner lists = scanner_member(data, "values");
    bool are_apart = *lists.at == '[';
    size_t first = table->column_count;
    table->is_query_result = true;
    if (*fields.at != '[')
        return true;
    if (are_apart)
        scanner_enter(&lists);
    for (scanner_enter(&fields); scanner_next_element(&fields); scanner_skip(&fields)) {
        struct scanner own = scanner_member(fields, "values"), *values = are_apart ? &lists : &own;
        if ((are_apart && !scanner_next_element(&lists)) || *values->at != '[')
            break;
        struct column *column = add_grafana_field(table, fields);
        if (!column || !lists_read_values(values, column, false))
            return false;
    }
    struct unescaped string;
    struct scanner title = *schema.at ? scanner_member(schema, "name") : object_get(frame, "name");
    if (*title.at != '"')
        title = scanner_member(schema, "refId");
    return add_nanoseconds(table, scanner_member(data, "nanos"), first) &&
           table_end_series(table, first, scanner_text(title, &string));
}

static bool read_grafana_result(const struct object *result)
{
    return database_check_error(result, "error") && read_all(result, "frames", read_grafana_frame);
}

static bool read_grafana_reply(const struct object *reply)
{
    return read_all(reply, "results", read_grafana_result);
}

/* {"name": "x", "data": […]}, as charting libraries have it. */
static bool read_named_series(const struct object *series)
{
    struct table *table = series->table;
    size_t first = table->column_count;
    struct unescaped string;
    struct span name = scanner_text(object_get(series, "name|label"), &string);
    struct scanner points = object_value(series, object_container(series, SAMPLES_KEYS));
    enum value_shape shape = lists_shape_of(points);
    if (shape == SHAPE_TUPLES)
        return read_points(table, points, PAIRS_TIME_VALUE, NULL, name);
    if (shape == SHAPE_RECORDS)
        return records_read(table, &points) && table_end_series(table, first, name);
    struct column *column = table_add(table, name);
    if (!column || !lists_read_values(&points, column, false))
        return false;
    for (size_t i = 0; i < series->count; i++) {
        struct scanner value = object_value(series, &series->members[i]);
        if (!object_key_among(&series->members[i], "name|label|" SAMPLES_KEYS) &&
            !lists_take_option(&value, series->members[i].key))
            return false;
    }
    return true;
}

static bool has_member(struct scanner object, const char *key)
{
    return *scanner_member(object, key).at;
}

static database_reader *reader_for_results(struct scanner results)
{
    struct scanner first = scanner_first(results);
    if (has_member(first, "statement_id") || has_member(first, "series") || has_member(first, "error"))
        return read_influx_reply;
    struct span key;
    if (*results.at != '{')
        return NULL;
    scanner_enter(&results);
    bool is_grafana = !scanner_next_member(&results, &key) || has_member(results, "frames") ||
                      has_member(results, "error") || has_member(results, "status");
    return is_grafana ? read_grafana_reply : NULL;
}

database_reader *database_reader_for(const struct object *object)
{
    struct scanner data = object_get(object, "data");
    if (has(object, "status") && (has(object, "errortype") || has_member(data, "resultType")))
        return read_prometheus_reply;
    if (has(object, "resulttype") && has(object, "result"))
        return read_prometheus_data;
    if (*object_get(object, "metric").at == '{' && (is_list(object, "values") || is_list(object, "value")))
        return read_prometheus_series;
    if (is_list(object, "datapoints") && has(object, "target"))
        return read_graphite_series;
    if (is_list(object, "columns") && is_list(object, "values") && has(object, "name"))
        return read_influx_series;
    if (has_member(scanner_first(object_get(object, "frames")), "schema"))
        return read_grafana_result;
    if ((has_member(object_get(object, "schema"), "fields") && *data.at != '[') ||
        has_member(scanner_first(object_get(object, "fields")), "values"))
        return read_grafana_frame;
    return reader_for_results(object_get(object, "results"));
}

static database_reader *series_reader_for(const struct object *object)
{
    database_reader *read = database_reader_for(object);
    bool is_named = *object_get(object, "name|label").at == '"' &&
                    *object_value(object, object_container(object, SAMPLES_KEYS)).at == '[';
    return !read && is_named ? read_named_series : read;
}

static bool read_any_series(const struct object *object)
{
    database_reader *read = series_reader_for(object);
    if (read)
        return read(object);
    size_t line = source_blame(object->table->call, &object->table->source, object->inside.at);
    return call_fail(object->table->call, PROBLEM_BAD_SAMPLE,
                     "The list starts with a series, but the value on line %zu is none. Give each a name and values.",
                     line);
}

bool database_is_series_list(struct table *table, struct scanner list)
{
    struct scanner first = scanner_first(list);
    struct object object;
    bool is_series = object_read(table, &first, &object, NULL) && series_reader_for(&object);
    object_free(&object);
    return is_series;
}

bool database_read_series_list(struct table *table, struct scanner *list)
{
    return read_each(table, list, read_any_series);
}
