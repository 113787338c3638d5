/* A list whose elements each hold a series, wherever in them its readings lie. */
#include "api/decode/json/census.h"
#include "api/decode/json/databases/databases.h"
#include "api/decode/json/shapes/naming.h"
#include "api/decode/json/shapes/pieces.h"
#include "api/decode/json/shapes/shapes.h"
#include "core/base/common.h"

#include <stdio.h>

/* Streams of values may go by their type instead: [{"type": "time", "data": […]}, {"type": "watts", "data": […]}] */
static struct node *chart_title(const struct node *element, const struct node *points)
{
    struct node *title = node_member(element, "name|label");
    bool is_stream =
        !title && points && points->form == FORM_VALUES && !census_title(element) && !census_own_time(element);
    return is_stream ? node_member(element, "type") : title;
}

/* The list of {"name": "x", "data": […]}, as charting libraries have it, even if it is empty; or NULL. */
static struct node *chart_points(const struct node *element)
{
    struct node *points = node_container(element, SAMPLES_KEYS);
    bool is_chart = node_is_string(chart_title(element, points)) && node_is_list(points);
    return is_chart && !census_time_list_in(element) && !census_of(points)->holds_series ? points : NULL;
}

/* Lists of values stay in one series, since one of them may be the times of the others. */
static bool read_chart_series(struct node *element, struct node *points)
{
    struct table *table = node_table(element);
    size_t first = table->column_count;
    struct node *title = chart_title(element, points);
    title->is_taken = points->is_taken = true;
    if (!keys_take_options(element) || !keys_take_first(element, KEYS_FOREIGN))
        return false;
    if (points->form == FORM_VALUES)
        return shapes_read_column(points, title->text, ROLE_ANY) && keys_take_rest(element, KEYS_FOREIGN, first);
    bool are_pairs = points->form == FORM_TUPLES && node_first(points) && node_length(node_first(points), 3) == 2;
    if (are_pairs ? !lists_read_points(points, PAIRS_TIME_VALUE, NULL) : !shapes_read(points))
        return false;
    /* A chart's other keys say how to draw it, which is not worth a warning each. */
    for (struct node *member = element->first; member; member = member->next)
        member->is_taken |= !node_is_called(member, "unit|units") && !census_of(member)->data;
    return keys_take_rest(element, KEYS_FOREIGN, first) &&
           pieces_end_series(node_document(element), first, title->text, false);
}

static const char *join_names(struct arena *arena, struct span first, const char *second)
{
    char joined[2 * SCANNER_TEXT_BYTES];
    snprintf(joined, sizeof joined, "%.*s.%s", (int)min_size(first.bytes, SCANNER_TEXT_BYTES), first.start, second);
    return text_name(arena, span_of(joined));
}

/* A channel of /fft's reply to a batch, however short: {"name": "x", "re": […], "im": […]} */
static bool is_batch_channel(const struct node *element)
{
    return node_table(element)->wants.bins && node_member(element, "name") &&
           node_container(element, REAL_NAMES "|magnitude");
}

static bool read_batch_channel(struct node *element)
{
    struct table *table = node_table(element);
    size_t first = table->column_count;
    const char *parts = node_container(element, REAL_NAMES) ? COMPLEX_KEYS : POLAR_KEYS;
    for (struct node *part = element->first; part; part = part->next)
        if (part->form == FORM_VALUES && node_is_called(part, parts) &&
            !shapes_read_column(part, part->key, ROLE_SAMPLES))
            return false;
    return table_end_series(table, first, naming_text(node_member(element, "name")));
}

/* Series within a series go by both names, if the outer one tells anything apart. */
static bool name_inner_series(struct table *table, size_t first, struct span name, bool is_distinctive)
{
    for (size_t i = first; i < table->column_count && name.bytes; i++) {
        const char **inner = &table->columns[i]->series_name;
        if (*inner && !is_distinctive)
            continue;
        if (!(*inner = *inner ? join_names(table->call->arena, name, *inner) : text_name(table->call->arena, name)))
            return false;
    }
    return true;
}

static bool read_any_series(struct node *element, const struct naming *naming)
{
    struct table *table = node_table(element);
    size_t first = table->column_count, series_before = table->series_count;
    struct node *title = naming_title_in(naming, element);
    if (title && title->form == FORM_SCALAR)
        title->is_taken = true;
    if (!shapes_read(element))
        return false;
    if (first == table->column_count)
        return true;
    size_t last_series = table->columns[table->column_count - 1]->series;
    if (last_series > series_before) {
        table->series_count = last_series + 1;
        return name_inner_series(table, first, naming_text(title), naming->best.distinct_count > 1);
    }
    table->series_count = series_before; /* it is one series, whatever was around it */
    bool is_name_incidental = !node_is_called(title, TITLE_KEYS);
    return pieces_end_series(node_document(element), first, naming_text(title), is_name_incidental);
}

static bool holds_only_options(const struct node *element)
{
    return node_is_object(element->first) && node_is_called(element->first, "options") && !element->first->next;
}

static bool read_element(struct node *element, const struct naming *naming)
{
    if (holds_only_options(element))
        return keys_take_options(element);
    if (databases_probe(element))
        return keys_take_options(element) && databases_read(element);
    if (is_batch_channel(element))
        return read_batch_channel(element);
    struct node *points = chart_points(element);
    if (points)
        return read_chart_series(element, points);
    if (census_of(element)->data)
        return read_any_series(element, naming);
    call_warn(node_call(element), "ignored_key", "Element %zu of a list of series holds no readings, and was skipped.",
              element->index);
    return true;
}

bool series_probe(struct node *list)
{
    struct node *first = node_first(list);
    if (!first)
        return false;
    const struct census *census = census_of(list);
    bool is_chart = chart_points(first) && !census_own_time(first);
    return census->holds_series ||
           (!census->holds_packets && (is_chart || is_batch_channel(first) || databases_probe(first)));
}

bool series_read_list(struct node *list)
{
    struct naming naming;
    naming_choose(&naming, list);
    for (struct node *element = list->first; element; element = node_next(element))
        if (!read_element(element, &naming))
            return false;
    return true;
}
