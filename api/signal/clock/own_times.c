#include "api/signal/clock/own_times.h"

#include "api/signal/clock/rows.h"
#include "core/time/grid.h"

#include <math.h>

#define MIN_READINGS 8   /* fewer may fall into step by chance */
#define STEADY_SHARE 0.9 /* of its grid that a channel must fill if its readings jitter; scattered ones fill less */

static bool keeps_a_pace(const struct clock *own)
{
    struct clock_steps steps = clock_steps_of(own);
    if (steps.falls || steps.stays)
        return false;
    struct grid grid = grid_fit(own->times, own->count);
    bool is_on_grid = grid_jitter(grid, own->times, own->count) <= GRID_JITTER_LIMIT;
    return (double)own->count >= (is_on_grid ? 0.5 : STEADY_SHARE) * (grid.steps + 1);
}

static double *readings_of(struct call *call, const struct recorded_channel *channel, const double *of_rows)
{
    double *kept = arena_alloc(call->arena, channel->count - channel->missing_count, sizeof *kept);
    for (size_t row = 0, count = 0; kept && row < channel->count; row++)
        if (!isnan(channel->values[row]))
            kept[count++] = of_rows[row];
    return kept;
}

/* A slow column is mostly blank, and keeps a pace of its own. A fuller one counts only if it is even where the rows are
 * not, as when each sensor writes rows of its own. */
static bool separate(struct call *call, struct recorded_channel *channel, bool *is_any_separate)
{
    size_t readings = channel->count - channel->missing_count;
    bool is_mostly_blank = channel->missing_count > readings;
    if (channel->missing_count == 0 || readings < MIN_READINGS || (!is_mostly_blank && channel->clock->is_even))
        return true;
    struct clock own = *channel->clock;
    own.times = readings_of(call, channel, channel->clock->times);
    if (!own.times)
        return false;
    own.count = readings;
    own.is_borrowed = own.has_stated_rate = false;
    own.is_even = grid_is_even(own.times, own.count);
    own.rows = (struct row_locator){0};
    if (!own.is_even && !(is_mostly_blank && keeps_a_pace(&own))) {
        rows_release_times(call, &own);
        return true;
    }
    double *values = readings_of(call, channel, channel->values);
    if (!values || !(channel->clock = arena_alloc(call->arena, 1, sizeof own)))
        return false;
    call_warn(call, "own_times",
              "\"%.63s\" has readings in only %zu of its %zu rows, and was taken at their own times.", channel->name,
              readings, channel->count);
    *channel->clock = own;
    rows_replace_values(call, channel, values, readings);
    *is_any_separate = true;
    return true;
}

bool own_times_separate(struct call *call, struct recording *recording)
{
    if (recording->pairing != PAIRING_NONE || call->options.gaps == GAPS_ERROR || call->options.gaps == GAPS_HOLD)
        return true;
    bool is_any_separate = false;
    for (size_t i = 0; i < recording->channel_count; i++)
        if (!separate(call, &recording->channels[i], &is_any_separate))
            return false;
    return !is_any_separate || rows_relist_clocks(call, recording);
}
