#include "api/signal/clock/mend.h"

#include "api/signal/clock/jumps.h"
#include "api/signal/clock/rows.h"
#include "core/time/grid.h"

#include <math.h>

/* Stamps that fall further behind than this many mean steps are not merely rough. */
#define ROUGH_LAG_STEPS 8

static bool reverse(struct call *call, struct recording *recording, struct clock *clock)
{
    if (clock == recording->clocks)
        call_warn(call, "reversed", "The rows came newest first, and were reversed.");
    return rows_reverse(call, recording, clock);
}

bool mend_direction(struct call *call, struct recording *recording, struct clock *clock)
{
    struct clock_steps steps = clock_steps_of(clock);
    return steps.rises || !steps.falls || reverse(call, recording, clock);
}

static bool refuse_disorder(struct call *call, const struct clock *clock)
{
    bool has_falls = clock_steps_of(clock).falls;
    size_t row = 1;
    while (has_falls ? clock->times[row] >= clock->times[row - 1] : clock->times[row] > clock->times[row - 1])
        row++;
    return call_fail(call, PROBLEM_BAD_TIME, "The time in \"%.63s\"%s%.60s on %s %s", clock->name,
                     clock->series_name ? " of " : "", clock->series_name ? clock->series_name : "",
                     recording_blame_row(call, clock->rows, clock->is_reversed ? clock->count - row : row).text,
                     has_falls ? "goes back over times that other rows have. If the rows hold several series, name the "
                                 "column that tells them apart with group_by. If the clock was reset, pick one run "
                                 "with first_row and last_row. If this is not the time, name another time_column."
                               : "repeats the one before. If the rows hold several series, name the column that tells "
                                 "them apart with group_by. If the times are only too coarse, give sample_rate.");
}

static bool are_twins(const struct recording *recording, const struct clock *clock, size_t row, size_t other)
{
    for (size_t i = 0; i < recording->channel_count; i++) {
        const double *values = recording->channels[i].values;
        bool differs = recording->channels[i].clock == clock && values[row] != values[other] &&
                       !(isnan(values[row]) && isnan(values[other]));
        if (differs)
            return false;
    }
    return true;
}

/* What sorting the rows would give. */
struct sorting {
    size_t *order;   /* of the rows with distinct times */
    double *times;   /* the same */
    size_t count;    /* the same */
    size_t clashes;  /* rows that share a time with one that holds other values */
    bool is_on_grid; /* perhaps with gaps */
};

static bool try_sorting(struct call *call, const struct recording *recording, const struct clock *clock,
                        struct sorting *sorting)
{
    size_t *order = rows_sorted_order(call, clock), count = 0, clashes = 0;
    double *times = arena_alloc(call->arena, clock->count, sizeof *times);
    if (!order || !times)
        return false;
    for (size_t i = 0; i < clock->count; i++) {
        if (count && clock->times[order[i]] == times[count - 1]) {
            clashes += !are_twins(recording, clock, order[i], order[count - 1]);
        } else {
            order[count] = order[i];
            times[count++] = clock->times[order[i]];
        }
    }
    *sorting = (struct sorting){order, times, count, .clashes = clashes};
    if (count > 1 && !clashes) {
        struct grid grid = grid_fit(times, count);
        sorting->is_on_grid = grid_jitter(grid, times, count) <= GRID_JITTER_LIMIT;
    }
    return true;
}

/* Jitter or a small correction makes a clock stumble, but it is soon past where it was. */
static bool is_merely_rough(const struct clock *clock)
{
    double mean_step = grid_step(grid_through_ends(clock->times, clock->count)), latest = clock->times[0];
    double tolerance = fmin(ROUGH_LAG_STEPS, (double)clock->count / ROUGH_LAG_STEPS) * mean_step;
    for (size_t row = 1; row < clock->count; row++) {
        latest = fmax(latest, clock->times[row]);
        if (latest - clock->times[row] > tolerance)
            return false;
    }
    return mean_step > 0;
}

/* Several series end to end, or a clock that was reset, cover the same time again and again, so their rows would
 * interleave. Blocks that are only out of order stay whole. */
static bool do_blocks_stay_whole(const struct sorting *sorting, const struct clock *clock)
{
    size_t seams = 0;
    for (size_t i = 1; i < sorting->count; i++)
        seams += sorting->order[i] < sorting->order[i - 1];
    return seams <= 2 * clock_steps_of(clock).falls + 1;
}

static bool use_sorting(struct call *call, struct recording *recording, struct clock *clock,
                        const struct sorting *sorting)
{
    if (clock_steps_of(clock).falls)
        call_warn(call, "sorted", "The rows were not in the order of \"%.63s\", and were sorted.", clock->name);
    if (sorting->clashes) { /* stamps that repeat within their blocks are left for `timing` */
        size_t *order = rows_sorted_order(call, clock);
        return order && rows_rearrange(call, recording, clock, order, clock->count);
    }
    if (sorting->count < clock->count)
        call_warn(call, "duplicate_rows", "%zu rows only repeat another's time and values, and were left out.",
                  clock->count - sorting->count);
    return rows_rearrange(call, recording, clock, sorting->order, sorting->count);
}

static bool choose_order(struct call *call, struct recording *recording, struct clock *clock,
                         const struct sorting *sorting)
{
    struct clock_steps steps = clock_steps_of(clock);
    if (sorting->is_on_grid)
        return use_sorting(call, recording, clock, sorting);
    bool may_be_rough = clock->count >= CLOCK_MIN_ROWS_TO_MEND || option_given(&call->options, OPTION_TIMING) ||
                        call->options.gaps == GAPS_HOLD;
    if (may_be_rough && is_merely_rough(clock))
        return true;
    bool has_new_clashes = sorting->clashes > steps.stays + steps.falls || (sorting->clashes && !may_be_rough);
    if (!steps.falls || has_new_clashes || !do_blocks_stay_whole(sorting, clock))
        return refuse_disorder(call, clock);
    return use_sorting(call, recording, clock, sorting);
}

static bool put_in_order(struct call *call, struct recording *recording, struct clock *clock)
{
    struct clock_steps steps = clock_steps_of(clock);
    if (!steps.falls && !steps.stays)
        return true;
    struct sorting sorting;
    if (!try_sorting(call, recording, clock, &sorting) || !choose_order(call, recording, clock, &sorting))
        return false;
    arena_free(call->arena, sorting.order);
    arena_free(call->arena, sorting.times);
    return true;
}

/* Restates a later clock's times in the units, and from the origin, of the first. */
static bool align(struct call *call, struct clock *clock, const struct clock *first)
{
    double ratio = clock_seconds(clock, 1) / clock_seconds(first, 1), shift = clock->origin * ratio - first->origin;
    shift = clock->counts_months && first->counts_months ? rint(shift) : shift;
    clock->origin = first->origin;
    clock->scale = first->scale;
    clock->is_absolute = first->is_absolute;
    clock->origin_epoch_s = first->origin_epoch_s;
    if (ratio == 1 && shift == 0)
        return true;
    if (!recording_own_values(call, &clock->times, clock->count, &clock->is_borrowed))
        return false;
    for (size_t row = 0; row < clock->count; row++)
        clock->times[row] = clock->times[row] * ratio + shift;
    /* Times that a double cannot tell apart so far from the first clock's origin would no longer rise. */
    clock->is_even = clock->is_even && grid_is_even(clock->times, clock->count);
    return clock->count < 2 || isnormal(clock->times[clock->count - 1] - clock->times[0]) ||
           call_fail(call, PROBLEM_BAD_TIME,
                     "The times in \"%.63s\" lie too far from those in \"%.63s\". Pick one series with channel.",
                     clock->name, first->name);
}

static bool mend(struct call *call, struct recording *recording, struct clock *clock)
{
    clock->is_even = grid_is_even(clock->times, clock->count);
    if (clock->is_even)
        return true;
    struct clock_steps steps = clock_steps_of(clock);
    bool is_newest_first = steps.falls > 3 * steps.rises; /* shuffled rows fall about as often as they rise */
    if (is_newest_first && !reverse(call, recording, clock))
        return false;
    if (!grid_is_even(clock->times, clock->count) && !(jumps_mend(call, clock) && put_in_order(call, recording, clock)))
        return false;
    clock->is_even = grid_is_even(clock->times, clock->count);
    return true;
}

bool mend_clocks(struct call *call, struct recording *recording)
{
    for (size_t i = 0; i < recording->clock_count; i++) {
        struct clock *clock = &recording->clocks[i];
        if (!mend(call, recording, clock) || (i > 0 && !align(call, clock, recording->clocks)))
            return false;
    }
    return true;
}
