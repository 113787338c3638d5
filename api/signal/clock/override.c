#include "api/signal/clock/override.h"

#include "api/signal/clock/mend.h"
#include "api/signal/clock/rows.h"
#include "api/signal/pace.h"
#include "core/time/rough.h"

#include <math.h>

#define RATE_TOLERANCE 0.01

void override_check_rate(struct call *call, const struct clock *clock, double stamps_rate_hz)
{
    double asked_hz = call->options.sample_rate_hz;
    /* Numbers whose unit had to be guessed contradict nothing. */
    if (!clock->is_unit_guessed && isfinite(stamps_rate_hz) && fabs(asked_hz / stamps_rate_hz - 1) > RATE_TOLERANCE)
        call_warn(call, "rate_conflict",
                  "sample_rate is %g Hz, but the times in \"%.63s\" say %g Hz, so every frequency is %.4g times what "
                  "they would give. Leave out sample_rate to go by the times.",
                  asked_hz, clock->name, stamps_rate_hz, asked_hz / stamps_rate_hz);
}

static void compare_with_stamps(struct call *call, const struct clock *clock)
{
    const double *times = clock->times;
    struct clock_steps steps = clock_steps_of(clock);
    bool rises_strictly = !steps.falls && !steps.stays;
    struct grid grid = (rises_strictly ? grid_fit : grid_through_ends)(times, clock->count);
    if (!rises_strictly || grid.steps != (double)(clock->count - 1)) {
        call_warn(call, "uneven_time",
                  "The times in \"%.63s\" repeat, go back or skip rows, but sample_rate overrides them: the rows were "
                  "taken as evenly spaced.",
                  clock->name);
        if (rough_is_rounded_line(times, clock->count, rough_resolution(times, clock->count, 1)))
            grid = grid_through_ends(times, clock->count);
        else if (!rises_strictly || grid_jitter(grid, times, clock->count) > GRID_JITTER_LIMIT)
            return; /* they have no rate to compare */
    }
    override_check_rate(call, clock, 1 / clock_seconds(clock, grid_step(grid)));
}

bool override_clock(struct call *call, struct recording *recording, struct signal *signal)
{
    struct clock *clock = recording->clocks;
    if (!mend_direction(call, recording, clock))
        return false;
    pace_start_at(signal, clock, clock->times[0]);
    if (clock->count > 1)
        compare_with_stamps(call, clock);
    rows_release_times(call, clock);
    recording->clock_count = 0;
    for (size_t i = 0; i < recording->channel_count; i++)
        recording->channels[i].clock = NULL;
    return true;
}
