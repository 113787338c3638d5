#include "api/decode/assemble/assemble.h"

#include "api/decode/assemble/bookkeeping.h"
#include "api/decode/assemble/channels.h"
#include "api/decode/assemble/event_rows.h"
#include "api/decode/assemble/long_table.h"
#include "api/decode/assemble/own_clocks.h"
#include "api/decode/assemble/wide_table.h"
#include "api/decode/time/time_role.h"
#include "api/decode/time/timestamps.h"
#include "core/base/common.h"

/* Points each channel at its clock, and lists in `times` the column that each clock comes from. */
static void share_clocks(const struct selection *selection, struct column **times, struct recording *recording)
{
    for (size_t i = 0; i < selection->count; i++) {
        size_t at = 0;
        while (at < recording->clock_count && times[at] != selection->columns[i]->time)
            at++;
        if (at == recording->clock_count)
            times[recording->clock_count++] = selection->columns[i]->time;
        recording->channels[i].clock = &recording->clocks[at];
    }
}

static bool add_clocks(struct table *table, const struct selection *selection, struct recording *recording)
{
    struct call *call = table->call;
    struct column **times = arena_alloc(call->arena, selection->count, sizeof(struct column *));
    recording->clocks = arena_alloc(call->arena, selection->count, sizeof *recording->clocks);
    if (!times || !recording->clocks)
        return false;
    share_clocks(selection, times, recording);
    bool is_overridden = option_given(&call->options, OPTION_SAMPLE_RATE) && recording->clock_count == 1;
    enum timestamps_use first_use = is_overridden ? TIMESTAMPS_FOR_ORDER : TIMESTAMPS_FOR_RATE;
    for (size_t i = 0; i < recording->clock_count; i++) {
        struct clock *clock = &recording->clocks[i];
        if (!timestamps_read(table, times[i], i ? TIMESTAMPS_LIKE_FIRST : first_use, clock) ||
            !(clock->name = column_name(table, times[i])))
            return false;
        clock->series_name = times[i]->series_name;
        clock->rows = column_locator(times[i]);
        column_free_remainders(table, times[i]);
    }
    return true;
}

static bool add_channel(struct table *table, struct column *column, struct recorded_channel *channel)
{
    if (!column_complete(table, column))
        return false;
    column_free_remainders(table, column);
    column->read_as = READ_AS_CHANNEL;
    *channel = (struct recorded_channel){.name = column->name,
                                         .unit = column_unit(table, column),
                                         .values = column->values,
                                         .count = column->count,
                                         .missing_count = column->hole_count,
                                         .is_borrowed = column->is_borrowed,
                                         .counts_rows = bookkeeping_purpose(column),
                                         .rows = column_locator(column)};
    return true;
}

/* A reader marks as unused what only holds a place, such as the key of a nested object. */
static void hide_placeholders(struct table *table)
{
    for (size_t i = 0; i < table->column_count; i++)
        table->columns[i]->is_hidden |= table->columns[i]->role == ROLE_UNUSED;
}

static bool note_reading(struct table *table, struct read_note *note)
{
    struct arena *arena = table->call->arena;
    *note = (struct read_note){table->format, .columns = arena_alloc(arena, table->column_count, sizeof *note->columns),
                               .dialect = table->dialect, .is_time_in_doubt = table->is_time_in_doubt};
    if (!note->columns ||
        (table->rate_statement.bytes && !(note->rate_statement = text_name(arena, table->rate_statement))))
        return false;
    for (size_t i = 0; i < table->column_count; i++) {
        const struct column *column = table->columns[i];
        if (column->is_hidden)
            continue;
        const char *name = column_name(table, column);
        if (!name)
            return false;
        note->columns[note->column_count++] =
            (struct read_column){name, column->role == ROLE_TIME ? READ_AS_TIME : column->read_as};
    }
    return true;
}

static void warn_of_unused(const struct table *table)
{
    static const enum option_id for_lines[] = {OPTION_HEADER_ROW, OPTION_FIRST_ROW, OPTION_LAST_ROW, OPTION_WRAPPED};
    for (size_t i = 0; i < COUNT_OF(for_lines) && !table->has_lines; i++)
        if (option_given(&table->call->options, for_lines[i]))
            call_warn(table->call, "option_unused", "%s was ignored: it is for tables.", option_name(for_lines[i]));
}

/* Afterwards each column that holds readings has its own rows alone, and points to its time. */
static bool assign_roles(struct table *table)
{
    if (!time_role_assign(table))
        return false;
    own_clocks_assign(table);
    wide_table_warn(table);
    return event_rows_drop(table) && long_table_pivot(table);
}

bool assemble_recording(struct table *table, struct recording *recording)
{
    struct selection selection;
    warn_of_unused(table);
    hide_placeholders(table);
    if (!assign_roles(table) || !channels_select(table, &selection))
        return false;
    *recording = (struct recording){
        .channels = arena_alloc(table->call->arena, selection.count, sizeof *recording->channels),
        .channel_count = selection.count,
        .pairing = selection.pairing,
        .stated_rate_hz = table->header_rate_hz,
        .bin_order = selection.bin_order,
    };
    if (!recording->channels)
        return false;
    for (size_t i = 0; i < selection.count; i++)
        if (!add_channel(table, selection.columns[i], &recording->channels[i]))
            return false;
    bool has_time = selection.columns[0]->time;
    if (!has_time && table->empty_row_count)
        call_warn(
            table->call, "skipped_rows",
            "Empty rows among the samples were skipped (%zu). If they stand for missing samples, write NaN there.",
            table->empty_row_count);
    return (!has_time || add_clocks(table, &selection, recording)) && note_reading(table, &recording->read);
}
