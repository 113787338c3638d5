#include "api/signal/uneven.h"

#include "api/routes/table.h"
#include "api/signal/clock/rows.h"
#include "api/signal/common_grid.h"
#include "api/signal/pace.h"
#include "core/base/common.h"
#include "core/time/calendar.h"

#include <math.h>

#define MIN_READINGS 3 /* as many as a tone and a constant have unknowns */

/* Any times lie on the grid of their last digit, or near enough to a fine one. It counts only if it is this full, and
 * fits them this well. */
#define MOST_STEPS_PER_READING 32
#define SPARSE_GRID_JITTER_LIMIT 0.01

/* NULL if there is none. */
static const char *find_obstacle(const struct call *call)
{
    static const enum option_id needs_grid[] = {OPTION_RESAMPLE, OPTION_ENVELOPE};
    if (!(call->request->route->option_groups & (GROUP_SPECTRUM | GROUP_SIGNAL)))
        return call->request->route->path;
    for (size_t i = 0; i < COUNT_OF(needs_grid); i++)
        if (option_given(&call->options, needs_grid[i]))
            return option_name(needs_grid[i]);
    return call->options.average != AVERAGE_MEAN ? "an average other than the mean" : NULL;
}

bool uneven_is_possible(const struct call *call)
{
    return !find_obstacle(call);
}

bool uneven_check_options(struct call *call)
{
    const char *obstacle = call->options.gaps == GAPS_FIT ? find_obstacle(call) : NULL;
    return !obstacle || call_fail_option(call, OPTION_GAPS,
                                         "gaps=fit gives a plain /spectrum of uneven samples, but %s needs them on an "
                                         "even grid. Say gaps=linear, gaps=cubic or gaps=hold instead.",
                                         obstacle);
}

/* A complex sample needs both of its parts. */
static bool has_reading(const struct recording *recording, const struct recorded_channel *channel, size_t row)
{
    if (recording->pairing == PAIRING_NONE)
        return !isnan(channel->values[row]);
    return !isnan(recording->channels[0].values[row]) && !isnan(recording->channels[1].values[row]);
}

static size_t count_readings(const struct recording *recording, const struct recorded_channel *channel)
{
    size_t count = 0;
    for (size_t row = 0; row < channel->count; row++)
        count += has_reading(recording, channel, row);
    return count;
}

static bool skip_unfit(struct call *call, struct recording *recording)
{
    size_t kept = 0;
    for (size_t i = 0; i < recording->channel_count; i++) {
        const struct recorded_channel *channel = &recording->channels[i];
        if (count_readings(recording, channel) >= MIN_READINGS)
            recording->channels[kept++] = *channel;
        else
            call_warn(call, "skipped_series", "\"%.100s\" was skipped: it has under %d readings to fit.", channel->name,
                      MIN_READINGS);
    }
    if (kept == 0)
        return call_fail(call, PROBLEM_MISSING_SAMPLE, "gaps=fit needs at least %d readings. Send more.", MIN_READINGS);
    recording->channel_count = kept;
    return rows_relist_clocks(call, recording);
}

/* Where most of a grid is missing, its step is not the usual one but the shortest. */
static struct grid grid_of_shortest_step(const struct clock *clock)
{
    double shortest = INFINITY, span = clock->times[clock->count - 1] - clock->times[0];
    for (size_t i = 1; i < clock->count; i++) {
        double step = clock->times[i] - clock->times[i - 1];
        shortest = step < shortest ? step : shortest;
    }
    /* The mean of the shortest steps loses the rounding of their stamps. */
    double sum = 0, count = 0;
    for (size_t i = 1; i < clock->count; i++) {
        double step = clock->times[i] - clock->times[i - 1];
        sum += step < 1.5 * shortest ? step : 0;
        count += step < 1.5 * shortest;
    }
    return (struct grid){clock->times[0], span, round(span * count / sum)};
}

/* That of the grid, if the times lie on one; or else the mean. */
static struct grid pace_of(const struct clock *clock)
{
    struct grid grid = common_grid_of_clock(clock);
    bool is_on_grid = clock->is_even || grid_jitter(grid, clock->times, clock->count) <= GRID_JITTER_LIMIT;
    if (is_on_grid)
        return grid;
    grid = grid_of_shortest_step(clock);
    is_on_grid = grid.steps <= MOST_STEPS_PER_READING * (double)clock->count &&
                 grid_jitter(grid, clock->times, clock->count) <= SPARSE_GRID_JITTER_LIMIT;
    return is_on_grid ? grid : grid_through_ends(clock->times, clock->count);
}

/* Gaps among jittered times lower their mean rate, and a fit would stop at half of that, short of what they can show.
 * Where the usual step is far finer still, as a simulator's is, it says nothing of the signal. */
struct advice uneven_advice(const struct call *call, const struct clock *clock, struct grid grid,
                            struct advice_number *f_max)
{
    const double least_ratio = 1.05, greatest_ratio = 8;
    double ratio = grid_step(pace_of(clock)) / grid_step(grid);
    bool is_range_open = option_applies(OPTION_F_MAX, call->request->route) &&
                         !option_given(&call->options, OPTION_F_MAX) && !option_given(&call->options, OPTION_F_MIN) &&
                         !option_given(&call->options, OPTION_SAMPLE_RATE);
    if (!is_range_open || !(ratio > least_ratio && ratio < greatest_ratio))
        return ADVICE({OPTION_GAPS, "fit"});
    *f_max = advice_number(0.5 / clock_seconds(clock, grid_step(grid)));
    return ADVICE({OPTION_GAPS, "fit"}, {OPTION_F_MAX, f_max->text});
}

/* Occasional observations, as of a star, are often further apart than the cycle that they are meant to show. Unlike a
 * grid they can show it, but a range that stops short of it lists its echo instead. */
static void warn_of_short_range(struct call *call, const struct clock *clock, struct grid pace)
{
    const double least_step_s = 6 * HOUR_S, suggested_ratio = 20;
    double step_s = clock_seconds(clock, grid_step(pace));
    bool is_range_open = option_applies(OPTION_F_MAX, call->request->route) &&
                         !option_given(&call->options, OPTION_SAMPLE_RATE) &&
                         (!option_given(&call->options, OPTION_F_MAX) || advice_may_choose(call, OPTION_F_MAX));
    if (is_range_open && step_s >= least_step_s && grid_jitter(pace, clock->times, clock->count) > GRID_JITTER_LIMIT)
        call_warn(call, "possible_alias",
                  "The readings are scattered, %.3g days apart on average, and the spectrum stops near half that "
                  "rate. If there may be a faster cycle, a peak may be its echo: raise f_max, say to %.2g.",
                  step_s / DAY_S, suggested_ratio * 0.5 / step_s);
}

static bool gather_channel(struct call *call, const struct recording *recording, const struct recorded_channel *from,
                           struct grid seconds, struct recorded_channel *to)
{
    size_t count = count_readings(recording, from);
    *to = (struct recorded_channel){from->name, from->unit, arena_alloc(call->arena, count, sizeof(double)), count,
                                    .clock = arena_alloc(call->arena, 1, sizeof(struct clock))};
    double *times_s = arena_alloc(call->arena, count, sizeof *times_s);
    if (!to->values || !to->clock || !times_s)
        return false;
    for (size_t row = 0, kept = 0; row < from->count; row++)
        if (has_reading(recording, from, row)) {
            to->values[kept] = from->values[row];
            times_s[kept++] = grid_position(seconds, from->clock->times[row]);
        }
    *to->clock = (struct clock){.times = times_s, .count = count, .scale = {1, 1}};
    return true;
}

bool uneven_gather(struct call *call, struct recording *recording, struct signal *signal)
{
    if (!skip_unfit(call, recording))
        return false;
    const struct clock *finest = recording->clocks;
    struct grid pace = pace_of(finest);
    double start = finest->times[0];
    for (const struct clock *clock = finest + 1; clock < recording->clocks + recording->clock_count; clock++) {
        struct grid own = pace_of(clock);
        start = fmin(start, clock->times[0]);
        if (grid_step(own) < grid_step(pace)) {
            finest = clock;
            pace = own;
        }
    }
    struct recorded_channel *gathered = arena_alloc(call->arena, recording->channel_count, sizeof *gathered);
    if (!gathered || !pace_take_grid(call, signal, finest, (struct grid){start, pace.span, pace.steps}))
        return false;
    warn_of_short_range(call, finest, pace);
    /* A grid with a point for each second, as the signal's rate has them. */
    struct grid seconds = {start, pace.span, pace.steps / signal->sample_rate_hz};
    for (size_t i = 0; i < recording->channel_count; i++)
        if (!gather_channel(call, recording, &recording->channels[i], seconds, &gathered[i]))
            return false;
    for (size_t i = 0; i < recording->channel_count; i++)
        if (!recording->channels[i].is_borrowed)
            arena_free(call->arena, recording->channels[i].values);
    recording->channels = gathered;
    signal->is_uneven = true;
    return true;
}
