/* Columns that do not stand beside their times, but deeper or in another branch:
 *     {"timestamp": […], "quote": [{"open": […], "close": […]}]}
 *     {"labels": [dates], "datasets": [{"label": "a", "data": […]}, …]}
 * A list of times with no numbers beside it belongs to all the lists of its length that have no times beside them. */
#include "api/decode/json/census.h"
#include "api/decode/json/shapes/shapes.h"
#include "api/decode/json/stated.h"
#include "core/base/common.h"

#include <stdio.h>

#define NAMELESS_KEYS SAMPLES_KEYS "|value|buffer"

struct search {
    struct node *object;
    struct node *times;
    size_t length;         /* of `times` */
    struct node **columns; /* NULL, or room for MAX_COLUMNS */
    size_t column_count;
    bool leaves_branch; /* a column is under another member of the object than `times` is */
};

static bool is_numbers(struct node *node)
{
    return census_of(node)->data && census_is_plain_column(node) && !census_is_time_list(node);
}

/* The children of objects and of lists of series are searched, and so is the element of a list of one. */
static struct node *first_branch(struct node *node)
{
    const struct census *census = census_of(node);
    bool branches = node->form == FORM_OBJECT || (node->form == FORM_RECORDS && census->holds_series);
    return branches && census->data ? node->first : NULL;
}

static bool has_data_beside(const struct node *times)
{
    for (struct node *member = times->parent->first; member; member = member->next)
        if (is_numbers(member) || (member->form == FORM_TUPLES && census_of(member)->data == member))
            return true;
    return false;
}

static void find_times(struct search *search, struct node *holder)
{
    struct node *times = census_time_list_in(holder);
    if (times && census_of(times)->data && !has_data_beside(times)) {
        size_t length = census_length(times);
        if (length > search->length) {
            search->times = times;
            search->length = length;
        }
    }
    for (struct node *child = first_branch(holder); child; child = child->next)
        find_times(search, child);
}

static struct node *branch_of(const struct search *search, struct node *node)
{
    while (node->parent != search->object)
        node = node->parent;
    return node;
}

static void find_columns(struct search *search, struct node *holder)
{
    struct node *own_times = census_time_list_in(holder);
    if (own_times && own_times != search->times)
        return;
    for (struct node *child = first_branch(holder); child && search->column_count < MAX_COLUMNS;
         child = node_next(child)) {
        if (child != search->times && !(is_numbers(child) && census_length(child) == search->length)) {
            find_columns(search, child);
            continue;
        }
        search->leaves_branch |= branch_of(search, child) != branch_of(search, search->times);
        if (search->columns)
            search->columns[search->column_count] = child;
        search->column_count++;
    }
}

static void search_object(struct search *search)
{
    find_times(search, search->object);
    if (search->times)
        find_columns(search, search->object);
}

bool scattered_probe(struct node *object)
{
    /* Times beside the main data, or rows, need no search. */
    if (node_container(object, "samples|" REAL_NAMES))
        return false;
    struct node *data = census_of(object)->data;
    if (!data || !census_is_plain_column(data) || (is_numbers(data) && census_time_list_in(data->parent)))
        return false;
    struct search search = {.object = object};
    search_object(&search);
    return search.leaves_branch;
}

/* What a holder is called: by its title in a list, by its key in an object. */
static struct span label_of(const struct search *search, const struct node *node)
{
    for (; node != search->object; node = node->parent) {
        struct span label = node_is_list(node->parent) ? node_text(census_title(node)) : node->key;
        if (label.bytes && !span_among(label, NAMELESS_KEYS))
            return label;
    }
    return span_of("");
}

static bool shares_key(const struct search *search, const struct node *column)
{
    for (size_t i = 0; i < search->column_count; i++)
        if (search->columns[i] != column && span_equals(search->columns[i]->key, column->key))
            return true;
    return false;
}

/* A column goes by its key, after its holder's name if another has the same, and by that alone if the key is "data". */
static bool read_column(const struct search *search, struct node *column)
{
    struct span name = label_of(search, column), holder = label_of(search, column->parent);
    bool is_nameless = node_is_called(column, NAMELESS_KEYS);
    if (column == search->times)
        return shapes_read_column(column, name, ROLE_SPARE);
    if (is_nameless && search->column_count == 2 && node_is_called(column, SAMPLES_KEYS) &&
        !census_title(column->parent))
        return shapes_read_column(column, span_of(SAMPLES_NAME), ROLE_SAMPLES);
    char joined[2 * SCANNER_TEXT_BYTES];
    if (!is_nameless && holder.bytes && shares_key(search, column)) {
        snprintf(joined, sizeof joined, "%.*s.%.*s", (int)min_size(holder.bytes, SCANNER_TEXT_BYTES), holder.start,
                 (int)min_size(name.bytes, SCANNER_TEXT_BYTES), name.start);
        name = span_of(joined);
    }
    return shapes_read_column(column, name.bytes ? name : column->key, ROLE_ANY);
}

/* Marks the way to a column as taken, with the titles that name it. */
static void take_way(const struct search *search, struct node *column)
{
    for (struct node *node = column; node != search->object; node = node->parent) {
        node->is_taken = true;
        struct node *title = node_is_list(node->parent) ? census_title(node) : NULL;
        if (title)
            title->is_taken = true;
    }
}

typedef bool holder_step(struct node *object, size_t first_column);

/* Visits each object on the way to a column, the innermost first. */
static bool for_each_holder(struct node *holder, holder_step *step, size_t first_column)
{
    if (census_is_plain_column(holder) || node_is_called(holder, "options"))
        return true;
    for (struct node *child = holder->first; child; child = child->next)
        if (child->is_taken && !for_each_holder(child, step, first_column))
            return false;
    return holder->form != FORM_OBJECT || step(holder, first_column);
}

static enum keys_author author_of(const struct node *object)
{
    return !object->parent && node_container(object, SAMPLES_KEYS "|channels") ? KEYS_CLIENT : KEYS_FOREIGN;
}

static bool take_options(struct node *object, size_t first_column)
{
    (void)first_column;
    return keys_take_options(object) && keys_take_first(object, author_of(object));
}

static bool take_rest(struct node *object, size_t first_column)
{
    return keys_take_rest(object, author_of(object), first_column);
}

bool scattered_read(struct node *object)
{
    struct table *table = node_table(object);
    struct search search = {.object = object,
                            .columns = arena_alloc(table->call->arena, MAX_COLUMNS, sizeof(struct node *))};
    if (!search.columns)
        return false;
    search_object(&search);
    for (size_t i = 0; i < search.column_count; i++)
        take_way(&search, search.columns[i]);
    size_t first = table->column_count;
    if (!for_each_holder(object, take_options, first))
        return false;
    for (size_t i = 0; i < search.column_count; i++) {
        size_t own = table->column_count;
        struct node *column = search.columns[i];
        bool has_own_holder = node_is_called(column, NAMELESS_KEYS) && column->parent != object;
        if (!read_column(&search, column) || (has_own_holder && !stated_take(column->parent, own)))
            return false;
    }
    arena_free(table->call->arena, search.columns);
    return for_each_holder(object, take_rest, first);
}
