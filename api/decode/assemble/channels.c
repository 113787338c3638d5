#include "api/decode/assemble/channels.h"

#include "api/decode/time/time_names.h"
#include "core/base/common.h"

#include <stdio.h>
#include <stdlib.h>

#define LISTED_NAME_BYTES 400

static bool is_candidate(const struct column *column)
{
    return column->role != ROLE_TIME && column->role != ROLE_UNUSED;
}

/* The first cell that is neither a number nor a gap, or NULL. */
static const struct sighting *first_fault(const struct column *column)
{
    const struct sighting *first = NULL;
    for (enum cell_kind kind = CELL_QUANTITY; kind < CELL_KIND_COUNT; kind++) {
        const struct sighting *seen = &column->seen[kind];
        bool is_unit_of_all = kind == CELL_QUANTITY && seen->count == column_value_count(column);
        if (seen->count && !is_unit_of_all && (!first || seen->row < first->row))
            first = seen;
    }
    const struct sighting *word = &column->seen[CELL_WORD];
    return first == &column->seen[CELL_QUANTITY] && word->count && first->count > word->count ? word : first;
}

static bool check_cells(struct table *table, const struct column *column)
{
    struct call *call = table->call;
    const struct sighting *fault = first_fault(column);
    if (fault) {
        call->problem.index = fault->row;
        size_t line = source_blame(call, &table->source, fault->text.start);
        bool has_mark = memchr(fault->text.start, ',', fault->text.bytes) && !strchr("[{", *fault->text.start);
        return call_fail(call, PROBLEM_BAD_SAMPLE,
                         "Sample %zu of \"%s\", on line %zu, is `%.*s`: not a number that a double can hold. %s",
                         fault->row, column_label(column).text, line, SPAN_ARGUMENTS(span_trim(fault->text)),
                         has_mark ? "If the comma is a decimal mark, say decimal=comma; if not, decimal=point."
                                  : "Correct it, or mark it as missing with null or an empty cell.");
    }
    if (column->length == 0)
        return call_fail(call, PROBLEM_NO_SAMPLES, "\"%s\" holds no samples. Send at least one number%s.",
                         column_label(column).text, table->is_query_result ? ": check the query's time range" : "");
    if (column_value_count(column) > 0)
        return true;
    call->problem.index = 0;
    return call_fail(call, PROBLEM_MISSING_SAMPLE,
                     "Every sample of \"%s\" is missing, so there is nothing to fill from.", column_label(column).text);
}

static const char *format_name(struct table *table, const char *first, const char *joint, const char *second)
{
    size_t bytes = strlen(first) + strlen(joint) + strlen(second) + 1;
    char *name = arena_alloc(table->call->arena, bytes, 1);
    if (name)
        snprintf(name, bytes, "%s%s%s", first, joint, second);
    return name;
}

/* A column goes by its series' name if its own says nothing, and by both if its own is not enough. */
static const char *full_name(struct table *table, const struct column *column, const json_t *name_counts)
{
    if (column->series_name && (!column->name || column_is_named(column, "value|" SAMPLES_NAME)))
        return column->series_name;
    if (!column->name)
        return format_name(table, column_label(column).text, "", "");
    bool is_batch_part = table->call->options.batch && column_is_named(column, "re|im|magnitude|phase");
    if (column->series_name && (is_batch_part || json_integer_value(json_object_get(name_counts, column->name)) > 1))
        return format_name(table, column->series_name, ".", column->name);
    return column->name;
}

static json_int_t count_name(json_t *counts, const char *name)
{
    json_int_t count = json_integer_value(json_object_get(counts, name)) + 1;
    json_object_set_new_nocheck(counts, name, json_integer(count));
    return count;
}

static bool settle_names(struct table *table)
{
    json_t *own_counts = NULL, *counts = NULL;
    if (table->column_count > 1) {
        own_counts = json_object();
        counts = json_object();
        for (size_t i = 0; i < table->column_count; i++)
            if (is_candidate(table->columns[i]) && table->columns[i]->name)
                count_name(own_counts, table->columns[i]->name);
    }
    for (size_t i = 0; i < table->column_count; i++) {
        struct column *column = table->columns[i];
        if (!is_candidate(column))
            continue;
        const char *base = full_name(table, column, own_counts), *name = base;
        while (name && counts && count_name(counts, name) > 1) {
            char suffix[24];
            json_int_t number =
                name == base ? json_integer_value(json_object_get(counts, base)) : count_name(counts, base);
            snprintf(suffix, sizeof suffix, "%lld", number);
            name = format_name(table, base, "_", suffix);
            if (table->call->arena->refused_bytes)
                return false;
        }
        if (!(column->name = name))
            return false;
    }
    return true;
}

static bool is_default(const struct column *column)
{
    return column->role == ROLE_SAMPLES
               ? column->length > 0 && (column->count || !column->series_name || first_fault(column))
               : column->role == ROLE_ANY && column_is_numeric(column);
}

static struct column *find_named(const struct table *table, const char *words)
{
    for (size_t i = 0; i < table->column_count; i++)
        if (is_candidate(table->columns[i]) && column_is_named(table->columns[i], words))
            return table->columns[i];
    return NULL;
}

/* By name, else by position among the channels, else by a loose name that only one has. */
static struct column *find_channel(const struct table *table, const char *name)
{
    char *end;
    size_t wanted = strtoul(name, &end, 10), position = 0, loose_count = 0;
    struct column *by_position = NULL, *loose = NULL;
    for (size_t i = 0; i < table->column_count; i++) {
        struct column *column = table->columns[i];
        if (!is_candidate(column))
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

static bool asks_for_parts(const struct table *table)
{
    const struct option_list *asked = &table->call->options.channel;
    return asked->count && !span_among(span_of(asked->text), "1|" SAMPLES_NAME);
}

/* Selects the two parts of a complex channel, if there are any. */
static bool select_parts(struct table *table, struct selection *selection)
{
    struct column *first = find_named(table, REAL_NAMES), *second = find_named(table, IMAGINARY_NAMES);
    enum channel_pairing pairing = PAIRING_RECTANGULAR;
    if (!first && !second && table->wants.bins) {
        first = find_named(table, "magnitude");
        second = find_named(table, "phase");
        if (!first != !second)
            return call_fail(table->call, PROBLEM_LENGTH_MISMATCH, "Polar bins need both \"magnitude\" and \"phase\".");
        pairing = PAIRING_POLAR;
    }
    if (!first && second && second->role == ROLE_SAMPLES)
        return call_fail(table->call, PROBLEM_LENGTH_MISMATCH, "\"%s\" needs a list \"re\" beside it.", second->name);
    if (first && second && !asks_for_parts(table)) {
        selection->columns[selection->count++] = first;
        selection->columns[selection->count++] = second;
        selection->pairing = pairing;
    }
    return true;
}

static bool is_bin_label(const struct table *table, const struct column *column)
{
    return table->wants.bins && column_is_named(column, "frequency|bin|index|k");
}

static const char *reason_to_skip(const struct column *column)
{
    if (column_is_numeric(column))
        return column->role == ROLE_SPARE
                   ? "it looks like a count of rows, a time or other side information. To use it, name it in channel"
                   : "the samples are under other names";
    if (!first_fault(column))
        return "it is empty";
    if (!column->time && column->name && time_name_read(span_of(column->name)).hint >= HINT_MAYBE)
        return "its text is in no known spelling of time. Write it as 2024-05-31T12:00:00, or give sample_rate";
    return "it holds text, not numbers";
}

static void drop_others(struct table *table, const struct selection *selection)
{
    bool is_asked = table->call->options.channel.count;
    for (size_t i = 0; i < table->column_count; i++) {
        struct column *column = table->columns[i];
        if (!is_candidate(column) || is_selected(selection, column))
            continue;
        bool is_ours = is_bin_label(table, column) || (table->wants.bins && column_is_named(column, "magnitude|phase"));
        if (!is_asked && !is_ours && !column->holds_keys)
            call_warn(table->call, "ignored_column", "\"%s\" was skipped: %s.", column_label(column).text,
                      reason_to_skip(column));
        column_drop(table, column);
    }
}

/* With nothing to select, the first column that had anything explains why. */
static bool refuse_nothing(struct table *table)
{
    const struct column *empty = NULL, *time = NULL;
    for (size_t i = 0; i < table->column_count; i++) {
        const struct column *column = table->columns[i];
        if (is_candidate(column) && first_fault(column))
            return check_cells(table, column);
        if (is_candidate(column) && !empty)
            empty = column;
        if (column->role == ROLE_TIME && column->length)
            time = column;
    }
    if (empty && !check_cells(table, empty))
        return false;
    if (empty)
        return call_fail(table->call, PROBLEM_NO_SAMPLES,
                         "\"%s\" was taken as time or side information, which leaves no samples. To use it, name it in "
                         "channel.",
                         column_label(empty).text);
    if (time)
        return call_fail(table->call, PROBLEM_NO_SAMPLES,
                         "\"%s\" is time, and there is no other column of numbers. If it holds the samples, say "
                         "time_column=none.",
                         column_label(time).text);
    return call_fail(table->call, PROBLEM_NO_SAMPLES, "%s",
                     table->is_query_result ? "The query's result is empty. Check its names and its time range."
                                            : "There are no samples. Send a list of numbers, such as [1,0,-1,0] or "
                                              "{\"samples\":[1,0,-1,0]}, or a table or an audio file.");
}

/* A table of bins has no place for options that give their order, but its frequencies show it. */
static enum labelled_order order_of_labels(const struct table *table)
{
    const struct column *frequency = find_named(table, "frequency");
    if (!frequency || frequency->count < 2)
        return LABELS_SAY_NOTHING;
    if (frequency->values[0] < 0)
        return LABELS_START_NEGATIVE;
    bool rises_from_zero = frequency->values[0] == 0 && frequency->values[frequency->count - 1] > 0;
    return rises_from_zero ? LABELS_NEVER_NEGATIVE : LABELS_SAY_NOTHING;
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
        if (!check_cells(table, column))
            return false;
    }
    return true;
}

bool channels_select(struct table *table, struct selection *selection)
{
    *selection =
        (struct selection){.columns = arena_alloc(table->call->arena, table->column_count, sizeof(struct column *))};
    if (!selection->columns || !settle_names(table))
        return false;
    if (!select_parts(table, selection))
        return false;
    if (!selection->count && table->call->options.channel.count && !select_asked(table, selection))
        return false;
    if (!selection->count)
        for (size_t i = 0; i < table->column_count; i++)
            if (is_default(table->columns[i]) && !is_bin_label(table, table->columns[i]))
                selection->columns[selection->count++] = table->columns[i];
    if (!selection->count)
        return refuse_nothing(table);
    if (table->wants.bins)
        selection->bin_order = order_of_labels(table);
    drop_others(table, selection);
    return check_selection(table, selection);
}
