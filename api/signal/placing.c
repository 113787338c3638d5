#include "api/signal/placing.h"

#include "api/advice.h"
#include "api/signal/clock/rows.h"
#include "api/signal/common_grid.h"
#include "api/signal/fill_advice.h"
#include "api/signal/pace.h"
#include "core/base/arrays.h"
#include "core/time/fill.h"
#include "core/time/resample.h"

#include <math.h>

static bool refuse_gaps(struct call *call, const struct recorded_channel *channel, const double *points, size_t length)
{
    size_t first = 0;
    while (!isnan(points[first]))
        first++;
    call->problem.index = first; /* of the grid, which has no lines unless its points are the rows */
    if (channel->clock->is_implied)
        recording_blame_row(call, channel->rows, first);
    call_fail(call, PROBLEM_MISSING_SAMPLE,
              "\"%.63s\" lacks %zu of its %zu samples, first at index %zu. Say gaps=linear or gaps=zero to fill them.",
              channel->name, rows_count_missing(points, length), length, first);
    return advice_add_to_problem(call, ADVICE({OPTION_GAPS, "linear"}));
}

static bool fill(struct call *call, const struct placement *placement, double *points)
{
    size_t length = (size_t)placement->grid.steps + 1;
    struct timed_values on_grid = {NULL, points, length};
    switch (call->options.gaps) {
    case GAPS_CUBIC:
        return fill_spline(call->arena, placement->grid, placement->is_jittery ? placement->readings : on_grid, points);
    case GAPS_HOLD:
        if (placement->is_jittery)
            fill_held_means(placement->grid, placement->readings, points);
        else
            fill_hold(points, length);
        return true;
    case GAPS_ZERO:
        fill_zero(points, length);
        return true;
    default:
        fill_linear(points, length);
        return true;
    }
}

static bool check_finite(struct call *call, const double *points, size_t length)
{
    return array_is_finite(points, length) ||
           call_fail(call, PROBLEM_BAD_SAMPLE, "The samples are too large to interpolate. Scale them down.");
}

static bool place(struct call *call, struct fill_report *report, struct grid grid, struct recorded_channel *channel)
{
    const struct clock *clock = channel->clock;
    size_t length = (size_t)grid.steps + 1;
    struct grid ends = grid_through_ends(clock->times, clock->count);
    bool is_own_grid =
        clock->is_even && ends.origin == grid.origin && ends.span == grid.span && ends.steps == grid.steps;
    bool is_jittery =
        !is_own_grid && grid.steps > 0 && grid_jitter(grid, clock->times, clock->count) > GRID_JITTER_LIMIT;
    if (!is_jittery && channel->count == length && channel->missing_count == 0)
        return true;
    double *points = arena_alloc(call->arena, length, sizeof *points);
    if (!points)
        return false;
    (is_jittery ? grid_interpolate : grid_place)(grid, clock->times, channel->values, channel->count, points);
    struct placement placement = {
        channel, grid, {clock->times, channel->values, channel->count}, is_jittery, rows_count_missing(points, length),
        points};
    if (placement.missing_count && call->options.gaps == GAPS_ERROR)
        return refuse_gaps(call, channel, points, length);
    if (!fill(call, &placement, points) || !check_finite(call, points, length) ||
        !fill_advice_note(call, report, &placement))
        return false;
    rows_replace_values(call, channel, points, length);
    channel->filled_count = placement.missing_count;
    return true;
}

static bool resample_channel(struct call *call, struct recorded_channel *channel, struct resample_layout layout)
{
    double *points = call_check_work(call, resample_work(channel->count, layout.count))
                         ? arena_alloc(call->arena, layout.count, sizeof *points)
                         : NULL;
    if (!points || !resample_even(call->arena, channel->values, channel->count, layout, points))
        return false;
    rows_replace_values(call, channel, points, layout.count);
    if (channel->missing_count && channel->missing_count < channel->count)
        fill_linear(points, layout.count);
    channel->missing_count = 0;
    return check_finite(call, points, layout.count);
}

/* Straight lines between the readings of a much slower channel would lower its tones and mirror them. So it is made
 * whole on its own grid, and then resampled. */
static bool place_slow(struct call *call, struct fill_report *report, struct grid grid,
                       struct recorded_channel *channel)
{
    struct grid own = common_grid_of_clock(channel->clock);
    size_t readings = channel->count - channel->missing_count, length = (size_t)grid.steps + 1;
    struct resample_layout layout = {grid_position(own, grid.origin), grid_step(grid) / grid_step(own), length};
    if (!place(call, report, own, channel) || !resample_channel(call, channel, layout))
        return false;
    channel->filled_count = length - readings;
    double own_rate_hz = 1 / clock_seconds(channel->clock, grid_step(own));
    call_warn(call, "resampled",
              "\"%.63s\" was read at %g Hz, and was resampled to the rate of the others. It holds nothing above %g Hz.",
              channel->name, own_rate_hz, own_rate_hz / 2);
    return true;
}

static size_t signal_channels_of(const struct recording *recording)
{
    return recording->pairing == PAIRING_NONE ? recording->channel_count : 1;
}

bool placing_apply(struct call *call, struct recording *recording, struct signal *signal)
{
    struct grid grid;
    if (!common_grid_choose(call, recording, &grid))
        return false;
    if (!pace_take_grid(call, signal, recording->clocks, grid) ||
        !call_check_samples(call, ((size_t)grid.steps + 1) * signal_channels_of(recording)))
        return false;
    struct fill_report report = {0};
    for (size_t i = 0; i < recording->channel_count; i++) {
        struct recorded_channel *channel = &recording->channels[i];
        bool is_slow = call->options.gaps != GAPS_HOLD && !common_grid_is_filled(grid, channel);
        if (!(is_slow ? place_slow : place)(call, &report, grid, channel))
            return false;
    }
    return true;
}

bool placing_resample(struct call *call, struct recording *recording, struct signal *signal)
{
    double rate_hz = call->options.resample_hz, step = signal->sample_rate_hz / rate_hz;
    if (signal->rate_source == RATE_DEFAULT)
        return call_fail_option(call, OPTION_RESAMPLE, "resample needs the samples' own rate. Give sample_rate too.");
    if (fabs(step - 1) < 1e-12)
        return true;
    /* As many samples as start within the input's duration, as scipy.signal.resample_poly gives. */
    size_t old_length = recording->channels[0].count;
    double length = ceil((double)old_length / step * (1 - 1e-12));
    if (!(length >= 2))
        return call_fail_option(call, OPTION_RESAMPLE,
                                "At %g Hz, the %g s of the recording leave under two samples. Give a higher resample.",
                                rate_hz, (double)old_length / signal->sample_rate_hz);
    if (!call_check_samples(call, (size_t)fmin(length * (double)signal_channels_of(recording), 0x1p62)))
        return false;
    for (size_t i = 0; i < recording->channel_count; i++) {
        struct recorded_channel *channel = &recording->channels[i];
        if (!resample_channel(call, channel, (struct resample_layout){0, step, (size_t)length}))
            return false;
        channel->filled_count = (size_t)rint((double)channel->filled_count * length / (double)old_length);
    }
    signal->sample_rate_hz = rate_hz;
    signal->rate_source = RATE_OPTION;
    return true;
}
