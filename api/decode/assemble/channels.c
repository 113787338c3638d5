#include "api/decode/assemble/channels.h"

#include "api/advice.h"
#include "api/decode/assemble/bookkeeping.h"
#include "api/decode/assemble/channel_names.h"
#include "api/decode/assemble/complex_parts.h"
#include "api/decode/assemble/faults.h"
#include "api/decode/assemble/marks.h"
#include "api/decode/time/time_names.h"

#include <stdio.h>
#include <stdlib.h>

#define LISTED_NAME_BYTES 400

/* Whether it is a channel when `channel` is not given. One series of several may come empty from a database. */
static bool is_default(const struct column *column)
{
    if (column->role != ROLE_SAMPLES)
        return column->role == ROLE_ANY && column_is_numeric(column);
    bool is_empty_series = column->series_name && !column->count && !faults_first(column);
    return column->length > 0 && !is_empty_series;
}

/* By name, else by position among the channels, else by a loose name that only one has. */
static struct column *find_channel(const struct table *table, const char *name)
{
    char *end;
    size_t wanted = strtoul(name, &end, 10), position = 0, loose_count = 0;
    struct column *by_position = NULL, *loose = NULL;
    for (size_t i = 0; i < table->column_count; i++) {
        struct column *column = table->columns[i];
        if (!column_may_be_channel(column))
            continue;
        if (strcmp(column->name, name) == 0)
            return column;
        if (is_default(column) && ++position == wanted && !*end)
            by_position = column;
        if (column_is_loosely_named(column, name) && loose_count++ == 0)
            loose = column;
    }
    return by_position ? by_position : loose_count == 1 ? loose : NULL;
}

static bool refuse_channel(const struct table *table, const char *name)
{
    char names[LISTED_NAME_BYTES] = "";
    for (size_t i = 0, bytes = 0; i < table->column_count && bytes < sizeof names; i++)
        if (is_default(table->columns[i]))
            bytes += (size_t)snprintf(names + bytes, sizeof names - bytes, "%s\"%s\"", bytes ? ", " : "",
                                      column_label(table->columns[i]).text);
    return call_fail_option(table->call, OPTION_CHANNEL,
                            "There is no channel \"%.60s\". Give a position from 1, or a name from these: %s.", name,
                            *names ? names : "(none)");
}

static bool is_selected(const struct selection *selection, const struct column *column)
{
    for (size_t i = 0; i < selection->count; i++)
        if (selection->columns[i] == column)
            return true;
    return false;
}

static bool select_asked(struct table *table, struct selection *selection)
{
    const struct option_list *asked = &table->call->options.channel;
    struct column *whole = asked->count > 1 ? find_channel(table, asked->text) : NULL; /* a name with commas */
    if (whole) {
        selection->columns[selection->count++] = whole;
        return true;
    }
    if (asked->count > MAX_CHANNELS)
        return call_fail_option(table->call, OPTION_CHANNEL, "channel may list at most %d channels.", MAX_CHANNELS);
    for (size_t i = 0; i < asked->count; i++) {
        struct column *column = find_channel(table, asked->items[i]);
        if (!column)
            return refuse_channel(table, asked->items[i]);
        if (!is_selected(selection, column))
            selection->columns[selection->count++] = column;
    }
    return true;
}

static void select_default(const struct table *table, struct selection *selection)
{
    for (size_t i = 0; i < table->column_count; i++)
        if (is_default(table->columns[i]) && !complex_parts_is_bin_label(table, table->columns[i]))
            selection->columns[selection->count++] = table->columns[i];
}

/* The selected columns that are no bookkeeping, as a value for `channel`. A name with a comma goes by its position. */
static const char *list_readings(const struct table *table, const struct selection *selection)
{
    const size_t position_bytes = sizeof "1024,";
    size_t bytes = 1;
    for (size_t i = 0; i < selection->count; i++)
        bytes += strlen(selection->columns[i]->name) + position_bytes;
    char *list = arena_alloc_zeroed(table->call->arena, bytes, 1), *end = list;
    for (size_t i = 0; list && i < selection->count; i++) {
        const struct column *column = selection->columns[i];
        char position[24];
        snprintf(position, sizeof position, "%zu", i + 1);
        const char *item = strchr(column->name, ',') ? position : column->name;
        if (item == position && find_channel(table, item) != column)
            return NULL;
        if (!bookkeeping_purpose(column))
            end = stpcpy(stpcpy(end, end > list ? "," : ""), item);
    }
    return end > list ? list : NULL;
}

static bool leave_out_bookkeeping(struct table *table, struct selection *selection)
{
    const struct options *options = &table->call->options;
    if (selection->count < 2 || selection->count > MAX_CHANNELS || selection->pairing != PAIRING_NONE ||
        options->is_complex || option_given(options, OPTION_BATCH))
        return true;
    const char *purpose = NULL;
    size_t first = 0;
    while (first < selection->count && !(purpose = bookkeeping_purpose(selection->columns[first])))
        first++;
    const char *readings = purpose ? list_readings(table, selection) : NULL;
    if (!readings ||
        !advice_offer(table->call, "bookkeeping_column", ADVICE({OPTION_CHANNEL, readings}),
                      "\"%s\" %s, so it is no channel.", column_label(selection->columns[first]).text, purpose))
        return true;
    selection->count = 0;
    return select_asked(table, selection);
}

static const char *reason_to_skip(const struct column *column)
{
    if (column->why_spare)
        return column->why_spare;
    if (column_is_numeric(column))
        return column->role == ROLE_SPARE
                   ? "it looks like a count of rows, a time or other side information. To use it, name it in channel"
                   : "the samples are under other names";
    if (!faults_first(column))
        return "it is empty";
    if (!column->time && column->name && time_name_read(span_of(column->name)).hint >= HINT_MAYBE)
        return "its text is in no known spelling of time. Write it as 2024-05-31T12:00:00, or give sample_rate";
    bool may_name_series =
        column->words.listed_count > 1 && !column->words.has_unlisted && !column->count && !column->source_rows;
    return may_name_series ? "it holds text, not numbers. If that tells several series apart, name it in group_by"
                           : "it holds text, not numbers";
}

static void drop_others(struct table *table, const struct selection *selection)
{
    const struct options *options = &table->call->options;
    bool is_asked = options->source[OPTION_CHANNEL] > SOURCE_AUTO;
    for (size_t i = 0; i < table->column_count; i++) {
        struct column *column = table->columns[i];
        if (!column_may_be_channel(column) || is_selected(selection, column))
            continue;
        bool restates_bins = complex_parts_is_bin_label(table, column) ||
                             (table->wants.bins && column_is_named(column, "magnitude|phase"));
        bool was_chosen_out = options->channel.count && is_default(column);
        if (!is_asked && !restates_bins && !was_chosen_out && !column->holds_keys)
            call_warn(table->call, "ignored_column", "\"%s\" was skipped: %s.", column_label(column).text,
                      reason_to_skip(column));
        column_drop(table, column);
    }
}

static bool check_selection(struct table *table, struct selection *selection)
{
    struct call *call = table->call;
    if (selection->count > MAX_CHANNELS)
        return table_refuse_channels(table);
    if (call->options.is_complex && selection->count != 2)
        return call_fail_option(call, OPTION_COMPLEX,
                                "complex=true needs two columns, for the real and imaginary parts, and there are %zu. "
                                "Pick them with channel, or give dtype for raw bytes.",
                                selection->count);
    if (call->options.is_complex && selection->pairing == PAIRING_NONE)
        selection->pairing = PAIRING_RECTANGULAR;
    const struct column *first = selection->columns[0];
    for (size_t i = 0; i < selection->count; i++) {
        const struct column *column = selection->columns[i], *other = column->time ? column->time : first;
        if (column->length != other->length || !column->time != !first->time)
            return call_fail(call, PROBLEM_LENGTH_MISMATCH,
                             "\"%s\" has %zu values and \"%s\" has %zu. They need the same number, and the same times.",
                             column_label(other).text, other->length, column_label(column).text, column->length);
        if (!faults_check(table, column))
            return column->seen[CELL_WORD].count && column_value_count(column) &&
                   marks_advise(table, selection->columns, selection->count);
    }
    return true;
}

static bool select_columns(struct table *table, struct selection *selection)
{
    if (!complex_parts_select(table, selection))
        return false;
    if (selection->count)
        return true;
    if (table->call->options.channel.count)
        return select_asked(table, selection);
    select_default(table, selection);
    complex_parts_pair_quadrature(table, selection);
    return leave_out_bookkeeping(table, selection);
}

bool channels_select(struct table *table, struct selection *selection)
{
    *selection =
        (struct selection){.columns = arena_alloc(table->call->arena, table->column_count, sizeof(struct column *))};
    if (!selection->columns || !channel_names_settle(table))
        return false;
    marks_clear(table);
    if (!select_columns(table, selection))
        return false;
    if (!selection->count)
        return faults_refuse_nothing(table);
    if (table->wants.bins)
        selection->bin_order = complex_parts_bin_order(table);
    drop_others(table, selection);
    return check_selection(table, selection);
}
