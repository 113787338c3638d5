/* Grafana's /api/ds/query, and its data frames. The API keeps values apart from their schema; plug-ins keep them in
 * each field. */
#include "api/decode/json/databases/databases.h"
#include "api/decode/json/rows/scalars.h"
#include "api/decode/json/rows/values.h"

#define NS_PER_MS 1e6

static struct node *first_element(const struct node *list)
{
    return node_is_list(list) ? list->first : NULL;
}

static bool says(const struct node *object, const char *key, const char *words)
{
    return span_among(node_text(node_member(object, key)), words);
}

static struct column *add_field(struct table *table, const struct node *field)
{
    const struct node *config = node_member(field, "config"), *labels = node_member(field, "labels");
    const struct node *title = node_member(config, "displayname"), *metric = node_member(labels, "__name__");
    if (!node_is_string(title))
        title = node_member(config, "displaynamefromds");
    struct series_name room;
    struct column *column =
        table_add(table, node_is_string(title)
                             ? title->text
                             : databases_name_series(&room, metric ? metric : node_member(field, "name"), labels));
    if (column && says(field, "type", "time")) {
        column->role = ROLE_TIME;
        column->unit = "ms";
    }
    return column;
}

/* Times are whole milliseconds; "nanos" holds the rest, in a list for each field that needs one. */
static bool add_nanoseconds(const struct node *list, struct column *column)
{
    struct table *table = column->table;
    if (!node_is_list(list) || column->role != ROLE_TIME || column->remainders || !column->count)
        return true;
    if (!(column->remainders = arena_alloc_zeroed(table->call->arena, column->capacity, sizeof(double))))
        return false;
    struct scanner nanoseconds = node_enter(list);
    for (size_t row = 0; row < column->count && scanner_next_element(&nanoseconds); row++) {
        struct span text;
        struct cell cell = scalar_read(table, &nanoseconds, &text);
        column->remainders[row] = cell.kind == CELL_NUMBER ? cell.value / NS_PER_MS : 0;
    }
    return true;
}

static struct node *next_if_any(struct node *node)
{
    return node ? node_next(node) : NULL;
}

/* Where the frame's name and fields are. */
static const struct node *schema_of(const struct node *frame)
{
    const struct node *schema = node_member(frame, "schema");
    return schema ? schema : frame;
}

static bool read_fields(const struct node *frame)
{
    const struct node *data = node_member(frame, "data");
    struct node *apart = first_element(node_member(data, "values")), *nanos = first_element(node_member(data, "nanos"));
    struct node *field = first_element(node_member(schema_of(frame), "fields"));
    for (; field; field = node_next(field), apart = next_if_any(apart), nanos = next_if_any(nanos)) {
        struct node *values = apart ? apart : node_member(field, "values");
        if (!node_is_list(values))
            break;
        struct column *column = add_field(node_table(frame), field);
        if (!column || !values_read(values, column) || !add_nanoseconds(nanos, column))
            return false;
    }
    return true;
}

/* Beside a query's series, a panel may ask for other frames, which are marked as such. */
static const char *why_no_series(const struct node *schema)
{
    const struct node *meta = node_member(schema, "meta");
    if (says(schema, "name", "exemplar") || says(node_member(meta, "custom"), "resulttype", "exemplar") ||
        says(meta, "datatopic", "annotations"))
        return "holds exemplars or annotations, which are single events. Query the metric itself.";
    if (says(meta, "type", "numeric-multi|numeric-wide|numeric-long") ||
        says(node_member(meta, "custom"), "resulttype", "vector|scalar"))
        return "is for one instant. Make it a range query.";
    return NULL;
}

bool grafana_is_frame(struct node *object)
{
    return (node_member(node_member(object, "schema"), "fields") && !node_is_list(node_member(object, "data")) &&
            !node_container(object, "rows|datarows")) ||
           node_member(first_element(node_member(object, "fields")), "values");
}

bool grafana_read_frame(struct node *frame)
{
    struct table *table = node_table(frame);
    size_t first = table->column_count;
    const struct node *schema = schema_of(frame), *title = node_member(schema, "name");
    if (!node_is_string(title))
        title = node_member(node_member(frame, "schema"), "refid");
    for (struct node *notice = first_element(node_member(node_member(schema, "meta"), "notices")); notice;
         notice = node_next(notice))
        databases_warn(frame, "Grafana", node_text(node_member(notice, "text")));
    const char *why = why_no_series(schema);
    if (why)
        return databases_skip_series(frame, node_text(title), why);
    return read_fields(frame) && table_end_series(table, first, node_text(title));
}

bool grafana_is_result(struct node *object)
{
    return node_member(first_element(node_member(object, "frames")), "schema");
}

bool grafana_read_result(struct node *result)
{
    return databases_check_error(result, "error") &&
           databases_read_each(node_member(result, "frames"), grafana_read_frame);
}

bool grafana_is_reply(struct node *object)
{
    const struct node *results = node_member(object, "results");
    return node_is_object(results) && (!results->first || node_member(results->first, "frames|error|status"));
}

bool grafana_read_reply(struct node *reply)
{
    return databases_read_each(node_member(reply, "results"), grafana_read_result);
}
