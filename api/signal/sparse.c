#include "api/signal/sparse.h"

#include "api/advice.h"
#include "api/signal/common_grid.h"
#include "api/signal/uneven.h"

#include <math.h>

#define BREAK_STEPS 16 /* a longer spacing ends a stretch */
/* A stretch with this share of the rows is the recording, and the rest are stray stamps, such as those of a clock that
 * had not been set. Where nothing can be fitted, a smaller stretch is still the best answer. */
#define WHOLE_SHARE 0.9
#define FAIR_SHARE 0.2
#define MIN_FITTED_READINGS 16

struct run {
    size_t first, end;
};

static struct run find_longest_run(const struct clock *clock, double step)
{
    struct run longest = {0};
    for (size_t first = 0, end = 1; first < clock->count; first = end++) {
        while (end < clock->count && clock->times[end] - clock->times[end - 1] <= BREAK_STEPS * step)
            end++;
        longest = end - first > longest.end - longest.first ? (struct run){first, end} : longest;
    }
    return longest;
}

/* Gives the problem the stretch as its advice, if that is full enough and holds `least_share` of the rows. */
static bool advise_stretch(struct call *call, const struct recording *recording, const struct recorded_channel *channel,
                           double least_share)
{
    const struct clock *clock = channel->clock;
    if (option_given(&call->options, OPTION_T_MIN) || option_given(&call->options, OPTION_T_MAX) || clock->count < 2)
        return false;
    double step = grid_step(common_grid_of_clock(clock)), start = INFINITY;
    struct run run = find_longest_run(clock, step);
    double rows = (double)(run.end - run.first), from = clock->times[run.first], to = clock->times[run.end - 1];
    bool is_full = (to - from) / step + 1 <= 2 * (rows - (double)channel->missing_count);
    if (rows < 2 || !is_full || rows + 1 < least_share * (double)clock->count)
        return false;
    for (size_t i = 0; i < recording->clock_count; i++)
        start = fmin(start, recording->clocks[i].times[0]);
    struct advice_number t_min = advice_number(clock_seconds(clock, fmax(from - start - step / 2, 0)));
    struct advice_number t_max = advice_number(clock_seconds(clock, to - start + step / 2));
    advice_add_to_problem(call, ADVICE({OPTION_T_MIN, t_min.text}, {OPTION_T_MAX, t_max.text}));
    return true;
}

static const struct recorded_channel *find_fullest_unfit(const struct recording *recording, struct grid grid)
{
    const struct recorded_channel *channels = recording->channels, *fullest = NULL;
    for (const struct recorded_channel *channel = channels; channel < channels + recording->channel_count; channel++) {
        bool is_fuller = !fullest || channel->count - channel->missing_count > fullest->count - fullest->missing_count;
        fullest = is_fuller && !common_grid_is_filled(grid, channel) ? channel : fullest;
    }
    return fullest ? fullest : channels;
}

static size_t first_missing_point(const struct recorded_channel *channel, struct grid grid)
{
    size_t point = 0;
    while (point < channel->count && !isnan(channel->values[point]) &&
           grid_position(grid, channel->clock->times[point]) < (double)point + 0.5)
        point++;
    return point;
}

bool sparse_refuse(struct call *call, const struct recording *recording, struct grid grid)
{
    const struct recorded_channel *channel = find_fullest_unfit(recording, grid);
    size_t first = first_missing_point(channel, grid), readings = channel->count - channel->missing_count;
    bool can_fit = uneven_is_possible(call);
    call->problem.index = first;
    if (channel->clock->is_implied)
        recording_blame_row(call, channel->rows, first);
    call_fail(call, PROBLEM_MISSING_SAMPLE,
              "At its usual step of %g s, \"%.63s\" should have %.0f samples, but has only %zu. That is too many to "
              "fill; the first missing is at index %zu. Pick a full stretch with t_min and t_max, or say gaps=hold if "
              "each value stands until the next. %s the samples that exist, at their own times.",
              clock_seconds(channel->clock, grid_step(grid)), channel->name, grid.steps + 1, readings, first,
              can_fit ? "gaps=fit uses" : "On /spectrum, gaps=fit uses");
    if (recording->pairing != PAIRING_NONE && recording->clock_count > 1)
        return false; /* no option brings the parts of a complex sample together */
    if (advise_stretch(call, recording, channel, can_fit ? WHOLE_SHARE : FAIR_SHARE) || readings < 3)
        return false;
    struct advice_number f_max;
    return advice_add_to_problem(call, can_fit ? uneven_advice(call, channel->clock, grid, &f_max)
                                               : ADVICE({OPTION_GAPS, "hold"}));
}

bool sparse_skip(struct call *call, const struct recorded_channel *channel, bool is_short_lived)
{
    size_t readings = channel->count - channel->missing_count;
    bool may_fit = !is_short_lived && readings >= MIN_FITTED_READINGS && uneven_is_possible(call);
    if (may_fit && advice_choose(call, ADVICE({OPTION_GAPS, "fit"}),
                                 "\"%.100s\" has too few readings for an even grid.", channel->name))
        return advice_start_again(call);
    call_warn(call, "skipped_series", "\"%.100s\" was skipped: its %zu reading%s %s. %s", channel->name, readings,
              readings == 1 ? "" : "s",
              is_short_lived ? "would cover under half of the others' time" : "would fill under half of an even grid",
              may_fit ? "gaps=fit takes it at its own times." : "Name it alone with channel to analyse it by itself.");
    if (may_fit)
        advice_add_to_warning(call, ADVICE({OPTION_GAPS, "fit"}));
    return true;
}
