#include "api/signal/pace.h"

#include "api/signal/clock/override.h"

#include <math.h>

void pace_start_at(struct signal *signal, const struct clock *clock, double time)
{
    signal->start_epoch_s = clock->origin_epoch_s + clock_seconds(clock, time);
    signal->has_start_time = clock->is_absolute && isfinite(signal->start_epoch_s);
}

bool pace_take_grid(struct call *call, struct signal *signal, const struct clock *clock, struct grid grid)
{
    pace_start_at(signal, clock, grid.origin);
    if (grid.steps == 0 || (clock->is_implied && grid.steps == grid.span))
        return true;
    double rate_hz = grid_tidy_rate(grid.steps * clock->scale.units / (grid.span * clock->scale.seconds));
    if (!isnormal(rate_hz) || rate_hz < 0)
        return call_fail(call, PROBLEM_BAD_TIME, "The times give no rate that a double can hold. Give sample_rate.");
    if (fabs(clock->evened_rate_hz / rate_hz - 1) < 1e-6) /* which the times only round */
        rate_hz = clock->evened_rate_hz;
    if (signal->rate_source == RATE_OPTION && !clock->is_implied) {
        override_check_rate(call, clock, rate_hz);
        return true;
    }
    signal->sample_rate_hz = rate_hz;
    if (!clock->is_implied)
        signal->rate_source = clock->has_stated_rate ? RATE_HEADER : RATE_TIME;
    return true;
}

struct clock pace_row_clock(const struct signal *signal)
{
    return (struct clock){.name = "rows",
                          .scale = {1, signal->sample_rate_hz},
                          .is_absolute = signal->has_start_time,
                          .origin_epoch_s = signal->start_epoch_s,
                          .is_even = true,
                          .is_implied = true};
}
