#include "api/signal/clock/rows.h"

#include "core/time/grid.h"

#include <math.h>
#include <stdlib.h>

size_t rows_count_missing(const double *values, size_t count)
{
    size_t missing = 0;
    for (size_t i = 0; i < count; i++)
        missing += isnan(values[i]) != 0;
    return missing;
}

void rows_replace_values(struct call *call, struct recorded_channel *channel, double *values, size_t count)
{
    if (!channel->is_borrowed)
        arena_free(call->arena, channel->values);
    channel->values = values;
    channel->count = count;
    channel->missing_count = rows_count_missing(values, count);
    channel->is_borrowed = false;
    channel->rows = (struct row_locator){0};
}

void rows_release_times(struct call *call, struct clock *clock)
{
    if (!clock->is_borrowed)
        arena_free(call->arena, clock->times);
    clock->times = NULL;
    clock->is_borrowed = false;
}

static double *pick(struct call *call, const double *values, const size_t *order, size_t count)
{
    double *picked = arena_alloc(call->arena, count, sizeof *picked);
    for (size_t i = 0; picked && i < count; i++)
        picked[i] = values[order[i]];
    return picked;
}

bool rows_rearrange(struct call *call, struct recording *recording, struct clock *clock, const size_t *order,
                    size_t count)
{
    for (size_t i = 0; i < recording->channel_count; i++) {
        struct recorded_channel *channel = &recording->channels[i];
        if (channel->clock != clock)
            continue;
        double *values = pick(call, channel->values, order, count);
        if (!values)
            return false;
        rows_replace_values(call, channel, values, count);
    }
    double *times = pick(call, clock->times, order, count);
    rows_release_times(call, clock);
    clock->times = times;
    clock->count = count;
    clock->rows = (struct row_locator){0};
    return times;
}

static bool reverse(struct call *call, double **values, size_t count, bool *is_borrowed)
{
    if (!recording_own_values(call, values, count, is_borrowed))
        return false;
    for (double *low = *values, *high = low + count - 1; low < high; low++, high--) {
        double kept = *low;
        *low = *high;
        *high = kept;
    }
    return true;
}

bool rows_reverse(struct call *call, struct recording *recording, struct clock *clock)
{
    for (size_t i = 0; i < recording->channel_count; i++) {
        struct recorded_channel *channel = &recording->channels[i];
        if (channel->clock == clock && !reverse(call, &channel->values, channel->count, &channel->is_borrowed))
            return false;
    }
    clock->is_reversed = !clock->is_reversed;
    return reverse(call, &clock->times, clock->count, &clock->is_borrowed);
}

static int compare_rows(const void *a, const void *b, void *context)
{
    const double *times = context;
    size_t row_a = *(const size_t *)a, row_b = *(const size_t *)b;
    if (times[row_a] != times[row_b])
        return times[row_a] < times[row_b] ? -1 : 1;
    return (row_a > row_b) - (row_a < row_b);
}

size_t *rows_sorted_order(struct call *call, const struct clock *clock)
{
    size_t *order = arena_alloc(call->arena, clock->count, sizeof *order);
    if (!order)
        return NULL;
    for (size_t row = 0; row < clock->count; row++)
        order[row] = row;
    if (clock_steps_of(clock).falls)
        qsort_r(order, clock->count, sizeof *order, compare_rows, clock->times);
    return order;
}

/* Returns how many values are left. */
static size_t merge(const struct clock *clock, double *values, bool keeps_last)
{
    size_t kept = 0;
    for (size_t row = 0; row < clock->count; kept++) {
        double time = clock->times[row], merged = NAN, readings = 0;
        for (; row < clock->count && clock->times[row] == time; row++)
            if (!isnan(values[row]))
                merged = ++readings == 1 || keeps_last ? values[row] : grid_between(merged, values[row], 1 / readings);
        values[kept] = merged;
    }
    return kept;
}

bool rows_sort_and_merge(struct call *call, struct recording *recording, struct clock *clock, bool keeps_last)
{
    size_t *order = rows_sorted_order(call, clock);
    if (!order || !rows_rearrange(call, recording, clock, order, clock->count))
        return false;
    arena_free(call->arena, order);
    for (size_t i = 0; i < recording->channel_count; i++) {
        struct recorded_channel *channel = &recording->channels[i];
        if (channel->clock != clock)
            continue;
        channel->count = merge(clock, channel->values, keeps_last);
        channel->missing_count = rows_count_missing(channel->values, channel->count);
    }
    clock->count = merge(clock, clock->times, true);
    return true;
}

bool rows_relist_clocks(struct call *call, struct recording *recording)
{
    struct clock *clocks = arena_alloc(call->arena, recording->channel_count, sizeof *clocks);
    if (!clocks)
        return false;
    size_t count = 0;
    for (size_t i = 0; i < recording->channel_count; i++) {
        const struct clock *old = recording->channels[i].clock;
        size_t at = 0;
        while (at < count && !(clocks[at].times == old->times && clocks[at].count == old->count))
            at++;
        if (at == count)
            clocks[count++] = *old;
        recording->channels[i].clock = &clocks[at];
    }
    recording->clocks = clocks;
    recording->clock_count = count;
    return true;
}

bool rows_skip_empty_channels(struct call *call, struct recording *recording, const char *lacks)
{
    size_t kept = 0;
    for (size_t i = 0; i < recording->channel_count; i++) {
        const struct recorded_channel *channel = &recording->channels[i];
        if (channel->missing_count < channel->count)
            recording->channels[kept++] = *channel;
        else
            call_warn(call, "skipped_series", "\"%.100s\" %s, and was skipped.", channel->name, lacks);
    }
    if (kept == recording->channel_count)
        return true;
    recording->channel_count = kept;
    return kept > 0 && recording->pairing == PAIRING_NONE &&
           (recording->clock_count == 0 || rows_relist_clocks(call, recording));
}
