#include "api/signal/grid.h"

#include "api/decode/time/timestamps.h"
#include "core/time/resample.h"

#define SAME_STEP_TOLERANCE 0.01

/* The times of one series. */
struct track {
    struct column *column;
    struct timeline timeline;
    double jitter_steps;
};

struct tracks {
    struct table *table;
    const struct selection *selection;
    struct track *items;
    size_t count;
};

static struct track *track_of(const struct tracks *tracks, const struct column *channel)
{
    for (size_t i = tracks->count; i-- > 0;)
        if (tracks->items[i].column == channel->time)
            return &tracks->items[i];
    return NULL;
}

/* The first row that does not go on in the same direction, or 0. */
static size_t first_out_of_order(const struct timeline *timeline, bool is_backwards)
{
    const double *times = timeline->times;
    for (size_t row = 1; row < timeline->count; row++)
        if (is_backwards ? times[row] >= times[row - 1] : times[row] <= times[row - 1])
            return row;
    return 0;
}

static bool refuse_order(const struct tracks *tracks, const struct track *track, size_t row)
{
    struct table *table = tracks->table;
    const double *times = track->timeline.times;
    bool is_repeat = times[row] == times[row - 1];
    return call_fail(table->call, PROBLEM_BAD_TIME, "The time in \"%s\"%s%.60s on %s %s",
                     column_label(track->column).text, track->column->series_name ? " of " : "",
                     track->column->series_name ? track->column->series_name : "", table_blame_row(table, row).text,
                     is_repeat ? "repeats the one before. Send one row for each time and a column for each sensor. If "
                                 "the times are only too coarse, give sample_rate."
                               : "is out of order. Sort the rows, and use UTC if the clocks went back. Or give "
                                 "sample_rate to take the rows as they stand, or name another time_column.");
}

static bool reverse(struct table *table, struct column *column)
{
    if (!column_complete(table, column))
        return false;
    for (size_t row = 0; row < column->count / 2; row++)
        column_swap_rows(column, row, column->count - 1 - row);
    return true;
}

static bool reverse_series(const struct tracks *tracks, struct track *track)
{
    for (size_t i = 0; i < tracks->selection->count; i++)
        if (tracks->selection->columns[i]->time == track->column &&
            !reverse(tracks->table, tracks->selection->columns[i]))
            return false;
    return reverse(tracks->table, track->column);
}

/* Restates a later series' times in the units, and from the origin, of the first. */
static void align(struct timeline *timeline, const struct timeline *first)
{
    double ratio = timeline_seconds(timeline, 1) / timeline_seconds(first, 1);
    double shift = timeline->origin * ratio - first->origin;
    shift = timeline->counts_months && first->counts_months ? rint(shift) : shift;
    for (size_t row = 0; row < timeline->count; row++)
        timeline->times[row] = timeline->times[row] * ratio + shift;
}

static bool read_track(struct tracks *tracks, struct track *track, enum timeline_use use)
{
    if (!timeline_read(tracks->table, track->column, use, &track->timeline))
        return false;
    if (track != tracks->items)
        align(&track->timeline, &tracks->items[0].timeline);
    if (!first_out_of_order(&track->timeline, false))
        return true;
    bool is_backwards = timeline_runs_backwards(&track->timeline);
    size_t row = first_out_of_order(&track->timeline, is_backwards);
    if (row && use != TIMELINE_FOR_ORDER)
        return refuse_order(tracks, track, row);
    const double *times = track->timeline.times;
    is_backwards &= times[track->timeline.count - 1] < times[0];
    for (size_t i = 1; row && i < track->timeline.count; i++) /* unordered rows are taken as they stand */
        is_backwards &= times[i] <= times[i - 1];
    if (is_backwards && track == tracks->items)
        call_warn(tracks->table->call, "reversed", "The rows came newest first, and were reversed.");
    return !is_backwards || reverse_series(tracks, track);
}

static double step_of(struct grid grid)
{
    return grid.span / grid.steps;
}

/* The grid of the finest series, extended to cover the others. It has no steps if no series has two rows. */
static struct grid common_grid(const struct tracks *tracks)
{
    struct grid grid = {0};
    double start = INFINITY, end = -INFINITY;
    for (const struct track *track = tracks->items; track < tracks->items + tracks->count; track++) {
        const struct timeline *timeline = &track->timeline;
        start = fmin(start, timeline->times[0]);
        end = fmax(end, timeline->times[timeline->count - 1]);
        if (timeline->count < 2)
            continue;
        struct grid own = resample_fit_grid(timeline->times, timeline->count);
        double ratio = grid.steps == 0 ? 0 : step_of(own) / step_of(grid);
        if (ratio < 1 - SAME_STEP_TOLERANCE || (ratio <= 1 + SAME_STEP_TOLERANCE && own.steps > grid.steps))
            grid = own;
    }
    if (tracks->count == 1 || grid.steps == 0)
        return grid;
    double step = step_of(grid);
    double before = rint((grid.origin - start) / step), after = rint((end - grid.origin - grid.span) / step);
    return (struct grid){grid.origin - before * step, grid.span + (before + after) * step, grid.steps + before + after};
}

static bool refuse_sparse(const struct tracks *tracks, struct grid grid, const struct column *column)
{
    struct call *call = tracks->table->call;
    const double *times = column->time->values;
    size_t first = 0;
    while (first < column->count && !isnan(column->values[first]) &&
           (times[first] - grid.origin) / step_of(grid) < (double)first + 0.5)
        first++;
    call->problem.index = first;
    return call_fail(call, PROBLEM_MISSING_SAMPLE,
                     "At its usual step of %g s, \"%s\" should have %.0f samples, but has %zu; the first missing is at "
                     "index %zu. That is too many to fill. %s",
                     timeline_seconds(&tracks->items[0].timeline, step_of(grid)), column_label(column).text,
                     grid.steps + 1, column_value_count(column), first,
                     tracks->count > 1
                         ? "Pick series that cover the same times with channel."
                         : "Send a stretch without long breaks, or give sample_rate to ignore the times.");
}

static bool move_to_grid(struct table *table, struct grid grid, const struct track *track, struct column *column)
{
    size_t length = (size_t)grid.steps + 1;
    bool is_jittery = track->jitter_steps > RESAMPLE_JITTER_LIMIT;
    if (!is_jittery && column->length == length)
        return true;
    double *points = arena_alloc(table->call->arena, length, sizeof *points);
    if (!points || !column_complete(table, column))
        return false;
    (is_jittery ? resample_linear : resample_place)(grid, track->timeline.times, column->values, column->count, points);
    enum column_role role = column->role;
    column_drop(table, column);
    column->role = role;
    column->values = points;
    column->length = column->count = column->capacity = length;
    return column_check_floats(table, column);
}

static bool resample_all(const struct tracks *tracks, struct grid grid)
{
    struct call *call = tracks->table->call;
    const struct selection *selection = tracks->selection;
    for (size_t i = 0; i < selection->count; i++)
        if (!(grid.steps + 1 <= 2 * (double)column_value_count(selection->columns[i])))
            return refuse_sparse(tracks, grid, selection->columns[i]);
    if (!call_check_samples(call, ((size_t)grid.steps + 1) * (selection->is_complex ? 1 : selection->count)))
        return false;
    double worst_steps = 0;
    for (struct track *track = tracks->items; track < tracks->items + tracks->count; track++) {
        track->jitter_steps = resample_jitter(grid, track->timeline.times, track->timeline.count);
        worst_steps = fmax(worst_steps, track->jitter_steps);
    }
    if (worst_steps > RESAMPLE_JITTER_LIMIT)
        call_warn(call, "resampled",
                  "The times stray from an even step of %g s by more than a tenth of it, so the samples were "
                  "interpolated linearly, which dulls high frequencies. If they were taken evenly, give sample_rate.",
                  timeline_seconds(&tracks->items[0].timeline, step_of(grid)));
    for (size_t i = 0; i < selection->count; i++)
        if (!move_to_grid(tracks->table, grid, track_of(tracks, selection->columns[i]), selection->columns[i]))
            return false;
    return true;
}

static void set_start(struct signal *signal, const struct timeline *timeline, double start)
{
    signal->start_epoch_s = timeline->origin_epoch_s + timeline_seconds(timeline, start);
    signal->has_start_time = timeline->is_absolute && isfinite(signal->start_epoch_s);
}

/* With the rate given, the rows are the samples, whatever their times say. */
static void override_times(const struct tracks *tracks, struct signal *signal)
{
    const struct timeline *timeline = &tracks->items[0].timeline;
    set_start(signal, timeline, timeline->times[0]);
    if (timeline->count < 2)
        return;
    if (first_out_of_order(timeline, false) ||
        resample_fit_grid(timeline->times, timeline->count).steps != (double)(timeline->count - 1))
        call_warn(
            tracks->table->call, "uneven_time",
            "The times in \"%s\" repeat, go back or skip rows, but sample_rate overrides them: the rows were taken "
            "as evenly spaced.",
            column_label(tracks->items[0].column).text);
}

bool time_grid_apply(struct table *table, const struct selection *selection, struct signal *signal)
{
    struct call *call = table->call;
    struct tracks tracks = {table, selection, arena_alloc(call->arena, selection->count, sizeof(struct track)), 0};
    if (!tracks.items)
        return false;
    for (size_t i = 0; i < selection->count; i++)
        if (!track_of(&tracks, selection->columns[i]))
            tracks.items[tracks.count++] = (struct track){.column = selection->columns[i]->time};
    bool is_overridden = signal->rate_source == RATE_OPTION;
    enum timeline_use use = is_overridden && tracks.count == 1 ? TIMELINE_FOR_ORDER : TIMELINE_FOR_RATE;
    for (size_t i = 0; i < tracks.count; i++)
        if (!read_track(&tracks, &tracks.items[i], i ? TIMELINE_LIKE_FIRST : use))
            return false;

    const struct timeline *first = &tracks.items[0].timeline;
    struct grid grid = use == TIMELINE_FOR_ORDER ? (struct grid){0} : common_grid(&tracks);
    if (grid.steps == 0) {
        override_times(&tracks, signal);
    } else {
        double rate_hz = resample_tidy_rate(grid.steps * first->scale.units / (grid.span * first->scale.seconds));
        if (!isnormal(rate_hz) && isfinite(grid.steps))
            return call_fail(call, PROBLEM_BAD_TIME,
                             "The times give no rate that a double can hold. Give sample_rate.");
        if (!resample_all(&tracks, grid))
            return false;
        set_start(signal, first, grid.origin);
        signal->sample_rate_hz = is_overridden ? signal->sample_rate_hz : rate_hz;
        signal->rate_source = is_overridden ? RATE_OPTION : RATE_TIME;
    }
    for (size_t i = 0; i < tracks.count; i++)
        column_drop(table, tracks.items[i].column);
    return true;
}
