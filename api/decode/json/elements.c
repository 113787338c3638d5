#include "api/decode/json/elements.h"

#include "api/decode/json/census.h"
#include "api/decode/json/rows/scalars.h"
#include "core/base/common.h"

#define MAX_AXES 4 /* a quaternion's */

struct element {
    struct node *node;
    const struct node *data;
};

static bool differs_in_next(const struct node *member, struct node *element)
{
    const struct node *other = member && element->next ? node_counterpart(member, element, element->next) : NULL;
    return other && !span_equals(member->written, other->written);
}

static bool has_own_number(const struct node *object)
{
    const struct node *time = census_own_time(object);
    for (const struct node *member = object->first; member; member = member->next)
        if (member != time && scalar_of_node(member).kind == CELL_NUMBER)
            return true;
    return false;
}

/* Whether the elements are one thing at several times, rather than several things. */
static bool moves_in_time(struct element element)
{
    return differs_in_next(census_own_time(element.node), element.node) &&
           !differs_in_next(census_title(element.node), element.node);
}

/* A list of lists has no other place for its series: [[{"t": 0, "v": 1}, …], [{"t": 0, "v": 2}, …]] */
static bool is_list_of_rows(struct element element)
{
    return element.node->form == FORM_RECORDS || element.node->form == FORM_TUPLES;
}

/* A list of values is a row, or a channel, as the tuples' own rules decide: [[1, 2, 3], …] */
static bool is_tuple(struct element element)
{
    return element.node->form == FORM_VALUES;
}

/* Each row may carry a few readings before it: [{"ts": 5, "x": 1, "recent": [{"ts": 4, "x": 2}, …]}, …] */
static bool has_short_history(struct element element)
{
    size_t length = node_length(element.data, TREE_SHORT_LIST + 1);
    return moves_in_time(element) && has_own_number(element.node) && length <= TREE_SHORT_LIST &&
           node_length(element.node->parent, length + 1) > length;
}

/* Readings with times of their own are a series: [{"site": "a", "points": [[1700000000, 1], …]}, …] */
static bool has_timed_data(struct element element)
{
    return census_is_timed(element.data);
}

/* A short list at one time is a vector: [{"name": "acc", "ts": 5, "values": [0, 0, 9.8]}, …] */
static bool has_vector(struct element element)
{
    bool says_samples = node_is_called(element.data, "samples") && node_length(element.data, MAX_AXES + 1) > MAX_AXES;
    return census_own_time(element.node) && !census_is_long(element.data) && !says_samples;
}

/* Devices send their samples in batches: [{"ts": 5, "seq": 1, "samples": […]}, {"ts": 6, "seq": 2, …}, …] */
static bool has_next_samples(struct element element)
{
    return moves_in_time(element) &&
           (node_is_called(element.data, SAMPLES_KEYS "|x|y|z") || !has_own_number(element.node));
}

/* Charts name their series, however short: [{"name": "a", "data": [1, 2]}, {"name": "b", "x": […], "y": […]}] */
static bool is_titled_series(struct element element)
{
    return node_is_string(node_member(element.node, "name|label|type")) &&
           node_is_called(element.data, SAMPLES_KEYS "|x|y|" COMPLEX_KEYS "|" POLAR_KEYS);
}

/* Many rows may each carry a detail: [{"rms": 0.2, "spectrum": […]}, …] */
static bool has_detail(struct element element)
{
    return has_own_number(element.node) && !node_is_called(element.data, SAMPLES_KEYS) &&
           (moves_in_time(element) || (census_is_long(element.node->parent) && !census_title(element.node)));
}

/* Else a long list is a series, and so is any in a list of one, which could not be a signal itself. */
static bool has_long_data(struct element element)
{
    return census_is_long(element.data) || node_length(element.node->parent, 2) == 1;
}

enum element_kind elements_judge(struct node *sample)
{
    static const struct {
        bool (*applies)(struct element element);
        enum element_kind kind;
    } rules[] = {
        {is_list_of_rows, ELEMENT_SERIES},  {is_tuple, ELEMENT_ROW},   {has_short_history, ELEMENT_ROW},
        {has_timed_data, ELEMENT_SERIES},   {has_vector, ELEMENT_ROW}, {has_next_samples, ELEMENT_PACKET},
        {is_titled_series, ELEMENT_SERIES}, {has_detail, ELEMENT_ROW}, {has_long_data, ELEMENT_SERIES},
    };
    struct element element = {sample, census_of(sample)->data};
    for (size_t i = 0; i < COUNT_OF(rules); i++)
        if (rules[i].applies(element))
            return rules[i].kind;
    return ELEMENT_ROW;
}
