#include "api/signal/grid.h"

#include "core/time/resample.h"

#include <math.h>

#define SAME_STEP_TOLERANCE 0.01

/* The first row that does not go on in the same direction, or 0. */
static size_t first_out_of_order(const struct clock *clock, bool is_backwards)
{
    const double *times = clock->times;
    for (size_t row = 1; row < clock->count; row++)
        if (is_backwards ? times[row] >= times[row - 1] : times[row] <= times[row - 1])
            return row;
    return 0;
}

static bool refuse_order(struct call *call, const struct clock *clock, size_t row)
{
    bool is_repeat = clock->times[row] == clock->times[row - 1];
    return call_fail(call, PROBLEM_BAD_TIME, "The time in \"%.63s\"%s%.60s on %s %s", clock->name,
                     clock->series_name ? " of " : "", clock->series_name ? clock->series_name : "",
                     recording_blame_row(call, clock->rows, row).text,
                     is_repeat ? "repeats the one before. Send one row for each time and a column for each sensor. If "
                                 "the times are only too coarse, give sample_rate."
                               : "is out of order. Sort the rows, and use UTC if the clocks went back. Or give "
                                 "sample_rate to take the rows as they stand, or name another time_column.");
}

static void reverse(double *values, size_t count)
{
    for (size_t low = 0, high = count - 1; low < high; low++, high--) {
        double kept = values[low];
        values[low] = values[high];
        values[high] = kept;
    }
}

static bool reverse_rows(struct call *call, struct recording *recording, struct clock *clock)
{
    for (size_t i = 0; i < recording->channel_count; i++) {
        struct recorded_channel *channel = &recording->channels[i];
        if (channel->clock != clock)
            continue;
        if (!recording_own_values(call, &channel->values, channel->count, &channel->is_borrowed))
            return false;
        reverse(channel->values, channel->count);
    }
    reverse(clock->times, clock->count);
    return true;
}

/* Restates a later series' times in the units, and from the origin, of the first. */
static void align(struct clock *clock, const struct clock *first)
{
    double ratio = clock_seconds(clock, 1) / clock_seconds(first, 1);
    double shift = clock->origin * ratio - first->origin;
    shift = clock->counts_months && first->counts_months ? rint(shift) : shift;
    for (size_t row = 0; row < clock->count; row++)
        clock->times[row] = clock->times[row] * ratio + shift;
}

static bool put_in_order(struct call *call, struct recording *recording, struct clock *clock, bool is_overridden)
{
    if (!recording_own_values(call, &clock->times, clock->count, &clock->is_borrowed))
        return false;
    if (clock != recording->clocks)
        align(clock, recording->clocks);
    if (!first_out_of_order(clock, false))
        return true;
    bool is_backwards = clock_runs_backwards(clock);
    size_t row = first_out_of_order(clock, is_backwards);
    if (row && !is_overridden)
        return refuse_order(call, clock, row);
    const double *times = clock->times;
    is_backwards &= times[clock->count - 1] < times[0];
    for (size_t i = 1; row && i < clock->count; i++) /* unordered rows are taken as they stand */
        is_backwards &= times[i] <= times[i - 1];
    if (is_backwards && clock == recording->clocks)
        call_warn(call, "reversed", "The rows came newest first, and were reversed.");
    return !is_backwards || reverse_rows(call, recording, clock);
}

static double step_of(struct grid grid)
{
    return grid.span / grid.steps;
}

/* The grid of the finest series, extended to cover the others. It has no steps if no series has two rows. */
static struct grid common_grid(const struct recording *recording)
{
    struct grid grid = {0};
    double start = INFINITY, end = -INFINITY;
    for (const struct clock *clock = recording->clocks; clock < recording->clocks + recording->clock_count; clock++) {
        start = fmin(start, clock->times[0]);
        end = fmax(end, clock->times[clock->count - 1]);
        if (clock->count < 2)
            continue;
        struct grid own = resample_fit_grid(clock->times, clock->count);
        double ratio = grid.steps == 0 ? 0 : step_of(own) / step_of(grid);
        if (ratio < 1 - SAME_STEP_TOLERANCE || (ratio <= 1 + SAME_STEP_TOLERANCE && own.steps > grid.steps))
            grid = own;
    }
    if (recording->clock_count == 1 || grid.steps == 0)
        return grid;
    double step = step_of(grid);
    double before = rint((grid.origin - start) / step), after = rint((end - grid.origin - grid.span) / step);
    return (struct grid){grid.origin - before * step, grid.span + (before + after) * step, grid.steps + before + after};
}

static bool refuse_sparse(struct call *call, const struct recording *recording, struct grid grid,
                          const struct recorded_channel *channel)
{
    const double *times = channel->clock->times;
    size_t first = 0;
    while (first < channel->count && !isnan(channel->values[first]) &&
           (times[first] - grid.origin) / step_of(grid) < (double)first + 0.5)
        first++;
    call->problem.index = first;
    return call_fail(call, PROBLEM_MISSING_SAMPLE,
                     "At its usual step of %g s, \"%.63s\" should have %.0f samples, but has %zu; the first missing is "
                     "at index %zu. That is too many to fill. %s",
                     clock_seconds(recording->clocks, step_of(grid)), channel->name, grid.steps + 1,
                     channel->count - channel->missing_count, first,
                     recording->clock_count > 1
                         ? "Pick series that cover the same times with channel."
                         : "Send a stretch without long breaks, or give sample_rate to ignore the times.");
}

static bool move_to_grid(struct call *call, struct grid grid, bool is_jittery, struct recorded_channel *channel)
{
    size_t length = (size_t)grid.steps + 1;
    if (!is_jittery && channel->count == length)
        return true;
    double *points = arena_alloc(call->arena, length, sizeof *points);
    if (!points)
        return false;
    (is_jittery ? resample_linear : resample_place)(grid, channel->clock->times, channel->values, channel->count,
                                                    points);
    if (!channel->is_borrowed)
        arena_free(call->arena, channel->values);
    channel->values = points;
    channel->count = length;
    channel->is_borrowed = false;
    channel->missing_count = 0;
    for (size_t i = 0; i < length; i++) {
        channel->missing_count += isnan(points[i]) != 0;
        if (isinf(points[i]))
            return call_fail(call, PROBLEM_BAD_SAMPLE, "The samples are too large to interpolate. Scale them down.");
    }
    return true;
}

static bool resample_all(struct call *call, struct recording *recording, struct grid grid)
{
    struct recorded_channel *channels = recording->channels, *end = channels + recording->channel_count;
    for (const struct recorded_channel *channel = channels; channel < end; channel++)
        if (!(grid.steps + 1 <= 2 * (double)(channel->count - channel->missing_count)))
            return refuse_sparse(call, recording, grid, channel);
    if (!call_check_samples(call, ((size_t)grid.steps + 1) * (recording->pairing ? 1 : recording->channel_count)))
        return false;
    bool is_any_jittery = false;
    for (const struct clock *clock = recording->clocks; clock < recording->clocks + recording->clock_count; clock++) {
        bool is_jittery = resample_jitter(grid, clock->times, clock->count) > RESAMPLE_JITTER_LIMIT;
        is_any_jittery |= is_jittery;
        for (struct recorded_channel *channel = channels; channel < end; channel++)
            if (channel->clock == clock && !move_to_grid(call, grid, is_jittery, channel))
                return false;
    }
    if (is_any_jittery)
        call_warn(call, "resampled",
                  "The times stray from an even step of %g s by more than a tenth of it, so the samples were "
                  "interpolated linearly, which dulls high frequencies. If they were taken evenly, give sample_rate.",
                  clock_seconds(recording->clocks, step_of(grid)));
    return true;
}

static void set_start(struct signal *signal, const struct clock *clock, double start)
{
    signal->start_epoch_s = clock->origin_epoch_s + clock_seconds(clock, start);
    signal->has_start_time = clock->is_absolute && isfinite(signal->start_epoch_s);
}

/* With the rate given, the rows are the samples, whatever their times say. */
static void override_times(struct call *call, const struct clock *clock, struct signal *signal)
{
    set_start(signal, clock, clock->times[0]);
    if (clock->count < 2)
        return;
    if (first_out_of_order(clock, false) ||
        resample_fit_grid(clock->times, clock->count).steps != (double)(clock->count - 1))
        call_warn(
            call, "uneven_time",
            "The times in \"%.63s\" repeat, go back or skip rows, but sample_rate overrides them: the rows were taken "
            "as evenly spaced.",
            clock->name);
}

bool grid_apply(struct call *call, struct recording *recording, struct signal *signal)
{
    bool is_overridden = signal->rate_source == RATE_OPTION;
    bool ignores_times = is_overridden && recording->clock_count == 1;
    for (size_t i = 0; i < recording->clock_count; i++)
        if (!put_in_order(call, recording, &recording->clocks[i], ignores_times))
            return false;

    const struct clock *first = recording->clocks;
    struct grid grid = ignores_times ? (struct grid){0} : common_grid(recording);
    if (grid.steps == 0) {
        override_times(call, first, signal);
    } else {
        double rate_hz = resample_tidy_rate(grid.steps * first->scale.units / (grid.span * first->scale.seconds));
        if (!isnormal(rate_hz) && isfinite(grid.steps))
            return call_fail(call, PROBLEM_BAD_TIME,
                             "The times give no rate that a double can hold. Give sample_rate.");
        if (!resample_all(call, recording, grid))
            return false;
        set_start(signal, first, grid.origin);
        signal->sample_rate_hz = is_overridden ? signal->sample_rate_hz : rate_hz;
        signal->rate_source = is_overridden ? RATE_OPTION : RATE_TIME;
    }
    for (size_t i = 0; i < recording->clock_count; i++) {
        arena_free(call->arena, recording->clocks[i].times);
        recording->clocks[i].times = NULL;
    }
    return true;
}
