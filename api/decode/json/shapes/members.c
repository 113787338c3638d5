/* An object of no special shape. Its main member is read, with those like it, and the others are options or notes. */
#include "api/decode/json/census.h"
#include "api/decode/json/databases/databases.h"
#include "api/decode/json/rows/scalars.h"
#include "api/decode/json/shapes/pieces.h"
#include "api/decode/json/shapes/shapes.h"
#include "api/decode/time/time_names.h"

#define MIN_MEMBER_ROWS 3   /* two objects with a time each may be a start and an end */
#define COMPARED_MEMBERS 16 /* enough to tell two objects apart, at a bounded cost */
#define NOTE_RATIO 4 /* a short list that is this many times shorter than the main one is not a damaged channel */

struct plan {
    struct node *object;
    struct node *main;    /* NULL if there is nothing to read */
    bool has_sample_keys; /* the samples go by a name of ours, so that other lists are not channels */
    bool is_main_timed;   /* known only for an object or a list of series */
    struct node *names;   /* of the places in its tuples, or NULL */
};

/* Stores that give each row an id of its own keep them as members. */
bool members_are_rows(struct node *object)
{
    size_t count = 0;
    for (struct node *member = object->first; member; member = member->next) {
        if (member->is_taken)
            continue;
        const struct node *data = member->form == FORM_OBJECT ? census_of(member)->data : NULL;
        if (!census_own_time(member) || member->form != FORM_OBJECT ||
            (data && (census_is_long(data) || census_is_timed(data))))
            return false;
        count++;
    }
    return count >= MIN_MEMBER_ROWS;
}

/* As with lists of lists, there are more samples than channels. */
bool members_are_timed_tuples(struct node *object)
{
    for (const struct node *member = object->first; member; member = member->next)
        if (*member->written.start != '[' || member->form != FORM_VALUES || member->is_cut || member->is_taken ||
            !scalar_is_timestamp(scalar_of_key(member->key)))
            return false;
    return object->first && node_length(object, SIZE_MAX) > node_length(object->first, SIZE_MAX);
}

static bool is_column(const struct node *member)
{
    return member->form == FORM_VALUES || member->form == FORM_KEYED;
}

static bool is_part(const struct node *member)
{
    return node_is_called(member, COMPLEX_KEYS) ||
           (node_table(member)->wants.bins && node_is_called(member, POLAR_KEYS));
}

/* By their data if that differs widely, since notes can be longer than the samples; else by all their text. */
static bool is_larger(struct node *member, struct node *other)
{
    if (!other)
        return true;
    size_t data_bytes = census_of(member)->data_bytes, other_bytes = census_of(other)->data_bytes;
    bool differ_widely = data_bytes > 2 * other_bytes || other_bytes > 2 * data_bytes;
    return differ_widely ? data_bytes > other_bytes : member->written.bytes > other->written.bytes;
}

/* The member with the most data, unless one is called "data" or the like. That name gives way if it is on an object,
 * which may be no more than notes, or if there are no readings under it. */
static void choose_main(struct plan *plan)
{
    struct node *largest = NULL, *alias = NULL;
    for (struct node *member = plan->object->first; member; member = member->next) {
        bool is_options = member->is_taken && member->form == FORM_OBJECT;
        if (is_options || keys_may_be_option(member) || node_is_called(member, "columns|schema"))
            continue;
        largest = is_larger(member, largest) ? member : largest;
        if (node_is_called(member, SAMPLES_KEYS) || (node_is_called(member, "channels") && !is_column(member)))
            alias = is_larger(member, alias) ? member : alias;
    }
    bool may_be_notes = alias && alias->form == FORM_OBJECT && !node_is_called(alias, "channels");
    bool is_barren = alias && alias->form != FORM_VALUES && !census_of(alias)->data && census_of(largest)->data;
    plan->has_sample_keys = alias && (alias == largest || !(may_be_notes || is_barren));
    plan->main = plan->has_sample_keys ? alias : largest;
}

static struct plan make_plan(struct node *object)
{
    struct plan plan = {.object = object, .main = node_container(object, SAMPLES_NAME), .has_sample_keys = true};
    if (!plan.main)
        plan.main = node_container(object, REAL_NAMES);
    if (!plan.main && node_table(object)->wants.bins)
        plan.main = node_container(object, POLAR_KEYS);
    if (!plan.main)
        choose_main(&plan);
    /* The largest list may be the times of rows that have none: {"times": […], "acc": [[x, y, z], …]} */
    for (struct node *member = object->first; member && !plan.has_sample_keys; member = member->next)
        if (member->form == FORM_TUPLES && census_of(member)->data && census_is_time_list(plan.main) &&
            node_length(member, SIZE_MAX) == census_length(plan.main))
            plan.main = member;
    if (plan.main && plan.main->form == FORM_TUPLES && !census_of(plan.main)->holds_series)
        plan.names = lists_find_names(plan.main);
    const struct node *data = plan.main && !plan.has_sample_keys ? census_of(plan.main)->data : NULL;
    plan.is_main_timed = data && data != plan.main && census_is_timed(data);
    return plan;
}

/* A client puts the samples at the top, or under a name of ours. */
static enum keys_author author_of(const struct plan *plan)
{
    const struct node *main = plan->main;
    bool is_wrapped =
        main && (main->form == FORM_OBJECT || (node_is_list(main) && main->census && main->census->holds_series));
    return plan->object->parent || (is_wrapped && !node_is_called(main, "samples|channels")) ? KEYS_FOREIGN
                                                                                             : KEYS_CLIENT;
}

/* "range": [0, 10], beside columns that are far longer. */
static bool is_note(const struct plan *plan, const struct node *member)
{
    if (member->form != FORM_VALUES || census_is_long(member) || census_is_time_list(member) ||
        scalar_of_node(member->first).kind != CELL_NUMBER)
        return false;
    size_t far_longer = NOTE_RATIO * (node_length(member, SIZE_MAX) + 1);
    return node_length(plan->main, far_longer) == far_longer;
}

static bool may_be_wanted(const struct node *member)
{
    const struct options *options = &node_call(member)->options;
    return option_given(options, OPTION_TIME_COLUMN) || option_given(options, OPTION_CHANNEL) ||
           time_name_read(member->key).hint != HINT_NONE || census_is_time_list(member);
}

/* What a list or keyed object is read as, beside the main member. ROLE_UNUSED leaves it to the options. */
static enum column_role role_of(const struct plan *plan, const struct node *member)
{
    const struct node *main = plan->main;
    if (!main || !is_column(member) || keys_may_be_option(member) || member == plan->names)
        return ROLE_UNUSED;
    if (!plan->has_sample_keys && is_column(main)) {
        bool is_like_main =
            member->form == main->form || (census_is_plain_column(member) && census_is_plain_column(main) &&
                                           census_length(member) == census_length(main));
        return is_like_main && !is_note(plan, member) ? ROLE_ANY : ROLE_UNUSED;
    }
    if (is_part(main) && is_part(member))
        return node_is_called(member, POLAR_KEYS) && !node_is_called(main, POLAR_KEYS) ? ROLE_UNUSED : ROLE_SAMPLES;
    if (node_table(member)->wants.bins || keys_names_option(member))
        return ROLE_UNUSED;
    return may_be_wanted(member) ? ROLE_SPARE : ROLE_UNUSED;
}

static bool has_same_lists(const struct node *holder, struct node *other)
{
    const struct node *list = node_is_object(holder) ? holder->first : NULL;
    for (size_t i = 0; list && i < COMPARED_MEMBERS; i++, list = list->next)
        if (list->form == FORM_VALUES && !node_counterpart(list, holder, other))
            return false;
    return true;
}

/* Its data lies under the same keys as the main member's, and has its own times or else the same length. */
static bool is_twin_object(const struct plan *plan, struct node *member)
{
    const struct node *data = census_of(plan->main)->data;
    struct node *own = data && census_of(member)->data ? node_counterpart(data, plan->main, member) : NULL;
    if (!own || own->form != data->form || (data != plan->main && !has_same_lists(data->parent, own->parent)))
        return false;
    return plan->is_main_timed ? census_is_timed(own) : census_length(own) == census_length(data);
}

/* Another series like the main member: {"x": [rows], "y": [rows]}, or {"x": {"values": […]}, "y": {"values": […]}}. */
static bool is_sibling_series(const struct plan *plan, struct node *member)
{
    if (!plan->main || plan->has_sample_keys || plan->names || member->form != plan->main->form)
        return false;
    if (member->form == FORM_TUPLES)
        return member->first->form != FORM_SCALAR && node_length(member->first, 3) == 2;
    if (member->form == FORM_OBJECT || (member->form == FORM_RECORDS && census_of(member)->holds_series))
        return is_twin_object(plan, member);
    if (member->form != FORM_RECORDS)
        return false;
    for (const struct node *field = member->first->first; field; field = field->next)
        if (time_name_read(field->key).hint >= HINT_TIME)
            return true;
    return census_own_time(member->first);
}

static bool read_series(const struct plan *plan, struct node *member)
{
    if (is_column(member)) {
        bool is_samples = plan->has_sample_keys && !is_part(member);
        return shapes_read_column(member, is_samples ? span_of(SAMPLES_NAME) : member->key,
                                  plan->has_sample_keys ? ROLE_SAMPLES : ROLE_ANY);
    }
    member->is_taken = true;
    if (plan->names)
        return lists_read_named(plan->names, member);
    if (member->form == FORM_TUPLES && node_is_called(member, "channels") && !census_of(member)->holds_series)
        return lists_read_channels(member);
    return shapes_read(member);
}

/* Each is named by its key. One that is a date, as in {"2024-05-30": [rows], "2024-05-31": [rows]}, names a piece. */
static bool read_one_of_many(const struct plan *plan, struct node *member)
{
    struct table *table = node_table(member);
    size_t first = table->column_count, series_before = table->series_count;
    if (!read_series(plan, member))
        return false;
    if (first == table->column_count || table->columns[table->column_count - 1]->series > series_before)
        return true;
    table->series_count = series_before;
    return pieces_end_series(node_document(member), first, member->key,
                             scalar_is_timestamp(scalar_of_key(member->key)));
}

static bool has_sibling_series(const struct plan *plan)
{
    for (struct node *member = plan->object->first; member && !plan->has_sample_keys; member = member->next)
        if (member != plan->main && !member->is_taken && is_sibling_series(plan, member))
            return true;
    return false;
}

static bool read_data(const struct plan *plan)
{
    struct table *table = node_table(plan->object);
    size_t first = table->column_count, series_before = table->series_count;
    bool is_one_of_many = has_sibling_series(plan);
    for (struct node *member = plan->object->first; member; member = member->next) {
        if (member->is_taken || member->form == FORM_SCALAR)
            continue;
        enum column_role role;
        if (member == plan->main || (is_one_of_many && is_sibling_series(plan, member))) {
            if (is_one_of_many ? !read_one_of_many(plan, member) : !read_series(plan, member))
                return false;
        } else if ((role = role_of(plan, member)) != ROLE_UNUSED && !shapes_read_column(member, member->key, role)) {
            return false;
        }
    }
    /* A lone list of rows is named by its key too, and has any list of times beside it in its series. */
    bool is_lone_list = !plan->has_sample_keys && !plan->names && !is_one_of_many && node_is_list(plan->main) &&
                        !is_column(plan->main) && series_before == table->series_count;
    return !is_lone_list || table_end_series(table, first, plan->main->key);
}

static bool refuse_repeats(const struct plan *plan)
{
    struct call *call = node_call(plan->object);
    const struct node *read[MAX_COLUMNS];
    size_t read_count = 0;
    for (const struct node *member = plan->object->first; member && read_count < MAX_COLUMNS; member = member->next) {
        bool is_like_main = plan->main && span_equals(member->key, plan->main->key);
        if ((!member->is_taken && !is_like_main) || member->form == FORM_SCALAR)
            continue;
        for (size_t i = 0; i < read_count; i++)
            if (span_equals(read[i]->key, member->key))
                return call_fail(call, PROBLEM_BAD_OPTION, "The key \"%.*s\" is given twice. Keep one.",
                                 SPAN_ARGUMENTS(member->key));
        read[read_count++] = member;
    }
    if (node_is_called(plan->main, SAMPLES_NAME) && node_container(plan->object, COMPLEX_KEYS))
        return call_fail(call, PROBLEM_BAD_REQUEST, "Send either \"samples\", or \"re\" and \"im\", but not both.");
    return true;
}

/* Lists that were read while the outline was made come before those that are read now. */
static size_t first_column_of(const struct node *object)
{
    return object->parent ? node_table(object)->column_count : 0;
}

bool members_read(struct node *object)
{
    struct plan plan = make_plan(object);
    bool has_nothing = !plan.main || (!plan.main->is_taken && !census_of(plan.main)->data &&
                                      (!plan.main->first || plan.main->form == FORM_OBJECT));
    if (has_nothing && !databases_check_error(object, "error|message|reason|detail|note|error message"))
        return false;
    size_t first = first_column_of(object);
    enum keys_author author = author_of(&plan);
    return keys_take_first(object, author) && read_data(&plan) && refuse_repeats(&plan) &&
           keys_take_rest(object, author, first);
}
