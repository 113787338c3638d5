/* Lists of lists: pairs, rows with or without names, and channels. */
#include "api/decode/json/rows/rows.h"
#include "api/decode/json/rows/scalars.h"
#include "api/decode/json/shapes/shapes.h"

#define NAMES_KEYS "columns|names|headers|header"
/* These may as well label something else, so they have to match the rows in number. */
#define LIKELY_NAMES_KEYS "column_names|columnnames|cols|fields|labels|legend|meta|sensors"

static struct scanner first_tuple(const struct node *list)
{
    struct scanner tuple = node_enter(list);
    while (scanner_next_element(&tuple) && *tuple.at == 'n')
        scanner_skip(&tuple);
    return tuple;
}

static size_t width_of(const struct node *list)
{
    return scanner_count(first_tuple(list), MAX_COLUMNS + 1);
}

/* A signal has more samples than channels. Pairs, and lines, are always rows. */
bool lists_are_channels(struct node *list)
{
    size_t width = width_of(list);
    return width > 2 && !list->is_lines && node_length(list, width) < width;
}

bool lists_read_channels(struct node *lists)
{
    bool is_alone = node_length(lists, 2) == 1;
    for (struct node *list = lists->first; list; list = node_next(list)) {
        if (list->form != FORM_VALUES)
            return scalar_refuse_row(node_table(lists), node_scan(list), list->index, "a list of numbers");
        if (!shapes_read_column(list, span_of(is_alone ? SAMPLES_NAME : ""), is_alone ? ROLE_SAMPLES : ROLE_ANY))
            return false;
    }
    return true;
}

bool lists_read_guessed_channels(struct node *lists)
{
    size_t count = node_length(lists, SIZE_MAX);
    if (count > 1)
        call_warn(node_call(lists), "lists_as_channels",
                  "There are fewer lists (%zu) than values in each, so each list was read as a channel, not as a row.",
                  count);
    return lists_read_channels(lists);
}

static bool add_points(struct table *table, enum pairs order, const char *time_unit)
{
    if (order == PAIRS_VALUE_TIME && !table_add_as(table, SAMPLES_NAME, ROLE_SAMPLES))
        return false;
    struct column *time = table_add_as(table, "time", ROLE_TIME);
    if (!time)
        return false;
    time->unit = time_unit;
    return order == PAIRS_VALUE_TIME || table_add_as(table, SAMPLES_NAME, ROLE_SAMPLES);
}

bool lists_read_points(struct node *pairs, enum pairs order, const char *time_unit)
{
    struct table *table = node_table(pairs);
    size_t first = table->column_count;
    return add_points(table, order, time_unit) && rows_read_tuples(pairs, 0, first);
}

/* A date in a pair says which is the time: [1.5, "2024-05-31"]. */
static enum pairs order_of_pair(struct table *table, struct scanner pair)
{
    enum pairs order = table->call->options.pairs;
    if (option_given(&table->call->options, OPTION_PAIRS))
        return order;
    struct span text;
    scanner_enter(&pair);
    for (enum pairs if_time = PAIRS_TIME_VALUE; scanner_next_element(&pair); if_time = PAIRS_VALUE_TIME)
        if (scalar_is_time_text(scalar_read(table, &pair, &text)))
            order = if_time;
    return order;
}

static bool add_unnamed(struct table *table, struct scanner tuple)
{
    size_t width = scanner_count(tuple, MAX_COLUMNS + 1);
    if (width == 2) {
        enum pairs order = order_of_pair(table, tuple);
        table->has_pairs = true;
        return order == PAIRS_COMPLEX
                   ? table_add_as(table, "re", ROLE_SAMPLES) && table_add_as(table, "im", ROLE_SAMPLES)
                   : add_points(table, order, NULL);
    }
    for (size_t i = 0; i < width; i++)
        if (!table_add_as(table, width == 1 ? SAMPLES_NAME : NULL, width == 1 ? ROLE_SAMPLES : ROLE_ANY))
            return false;
    return true;
}

bool lists_read_tuples(struct node *list)
{
    struct table *table = node_table(list);
    size_t first = table->column_count;
    return add_unnamed(table, first_tuple(list)) && rows_read_tuples(list, 0, first);
}

/* A name is a string, a whole number, or an object that describes the column: {"name": "accX", "units": "m/s2"}. */
static bool add_named(struct node *names)
{
    struct table *table = node_table(names);
    names->is_taken = true;
    for (struct node *name = names->first; name; name = node_next(name)) {
        const struct node *title = node_is_object(name) ? node_member(name, "name|columnname|label|text|id") : name;
        struct span unit = node_text(node_member(name, "unit|units"));
        struct column *column =
            table_add(table, title && is_digit(*title->written.start) ? title->written : node_text(title));
        if (!column || (unit.bytes && !(column->unit = text_name(table->call->arena, unit))))
            return false;
    }
    return true;
}

bool lists_read_named(struct node *names, struct node *tuples)
{
    size_t first = node_table(names)->column_count;
    return add_named(names) && (!node_is_list(tuples) || rows_read_tuples(tuples, 0, first));
}

static bool names_each_place(const struct node *names, size_t width)
{
    const struct node *first = node_is_list(names) ? names->first : NULL;
    bool is_word = node_is_string(first) && scalar_of_node(first).kind == CELL_WORD;
    return (is_word || node_is_object(first)) && node_length(names, width + 1) == width;
}

struct node *lists_find_names(const struct node *tuples)
{
    struct node *names = node_container(tuples->parent, NAMES_KEYS);
    if (names && names->form == FORM_VALUES)
        return names;
    size_t width = width_of(tuples);
    bool are_complex = width == 2 && node_call(tuples)->options.pairs == PAIRS_COMPLEX && !names;
    if (are_complex || node_is_called(tuples, "channels"))
        return NULL;
    const struct node *holders[] = {tuples->parent, node_member(tuples->parent, "schema|meta")};
    for (size_t i = 0; i < 2; i++)
        for (names = node_is_object(holders[i]) ? holders[i]->first : NULL; names; names = names->next)
            if (node_is_called(names, NAMES_KEYS "|" LIKELY_NAMES_KEYS) && names_each_place(names, width))
                return names;
    return NULL;
}

static bool has_cell(const struct node *tuple, bool is_word)
{
    for (const struct node *cell = tuple->first; cell; cell = cell->next)
        if ((node_is_string(cell) && scalar_of_node(cell).kind == CELL_WORD) == is_word)
            return true;
    return false;
}

/* As in a spreadsheet, a row of nothing but words above rows that have more names the columns. */
bool lists_have_title_row(struct node *list)
{
    const struct node *titles = list->first;
    return titles->form == FORM_VALUES && titles->first && !has_cell(titles, false) && titles->next &&
           has_cell(titles->next, false);
}

bool lists_read_titled(struct node *list)
{
    size_t first = node_table(list)->column_count;
    return add_named(list->first) && rows_read_tuples(list, 1, first);
}
