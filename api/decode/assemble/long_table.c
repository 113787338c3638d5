#include "api/decode/assemble/long_table.h"

#include "api/decode/assemble/column_names.h"
#include "api/decode/assemble/series_keys.h"
#include "api/decode/table/gather.h"
#include "api/decode/time/column_steps.h"
#include "api/decode/time/time_names.h"
#include "api/decode/time/time_role.h"
#include "core/base/common.h"

#include <stdio.h>

#define LISTED_KEYS_BYTES 200
#define SERIES_NAME_BYTES 1024

struct pivot {
    struct table *table;
    const struct grouping *grouping;
    struct column *time;  /* or NULL */
    struct column *units; /* the column that gives each series' unit, or NULL */
    struct column **readings;
    size_t reading_count;
};

struct key_names {
    char text[LISTED_KEYS_BYTES];
};

static struct key_names key_names_of(const struct grouping *grouping)
{
    struct key_names names = {""};
    for (size_t i = 0, bytes = 0; i < grouping->key_count && bytes < sizeof names.text; i++)
        bytes += (size_t)snprintf(names.text + bytes, sizeof names.text - bytes, "%s\"%s\"", i ? " and " : "",
                                  column_label(grouping->keys[i]).text);
    return names;
}

/* NULL for a row with no word. */
static const char *word_at(const struct column *column, size_t row)
{
    uint16_t id = words_id_at(&column->words, row);
    if (id == WORD_NONE || id == WORD_UNLISTED)
        return NULL;
    return words_spell(column->table->call->arena, column->words.listed[id - 1].text);
}

/* "north", "north.level", or for a number "depth=2.5", which could otherwise be taken for a position. */
static const char *name_series(const struct pivot *pivot, size_t row)
{
    char name[SERIES_NAME_BYTES] = "";
    for (size_t i = 0, bytes = 0; i < pivot->grouping->key_count && bytes < sizeof name; i++) {
        const struct column *key = pivot->grouping->keys[i];
        const char *word = word_at(key, row), *joint = i ? "." : "";
        char *end = name + bytes;
        size_t room = sizeof name - bytes;
        if (word && *word)
            bytes += (size_t)snprintf(end, room, "%s%s", joint, word);
        else if (row < key->count && !isnan(key->values[row]))
            bytes += (size_t)snprintf(end, room, "%s%s=%.15g%s", joint, column_label(key).text, key->values[row],
                                      key->quantity_unit);
        else
            bytes += (size_t)snprintf(end, room, "%s%s=", joint, column_label(key).text);
    }
    return text_name(pivot->table->call->arena, span_of(name));
}

static struct column *add_subset(struct table *table, const struct column *from, struct row_list rows)
{
    struct column *column = table_add_as(table, NULL, ROLE_ANY);
    if (!column || !gather_subset(column, from, rows))
        return NULL;
    column->series = table->series_count;
    column->is_hidden = true;
    return column;
}

/* "seconds_elapsed" beside a timestamp, which runs one way only now that the series are apart. */
static bool is_second_clock(const struct column *column)
{
    struct time_name name = time_name_read(span_of(column->name ? column->name : ""));
    return (name.hint == HINT_TIME || (name.hint == HINT_MAYBE && name.has_unit)) && column_is_monotonic(column);
}

static bool add_series(const struct pivot *pivot, struct row_list rows)
{
    struct table *table = pivot->table;
    table->series_count++;
    const char *name = name_series(pivot, rows.rows[0]);
    const char *unit = pivot->units ? word_at(pivot->units, rows.rows[0]) : NULL;
    struct column *time = pivot->time ? add_subset(table, pivot->time, rows) : NULL;
    if (!name || (pivot->time && !time))
        return false;
    if (time) {
        time->time = time;
        time->series_name = name;
    }
    for (size_t i = 0; i < pivot->reading_count; i++) {
        struct column *column = add_subset(table, pivot->readings[i], rows);
        if (!column)
            return false;
        if (time && pivot->reading_count > 1 && is_second_clock(column))
            column->role = ROLE_SPARE;
        column->time = time;
        column->series_name = name;
        column->unit = unit ? unit : column_unit(table, column);
        if (pivot->reading_count == 1)
            column->name = NULL; /* the series' name says it all */
        else if (!column->name && !(column->name = column_name(table, column)))
            return false;
        if (pivot->reading_count > 1 && !column->count && !column->seen[CELL_WORD].count)
            column_drop(table, column); /* another series' field */
    }
    return true;
}

/* Sorts the rows by group, keeping their order, and adds a series for each. */
static bool add_all_series(const struct pivot *pivot)
{
    const struct grouping *grouping = pivot->grouping;
    uint32_t *rows = arena_alloc(pivot->table->call->arena, grouping->row_count, sizeof *rows);
    if (!rows)
        return false;
    size_t counts[MAX_GROUPS] = {0}, ends[MAX_GROUPS] = {0}, shortest = SIZE_MAX, longest = 0;
    for (size_t row = 0; row < grouping->row_count; row++)
        counts[grouping->of_row[row]]++;
    for (size_t group = 0; group < grouping->count; group++) {
        ends[group] = group ? ends[group - 1] + counts[group - 1] : 0;
        shortest = min_size(shortest, counts[group]);
        longest = max_size(longest, counts[group]);
    }
    for (size_t row = 0; row < grouping->row_count; row++)
        rows[ends[grouping->of_row[row]]++] = (uint32_t)row;
    /* Series with no time have to be equally long, and a log may stop in the middle of a round. */
    bool drops_last_round = !pivot->time && longest == shortest + 1;
    if (drops_last_round)
        call_warn(pivot->table->call, "skipped_rows", "The last rows were skipped, since not every series has one.");
    for (size_t group = 0; group < grouping->count; group++) {
        struct row_list own = {rows + ends[group] - counts[group], drops_last_round ? shortest : counts[group]};
        if (!add_series(pivot, own))
            return false;
    }
    return true;
}

/* A number that is the same throughout each series, such as a table's number or a station's height, describes it. */
static void pick_readings(struct pivot *pivot)
{
    const struct table *table = pivot->table;
    for (int takes_constants = 0; takes_constants < 2 && !pivot->reading_count; takes_constants++)
        for (size_t i = 0; i < table->column_count; i++) {
            struct column *column = table->columns[i];
            if (column_holds_readings(column) && !grouping_has_key(pivot->grouping, column) &&
                (takes_constants || !grouping_settles(pivot->grouping, column)))
                pivot->readings[pivot->reading_count++] = column;
        }
    for (size_t i = 0; i < table->column_count && !pivot->units; i++)
        if (column_names_unit(table->columns[i]) && grouping_settles(pivot->grouping, table->columns[i]))
            pivot->units = table->columns[i];
}

static void retire_columns(const struct pivot *pivot, size_t count)
{
    struct table *table = pivot->table;
    for (size_t i = 0; i < pivot->reading_count; i++)
        pivot->readings[i]->read_as = READ_AS_CHANNEL;
    for (size_t i = 0; i < count; i++) {
        struct column *column = table->columns[i];
        if (column->role == ROLE_TIME)
            column->read_as = READ_AS_TIME;
        else if (grouping_has_key(pivot->grouping, column))
            column->read_as = READ_AS_GROUP;
        bool has_content = column->role != ROLE_UNUSED && (column->count || column->seen[CELL_WORD].count);
        if (column->read_as == READ_AS_SKIPPED && has_content && !grouping_settles(pivot->grouping, column))
            call_warn(table->call, "ignored_column", "\"%s\" was skipped: it holds no readings.",
                      column_label(column).text);
        column_drop(table, column);
    }
}

static bool refuse_too_many(struct table *table, const struct grouping *grouping)
{
    table->call->problem.limit = MAX_CHANNELS;
    call_blame_option(table->call, OPTION_GROUP_BY);
    return call_fail(table->call, PROBLEM_TOO_LARGE,
                     "The series in %s make more than %d channels, which is the fixed limit. Send fewer at a time. If "
                     "the rows are one series, say group_by=none.",
                     key_names_of(grouping).text, MAX_CHANNELS);
}

static bool pivot_by(struct table *table, const struct grouping *grouping, struct column *time)
{
    size_t own_count = table->column_count;
    if (grouping->has_too_many)
        return refuse_too_many(table, grouping);
    struct pivot pivot = {table, grouping, time,
                          .readings = arena_alloc(table->call->arena, own_count, sizeof(struct column *))};
    if (!pivot.readings)
        return false;
    pick_readings(&pivot);
    if (!pivot.reading_count)
        return call_fail_option(table->call, OPTION_GROUP_BY,
                                "group_by leaves no column of readings. Name only the columns that tell series apart.");
    if (own_count + grouping->count * (pivot.reading_count + (time != NULL)) > MAX_COLUMNS)
        return refuse_too_many(table, grouping);
    if (!add_all_series(&pivot))
        return false;
    retire_columns(&pivot, own_count);
    return true;
}

static bool group_as_asked(struct table *table, struct grouping *grouping)
{
    struct call *call = table->call;
    const struct option_list *asked = &call->options.group_by;
    if (asked->count > MAX_KEYS)
        return call_fail_option(call, OPTION_GROUP_BY, "group_by may list at most %d columns.", MAX_KEYS);
    if (!grouping_start(call->arena, table->columns[0]->length, grouping))
        return false;
    for (size_t i = 0; i < asked->count; i++) {
        struct column *key = column_names_find(table->columns, table->column_count, asked->items[i]);
        if (!key)
            return call_fail_option(call, OPTION_GROUP_BY,
                                    "There is no column \"%.60s\". Give a name such as \"%s\", a position from 1 to "
                                    "%zu, or none.",
                                    asked->items[i], column_label(table->columns[0]).text, table->column_count);
        if (key->role == ROLE_TIME || key->read_as == READ_AS_TIME)
            return call_fail_option(call, OPTION_GROUP_BY,
                                    "\"%s\" is time, so it cannot name the series. Name another time_column, or none.",
                                    column_label(key).text);
        grouping_refine(grouping, key, grouping);
    }
    return true;
}

static bool has_shared_rows(const struct table *table)
{
    const struct column *first = table->column_count ? table->columns[0] : NULL;
    for (size_t i = 1; i < table->column_count; i++)
        if (table->columns[i]->series != first->series || table->columns[i]->length != first->length)
            return false;
    return first && first->length > 0 && first->length <= UINT32_MAX;
}

bool long_table_pivot(struct table *table)
{
    struct call *call = table->call;
    bool is_asked = option_given(&call->options, OPTION_GROUP_BY);
    if (is_asked ? span_among(span_of(call->options.group_by.text), "none") : table->wants.bins)
        return true;
    if (!has_shared_rows(table))
        return !is_asked ||
               call_fail_option(call, OPTION_GROUP_BY,
                                "group_by is for one table, whose columns share their rows. Leave it out.");
    struct column *time = table->columns[0]->time;
    struct grouping grouping = {0};
    if (!(is_asked ? group_as_asked(table, &grouping) : series_keys_guess(table, time, &grouping)))
        return false;
    if (grouping.key_count && !is_asked)
        call_warn(
            call, "assumed_groups",
            "The rows were sorted into %zu series by %s. If that is wrong, name other columns in group_by, or say "
            "group_by=none.",
            grouping.count, key_names_of(&grouping).text);
    if (grouping.key_count && !pivot_by(table, &grouping, time))
        return false;
    arena_free(call->arena, grouping.of_row);
    /* A column of time with no name runs evenly only now that the series are apart. */
    return !grouping.key_count || time || time_role_assign(table);
}
