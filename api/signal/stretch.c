#include "api/signal/stretch.h"

#include "api/decode/time/date.h"
#include "api/decode/time/time_names.h"
#include "api/options/quantity.h"
#include "api/signal/clock/rows.h"
#include "api/signal/pace.h"
#include "core/base/common.h"
#include "core/time/grid.h"

#include <stdio.h>

#define ROUNDING_STEPS 1e-4 /* a sample this near a bound is on it */
/* Months and years are counted as equally long, which puts their first days this far off. */
#define CALENDAR_SLACK_S (4 * DAY_S)

/* One end of the stretch. */
struct bound {
    enum {
        BOUND_FROM_START,
        BOUND_FROM_END,
        BOUND_AT_DATE
    } kind;
    double seconds;
};

/* The time that a recording covers, on the scale of its clocks. The end is a step after its last row. */
struct extent {
    double start, end, step;
    struct clock scale; /* only for its unit and origin */
};

struct row_span {
    size_t first, end;
};

/* "90", "-1.5", "250ms", "-2 h" */
static bool read_duration(const char *text, double *seconds)
{
    size_t number_bytes = strlen(text);
    while (number_bytes > 0 && (is_letter(text[number_bytes - 1]) || text[number_bytes - 1] & 0x80))
        number_bytes--;
    char number[64];
    enum time_unit unit = TIME_S;
    if (number_bytes >= sizeof number || (text[number_bytes] && !time_unit_read(span_of(text + number_bytes), &unit)))
        return false;
    snprintf(number, sizeof number, "%.*s", (int)number_bytes, text);
    if (!quantity_read_number(number, seconds))
        return false;
    *seconds = *seconds * time_unit_scale(unit).seconds / time_unit_scale(unit).units;
    return true;
}

static bool read_date(const char *text, double *epoch_s)
{
    struct cell cell;
    if (!date_read(span_trim(span_of(text)), &cell) || cell.kind != CELL_DATE || cell.provisional ||
        cell.date_traits & DATE_LACKS_YEAR)
        return false;
    *epoch_s = cell.value + cell.remainder;
    return true;
}

static bool parse_bound(const char *text, struct bound *bound)
{
    *bound = (struct bound){.kind = BOUND_AT_DATE};
    if (read_date(text, &bound->seconds))
        return true;
    bool is_duration = read_duration(text, &bound->seconds);
    bound->kind = bound->seconds < 0 ? BOUND_FROM_END : BOUND_FROM_START;
    return is_duration;
}

double stretch_tail_s(const struct call *call)
{
    const struct options *options = &call->options;
    struct bound from, to;
    if (!option_given(options, OPTION_T_MIN) || !parse_bound(options->t_min, &from) || from.kind != BOUND_FROM_END)
        return 0;
    bool needs_start =
        option_given(options, OPTION_T_MAX) && parse_bound(options->t_max, &to) && to.kind == BOUND_FROM_START;
    return needs_start ? 0 : -from.seconds;
}

/* Leaves `*time` as it is if the option is not given. */
static bool locate(struct call *call, enum option_id id, const char *text, const struct extent *extent, double *time)
{
    struct bound bound;
    if (!option_given(&call->options, id))
        return true;
    if (!parse_bound(text, &bound))
        return call_fail_option(call, id,
                                "%s must be seconds from the first sample, seconds back from the end such as -10, or a "
                                "date such as 2024-05-31T12:00:00Z, not \"%.60s\". In a URL, write + as %%2B.",
                                option_name(id), text);
    const struct clock *scale = &extent->scale;
    if (bound.kind == BOUND_AT_DATE && !scale->is_absolute)
        return call_fail_option(
            call, id, "%s is a date, but the samples have none. Give seconds from the first sample.", option_name(id));
    double unit_s = clock_seconds(scale, 1);
    if (bound.kind == BOUND_AT_DATE)
        *time = (bound.seconds - scale->origin_epoch_s - (unit_s >= MONTH_S ? CALENDAR_SLACK_S : 0)) / unit_s;
    else
        *time = (bound.kind == BOUND_FROM_END ? extent->end : extent->start) + bound.seconds / unit_s;
    return true;
}

/* Of the last few rows, which are unlikely to hold a gap. */
static double final_step(const struct clock *clock)
{
    const size_t rows = 8;
    double step = INFINITY;
    for (size_t row = clock->count - min_size(rows, clock->count - 1); row < clock->count; row++)
        if (clock->times[row] > clock->times[row - 1])
            step = fmin(step, clock->times[row] - clock->times[row - 1]);
    double mean_step = clock->count > 1 ? grid_step(grid_through_ends(clock->times, clock->count)) : 0;
    return clock->is_even ? mean_step : fmin(step, mean_step);
}

static struct extent extent_of(const struct recording *recording, const struct signal *signal)
{
    if (recording->clock_count == 0)
        return (struct extent){0, (double)recording->channels[0].count, 1, pace_row_clock(signal)};
    struct extent extent = {INFINITY, -INFINITY, 0, recording->clocks[0]};
    for (const struct clock *clock = recording->clocks; clock < recording->clocks + recording->clock_count; clock++) {
        extent.start = fmin(extent.start, clock->times[0]);
        extent.end = fmax(extent.end, clock->times[clock->count - 1]);
        double step = final_step(clock);
        extent.step = step > 0 && (extent.step == 0 || step < extent.step) ? step : extent.step;
    }
    extent.end += extent.step;
    return extent;
}

static size_t first_point_from(double position, size_t count)
{
    return (size_t)fmin(fmax(ceil(position - ROUNDING_STEPS), 0), (double)count);
}

/* An even clock goes by its grid, so that a little jitter does not change how many samples a second holds. */
static size_t first_row_from(const struct clock *clock, double time, double step)
{
    if (clock->is_even && clock->count > 1)
        return first_point_from(grid_position(grid_through_ends(clock->times, clock->count), time), clock->count);
    size_t row = 0;
    while (row < clock->count && clock->times[row] < time - ROUNDING_STEPS * step)
        row++;
    return row;
}

static struct row_span rows_between(const struct recorded_channel *channel, double from, double to, double step)
{
    if (!channel->clock)
        return (struct row_span){first_point_from(from, channel->count), first_point_from(to, channel->count)};
    return (struct row_span){first_row_from(channel->clock, from, step), first_row_from(channel->clock, to, step)};
}

/* What starts inside a block can no longer be freed alone, so it counts as borrowed. */
static void cut_channel(struct recorded_channel *channel, struct row_span rows)
{
    channel->count = rows.end > rows.first ? rows.end - rows.first : 0;
    if (channel->values && channel->count && rows.first) {
        channel->values += rows.first;
        channel->is_borrowed = true;
        channel->rows = (struct row_locator){0};
    }
    if (channel->missing_count)
        channel->missing_count = rows_count_missing(channel->values, channel->count);
}

static void cut_clock(struct clock *clock, double from, double to, double step)
{
    size_t first = first_row_from(clock, from, step), end = first_row_from(clock, to, step);
    clock->count = end > first ? end - first : 0;
    clock->times += first;
    clock->is_borrowed |= first > 0;
    clock->is_even = clock->count == 0 || clock->is_even || grid_is_even(clock->times, clock->count);
}

static bool refuse_empty(struct call *call, const struct extent *extent)
{
    call_blame_option(call, option_given(&call->options, OPTION_T_MIN) ? OPTION_T_MIN : OPTION_T_MAX);
    return call_fail(call, PROBLEM_NO_SAMPLES,
                     "No sample lies from t_min to t_max. The recording is %g s long, and they count seconds from its "
                     "first sample, or back from its end if negative.",
                     clock_seconds(&extent->scale, extent->end - extent->start));
}

bool stretch_cut(struct call *call, struct recording *recording, struct signal *signal)
{
    const struct options *options = &call->options;
    if (!option_given(options, OPTION_T_MIN) && !option_given(options, OPTION_T_MAX))
        return true;
    struct extent extent = extent_of(recording, signal);
    double from = -INFINITY, to = INFINITY;
    if (!locate(call, OPTION_T_MIN, options->t_min, &extent, &from) ||
        !locate(call, OPTION_T_MAX, options->t_max, &extent, &to))
        return false;
    if (!(from < to))
        return call_fail_option(call, OPTION_T_MAX, "t_max must come after t_min. The recording is %g s long.",
                                clock_seconds(&extent.scale, extent.end - extent.start));
    if (recording->clock_count == 0) {
        size_t first = first_point_from(from, recording->channels[0].count);
        recording->excerpt.first += first;
        pace_start_at(signal, &extent.scale, (double)first);
    }
    for (size_t i = 0; i < recording->channel_count; i++)
        cut_channel(&recording->channels[i], rows_between(&recording->channels[i], from, to, extent.step));
    for (size_t i = 0; i < recording->clock_count; i++)
        cut_clock(&recording->clocks[i], from, to, extent.step);
    return rows_skip_empty_channels(call, recording, "has no reading from t_min to t_max") ||
           refuse_empty(call, &extent);
}
