#include "api/decode/json/census.h"

#include "api/decode/json/elements.h"
#include "api/decode/json/rows/packed.h"
#include "api/decode/json/rows/scalars.h"
#include "api/decode/time/time_names.h"

#include <limits.h>

#define MIN_QUOTED_LIST 4 /* "[0, 10]" is a note */

static bool names_time(struct span key)
{
    return time_name_read(key).hint >= HINT_TIME;
}

static bool is_reading(const struct node *node)
{
    enum cell_kind kind = scalar_of_node(node).kind;
    return kind != CELL_WORD && kind != CELL_GAP;
}

static bool has_reading(const struct node *node)
{
    for (const struct node *child = node->first; child; child = child->next)
        if (has_reading(child))
            return true;
    return is_reading(node);
}

bool census_is_long(const struct node *data)
{
    return packed_is_list(data) || node_length(data, TREE_SHORT_LIST + 1) > TREE_SHORT_LIST;
}

size_t census_length(const struct node *column)
{
    if (column->census && column->census->length)
        return column->census->length;
    size_t length = packed_is_list(column) ? packed_length(column) : node_length(column, SIZE_MAX);
    if (column->census)
        column->census->length = length;
    return length;
}

bool census_is_plain_column(const struct node *node)
{
    return node->form == FORM_VALUES ||
           (node->form == FORM_KEYED && node_is_called(node->first, "0") && node->first->form == FORM_SCALAR);
}

static bool starts_by_rising(const struct node *list)
{
    for (const struct node *value = list->first; value && value->next; value = value->next)
        if (!(scalar_of_node(value).value < scalar_of_node(value->next).value))
            return false;
    return list->is_cut;
}

bool census_is_time_list(const struct node *node)
{
    if (node->form != FORM_VALUES)
        return false;
    struct cell first = scalar_of_node(node_first(node));
    if (scalar_is_time_text(first))
        return true;
    /* In {"time": {"data": […]}} the name is one level up. */
    bool is_nameless = node_is_called(node, SAMPLES_KEYS "|buffer") && node->parent;
    enum time_hint hint = time_name_read(is_nameless ? node->parent->key : node->key).hint;
    if (hint == HINT_MAYBE) /* "acc_time" is time, but "response_time" is not */
        return starts_by_rising(node);
    return hint >= HINT_TIME && (first.kind == CELL_NUMBER || !node->first || packed_is_list(node));
}

struct node *census_time_list_in(const struct node *object)
{
    struct node *member = node_is_object(object) ? object->first : NULL;
    while (member && !census_is_time_list(member))
        member = member->next;
    return member;
}

struct node *census_own_time(const struct node *object)
{
    for (struct node *member = node_is_object(object) ? object->first : NULL; member; member = member->next) {
        struct cell cell = scalar_of_node(member);
        if (scalar_is_time_text(cell) || (cell.kind == CELL_NUMBER && names_time(member->key)) ||
            (node_is_called(member, "dt|clock|start") && scalar_is_timestamp(cell)))
            return member;
    }
    return NULL;
}

static bool has_time_within(const struct node *object)
{
    for (const struct node *member = object->first; member; member = member->next)
        if (member->form == FORM_OBJECT && has_time_within(member))
            return true;
    return census_own_time(object);
}

bool census_is_timed(const struct node *data)
{
    const struct node *row = node_first(data);
    if (census_time_list_in(data->parent) && data->form != FORM_RECORDS)
        return true;
    if (!row || data->form == FORM_VALUES)
        return false;
    if (data->form == FORM_KEYED)
        return scalar_is_timestamp(scalar_of_key(row->key));
    if (data->form == FORM_RECORDS)
        return has_time_within(row) && (!node_is_object(row->next) || has_time_within(row->next));
    return row->first && row->first->next &&
           (scalar_is_timestamp(scalar_of_node(row->first)) || scalar_is_timestamp(scalar_of_node(row->first->next)));
}

struct node *census_title(const struct node *object)
{
    struct node *best = NULL;
    unsigned best_rank = UINT_MAX;
    for (struct node *member = node_is_object(object) ? object->first : NULL; member; member = member->next) {
        unsigned rank = node_is_string(member) ? span_among(member->key, TITLE_KEYS) : 0;
        if (rank && rank < best_rank && !scalar_is_time_text(scalar_of_node(member))) {
            best = member;
            best_rank = rank;
        }
    }
    return best;
}

bool census_is_time_column(const struct column *column)
{
    if (column->role != ROLE_ANY && column->role != ROLE_SPARE)
        return column->role == ROLE_TIME;
    return column_time_count(column) || (column->count && column->name && names_time(span_of(column->name)));
}

bool census_is_channel(const struct column *column)
{
    return column->role == ROLE_SAMPLES ||
           (column->role == ROLE_ANY && column_is_numeric(column) && !census_is_time_column(column));
}

/* Some stores only hold text, so a list is kept as one: "x": "[1,2,3,4]". */
static void unquote_list(struct node *string)
{
    struct scanner list = {.at = string->written.start + 1, .depth = string->depth}, end = list;
    if (*list.at != '[' || memchr(list.at, '\\', string->written.bytes - 1) || tree_form_at(list) != FORM_VALUES)
        return;
    if (!scanner_skip(&end).bytes || end.at != span_end(string->written) - 1 ||
        scanner_count(list, MIN_QUOTED_LIST) < MIN_QUOTED_LIST)
        return;
    string->form = FORM_VALUES;
    string->written = span_between(list.at, end.at);
}

/* Adds up the children's data, and finds the child that has most. */
static struct node *add_children(struct node *node, struct census *census)
{
    struct node *largest = NULL;
    size_t largest_bytes = 0;
    for (struct node *child = node->first; child; child = child->next) {
        size_t bytes = child->is_taken && child->form == FORM_OBJECT ? 0 : census_of(child)->data_bytes;
        census->data_bytes += bytes;
        if (bytes > largest_bytes) {
            largest = child;
            largest_bytes = bytes;
        }
    }
    census->data = largest ? census_of(largest)->data : NULL;
    return largest;
}

static void judge_elements(struct node *list, struct census *census)
{
    struct node *largest = add_children(list, census);
    if (!largest)
        return;
    /* Rules compare an element with the next, so the first stands for all if it can. */
    struct node *sample = census_of(list->first)->data ? list->first : largest;
    enum element_kind kind = elements_judge(sample);
    census->holds_series = kind == ELEMENT_SERIES;
    census->holds_packets = kind == ELEMENT_PACKET;
}

static struct census census_container(struct node *node)
{
    struct census census = {0};
    if (node->form == FORM_OBJECT) {
        add_children(node, &census);
        /* The axes of a data cube take more bytes than its values, and are the data only if nothing else is. */
        if (census.data && node_is_called(node, "dimension|dimensions"))
            census.data_bytes = 1;
        return census;
    }
    if (node->form == FORM_RECORDS || node->form == FORM_TUPLES)
        judge_elements(node, &census);
    if (census.holds_series || census.holds_packets) {
        census.data_bytes = node->written.bytes;
        return census;
    }
    bool starts_unseen = node->form == FORM_VALUES && (!node->first || (node->is_cut && !node_first(node)));
    bool is_data =
        census.data || packed_is_list(node) || ((starts_unseen || has_reading(node)) && node_length(node, 2) == 2);
    return is_data ? (struct census){.data_bytes = node->written.bytes, .data = node} : (struct census){0};
}

const struct census *census_of(struct node *node)
{
    static const struct census nothing;
    if (node->census)
        return node->census;
    if (node_is_string(node) && node_is_object(node->parent))
        unquote_list(node);
    else if (node->form == FORM_OBJECT && packed_probe(node))
        node->form = FORM_VALUES;
    if (node->form == FORM_SCALAR)
        return &nothing;
    node->census = arena_alloc(node->tree->arena, 1, sizeof *node->census);
    if (!node->census)
        return &nothing;
    *node->census = census_container(node);
    return node->census;
}
