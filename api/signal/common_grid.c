#include "api/signal/common_grid.h"

#include "api/signal/clock/rows.h"
#include "api/signal/sparse.h"
#include "core/time/rough.h"

#include <math.h>

#define SAME_STEP_TOLERANCE 0.01
/* Readings this near the points of their grid were polled. Those of a log of changes fall anywhere between. */
#define POLLED_JITTER_STEPS 0.35
/* A log of changes gets this many points for each row, or in all, unless fewer will show every change. */
#define HELD_POINTS_PER_ROW 32
#define MIN_HELD_POINTS 16384
#define POINTS_PER_HOLD 10 /* with which a pulse's first harmonics are right to 0.5 % */

/* The grids taken in so far. */
struct cover {
    struct grid finest;
    double start, end;
    size_t count;
    double least_covered; /* the time that the emptiest channel's readings stand for */
};

static const struct cover empty_cover = {.start = INFINITY, .end = -INFINITY, .least_covered = INFINITY};

struct grid common_grid_of_clock(const struct clock *clock)
{
    return (clock->is_even || clock->count < 2 ? grid_through_ends : grid_fit)(clock->times, clock->count);
}

static double readings_of(const struct recorded_channel *channel)
{
    return (double)(channel->count - channel->missing_count);
}

bool common_grid_is_filled(struct grid grid, const struct recorded_channel *channel)
{
    return grid.steps + 1 <= 2 * readings_of(channel);
}

/* Of grids with much the same step, the longest gives it best. */
static struct cover widen(struct cover cover, const struct clock *clock, struct grid own)
{
    cover.start = fmin(cover.start, clock->times[0]);
    cover.end = fmax(cover.end, clock->times[clock->count - 1]);
    cover.count++;
    double ratio = cover.finest.steps == 0 ? 0 : grid_step(own) / grid_step(cover.finest);
    bool is_as_fine = ratio <= 1 + SAME_STEP_TOLERANCE;
    if (own.steps > 0 && (ratio < 1 - SAME_STEP_TOLERANCE || (is_as_fine && own.steps > cover.finest.steps)))
        cover.finest = own;
    return cover;
}

static struct grid grid_of_cover(struct cover cover)
{
    struct grid grid = cover.finest;
    if (grid.steps == 0)
        return (struct grid){.origin = cover.start};
    if (cover.count == 1)
        return grid;
    double step = grid_step(grid);
    double before = rint((grid.origin - cover.start) / step),
           after = rint((cover.end - grid.origin - grid.span) / step);
    return (struct grid){grid.origin - before * step, grid.span + (before + after) * step, grid.steps + before + after};
}

bool common_grid_of_all(struct call *call, const struct recording *recording, struct grid *grid)
{
    struct cover cover = empty_cover;
    for (const struct clock *clock = recording->clocks; clock < recording->clocks + recording->clock_count; clock++)
        cover = widen(cover, clock, common_grid_of_clock(clock));
    *grid = grid_of_cover(cover);
    return !isnan(grid->steps) ||
           call_fail(call, PROBLEM_BAD_TIME, "The times give no rate that a double can hold. Give sample_rate.");
}

static bool do_all_fill(const struct recording *recording, struct grid grid)
{
    for (size_t i = 0; i < recording->channel_count; i++)
        if (!common_grid_is_filled(grid, &recording->channels[i]))
            return false;
    return true;
}

/* Polled readings lie near the points of their grid, and mostly follow each other. A few need only fill it. */
static bool were_polled(const struct recording *recording, struct grid usual)
{
    size_t spacings = 0, single_steps = 0;
    for (const struct clock *clock = recording->clocks; clock < recording->clocks + recording->clock_count; clock++) {
        if (grid_jitter(usual, clock->times, clock->count) > POLLED_JITTER_STEPS)
            return false;
        for (size_t row = 1; row < clock->count; row++, spacings++)
            single_steps += clock->times[row] - clock->times[row - 1] < GRID_DROPOUT_STEPS * grid_step(usual);
    }
    return (spacings < CLOCK_MIN_ROWS_TO_MEND && do_all_fill(recording, usual)) || 5 * single_steps > 3 * spacings;
}

/* A step on which each change falls, and of which the shortest hold lasts several; or 0. */
static double step_of_changes(const struct clock *clock)
{
    double common = rough_common_step(clock->times, clock->count), shortest = INFINITY;
    for (size_t row = 1; row < clock->count; row++)
        shortest = fmin(shortest, clock->times[row] - clock->times[row - 1]);
    return common > 0 ? common / ceil(POINTS_PER_HOLD / rint(shortest / common)) : 0;
}

static struct grid grid_for_holding(const struct call *call, const struct recording *recording, struct grid usual)
{
    double start = INFINITY, end = -INFINITY, step = INFINITY, most_points = MIN_HELD_POINTS;
    for (const struct clock *clock = recording->clocks; clock < recording->clocks + recording->clock_count; clock++) {
        start = fmin(start, clock->times[0]);
        end = fmax(end, clock->times[clock->count - 1]);
        step = clock->count > 1 ? fmin(step, step_of_changes(clock)) : step;
        most_points = fmax(most_points, HELD_POINTS_PER_ROW * (double)clock->count);
    }
    most_points = fmin(most_points, floor((double)call->settings->max_samples / (double)recording->channel_count));
    if (were_polled(recording, usual) && (usual.steps < most_points || do_all_fill(recording, usual)))
        return usual;
    return (struct grid){start, end - start, fmax(fmin(rint((end - start) / step), most_points - 1), 1)};
}

/* A channel's readings, and whether it is to be used. */
struct applicant {
    struct grid own;
    enum {
        UNTRIED,
        TAKEN,
        TOO_SPARSE, /* even for a grid of its own */
        TOO_SHORT
    } state;
};

static struct applicant *find_fullest_untried(const struct recording *recording, struct applicant *applicants)
{
    struct applicant *best = NULL;
    double most = 0;
    for (size_t i = 0; i < recording->channel_count; i++)
        if (applicants[i].state == UNTRIED && readings_of(&recording->channels[i]) > most) {
            best = &applicants[i];
            most = readings_of(&recording->channels[i]);
        }
    return best;
}

/* From the fullest channel down, each is taken if all so far still cover half of the time that they span together. */
static struct cover take_greedily(const struct recording *recording, struct applicant *applicants)
{
    struct cover cover = empty_cover;
    for (struct applicant *applicant; (applicant = find_fullest_untried(recording, applicants));) {
        const struct recorded_channel *channel = &recording->channels[applicant - applicants];
        struct cover wider = widen(cover, channel->clock, applicant->own);
        wider.least_covered = fmin(cover.least_covered, readings_of(channel) * grid_step(applicant->own));
        applicant->state = cover.count == 0 || 2 * wider.least_covered >= wider.end - wider.start ? TAKEN : TOO_SHORT;
        cover = applicant->state == TAKEN ? wider : cover;
    }
    return cover;
}

static bool skip_unusable(struct call *call, struct recording *recording, struct grid *grid)
{
    struct recorded_channel *channels = recording->channels;
    struct applicant *applicants = arena_alloc(call->arena, recording->channel_count, sizeof *applicants);
    if (!applicants)
        return false;
    for (size_t i = 0; i < recording->channel_count; i++) {
        bool shares_clock = i > 0 && channels[i].clock == channels[i - 1].clock;
        struct grid own = shares_clock ? applicants[i - 1].own : common_grid_of_clock(channels[i].clock);
        bool is_filled = common_grid_is_filled(own, &channels[i]);
        applicants[i] = (struct applicant){own, own.steps == 0 ? TOO_SHORT : is_filled ? UNTRIED : TOO_SPARSE};
    }
    struct cover cover = take_greedily(recording, applicants);
    if (cover.count == 0 || recording->pairing != PAIRING_NONE)
        return sparse_refuse(call, recording, *grid);
    size_t kept = 0;
    for (size_t i = 0; i < recording->channel_count; i++) {
        if (applicants[i].state == TAKEN)
            channels[kept++] = channels[i];
        else if (!sparse_skip(call, &channels[i], applicants[i].state == TOO_SHORT))
            return false;
    }
    recording->channel_count = kept;
    return rows_relist_clocks(call, recording) && common_grid_of_all(call, recording, grid);
}

bool common_grid_choose(struct call *call, struct recording *recording, struct grid *grid)
{
    if (!common_grid_of_all(call, recording, grid))
        return false;
    if (call->options.gaps == GAPS_HOLD && grid->steps > 0) {
        *grid = grid_for_holding(call, recording, *grid);
        return true;
    }
    return do_all_fill(recording, *grid) || skip_unusable(call, recording, grid);
}
