/* A list whose elements each hold a series, wherever in them its readings lie. */
#include "api/decode/json/census.h"
#include "api/decode/json/databases/databases.h"
#include "api/decode/json/rows/scalars.h"
#include "api/decode/json/shapes/pieces.h"
#include "api/decode/json/shapes/shapes.h"
#include "core/base/common.h"

#include <limits.h>
#include <stdio.h>

#define COMPARED_SERIES 16
#define MAX_TITLE_CANDIDATES 64

/* The list of {"name": "x", "data": […]}, as charting libraries have it, even if it is empty; or NULL. */
static struct node *chart_points(const struct node *element)
{
    struct node *points = node_container(element, SAMPLES_KEYS);
    bool is_chart = node_is_string(node_member(element, "name|label")) && node_is_list(points);
    return is_chart && !census_time_list_in(element) && !census_of(points)->holds_series ? points : NULL;
}

/* The search for the member that best tells the series apart. */
struct naming {
    struct node *series[COMPARED_SERIES];
    size_t series_count;
    size_t candidate_count;
    const struct node *best; /* in series[0] */
    size_t best_distinct;
    unsigned best_rank;
};

static struct span title_text(const struct node *title)
{
    return title && !node_is_string(title) && title->form == FORM_SCALAR ? title->written : node_text(title);
}

static size_t count_distinct(const struct naming *naming, const struct node *candidate)
{
    struct span texts[COMPARED_SERIES];
    size_t distinct = 0;
    for (size_t i = 0; i < naming->series_count; i++) {
        texts[distinct] = title_text(node_counterpart(candidate, naming->series[0], naming->series[i]));
        size_t same = 0;
        while (!span_equals(texts[same], texts[distinct]))
            same++;
        distinct += same == distinct && texts[distinct].bytes;
    }
    return distinct;
}

/* The most different values win, then the likeliest key. Only a key of TITLE_KEYS names a series by a value that all
 * share, or by a number. In a list of rows, the first speaks for all. */
static void consider_titles(struct naming *naming, struct node *holder)
{
    struct node *member = holder->first;
    for (; member && naming->candidate_count < MAX_TITLE_CANDIDATES;
         member = node_is_list(holder) ? NULL : member->next) {
        if (member->form != FORM_SCALAR) {
            if (node_is_list(holder) || census_of(member)->data != member)
                consider_titles(naming, member);
            continue;
        }
        naming->candidate_count++;
        unsigned rank = span_among(member->key, TITLE_KEYS);
        enum cell_kind kind = scalar_of_node(member).kind;
        if (!(kind == CELL_WORD && node_is_string(member)) && !(kind == CELL_NUMBER && rank))
            continue;
        size_t distinct = count_distinct(naming, member);
        if (distinct < 2 && (!rank || kind == CELL_NUMBER))
            continue;
        rank = (rank ? rank : UINT8_MAX) + UINT8_MAX * (unsigned)member->depth * (distinct < 2);
        if (distinct > naming->best_distinct || (distinct == naming->best_distinct && rank < naming->best_rank)) {
            naming->best = member;
            naming->best_distinct = distinct;
            naming->best_rank = rank;
        }
    }
}

static void choose_title(struct naming *naming, struct node *list)
{
    *naming = (struct naming){0};
    for (struct node *each = list->first; each && naming->series_count < COMPARED_SERIES; each = node_next(each))
        if (census_of(each)->data)
            naming->series[naming->series_count++] = each;
    if (naming->series_count)
        consider_titles(naming, naming->series[0]);
}

/* Lists of values stay in one series, since one of them may be the times of the others. */
static bool read_chart_series(struct node *element, struct node *points)
{
    struct table *table = node_table(element);
    size_t first = table->column_count;
    struct node *title = node_member(element, "name|label");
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
    return table_end_series(table, first, title_text(node_member(element, "name")));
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
    struct node *title = naming->best ? node_counterpart(naming->best, naming->series[0], element) : NULL;
    if (title && title->form == FORM_SCALAR)
        title->is_taken = true;
    if (!shapes_read(element))
        return false;
    if (first == table->column_count)
        return true;
    if (table->series_count > series_before + 1 || table->columns[table->column_count - 1]->series > series_before)
        return name_inner_series(table, first, title_text(title), naming->best_distinct > 1) &&
               table_end_series(table, table->column_count, span_of(""));
    table->series_count = series_before; /* it is one series, whatever was around it */
    bool is_name_incidental = !node_is_called(title, TITLE_KEYS);
    return pieces_end_series(node_document(element), first, title_text(title), is_name_incidental);
}

static bool read_element(struct node *element, size_t index, const struct naming *naming)
{
    struct node *options = element->depth <= 1 ? node_member(element, "options") : NULL;
    if (options && options == element->first && !options->next && options->form == FORM_OBJECT)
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
              index);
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
    choose_title(&naming, list);
    size_t index = 0;
    for (struct node *element = list->first; element; element = node_next(element))
        if (!read_element(element, index++, &naming))
            return false;
    return true;
}
