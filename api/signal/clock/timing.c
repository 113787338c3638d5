#include "api/signal/clock/timing.h"

#include "api/advice.h"
#include "api/signal/clock/rows.h"
#include "core/time/calendar.h"
#include "core/time/timing_trial.h"

#include <math.h>

#define MAX_TRIED_CHANNELS 6
#define TRIAL_WORK_POINTS 100000
/* Further from the stamps' mean rate than this, a stated rate is about something else. */
#define STATED_RATE_TOLERANCE 0.25
/* Longer runs of close stamps are more likely snapshots, each taken quickly, than packets that came at once. */
#define MAX_BURST_STEPS 128
#define STEADY_RANGE_STEPS 2.5 /* stamps that are only late now and then keep this close to an even line */
#define STRAY_SHARE 0.02       /* of the rows */
#define MAX_EXACT_SLOT 0x1p50

/* A clock that is not even, and the even reading of it. */
struct doubt {
    struct call *call;
    struct recording *recording;
    struct clock *clock;
    struct rough_layout layout;
};

static bool is_asked(const struct call *call, enum timing timing)
{
    return option_given(&call->options, OPTION_TIMING) && call->options.timing == timing;
}

static double mean_rate_hz(const struct doubt *doubt)
{
    return 1 / clock_seconds(doubt->clock, grid_step(doubt->layout.grid));
}

static bool is_stated_rate_credible(const struct doubt *doubt)
{
    return fabs(doubt->recording->stated_rate_hz / mean_rate_hz(doubt) - 1) <= STATED_RATE_TOLERANCE;
}

static double to_three_digits(double value)
{
    double scale = pow(10, 2 - floor(log10(value)));
    return rint(value * scale) / scale;
}

/* A round rate or step, such as 800 Hz, if the stamps cannot tell it from their own line. */
static double likeliest_rate_hz(const struct doubt *doubt)
{
    const struct rough_layout *layout = &doubt->layout;
    double rate_hz = mean_rate_hz(doubt);
    double slope_error = layout->rms_misfit * sqrt(12 / (double)doubt->clock->count) / layout->grid.steps;
    if (fabs(to_three_digits(rate_hz) / rate_hz - 1) <= 3 * slope_error)
        return to_three_digits(rate_hz);
    return fabs(to_three_digits(1 / rate_hz) * rate_hz - 1) <= 3 * slope_error ? 1 / to_three_digits(1 / rate_hz)
                                                                               : rate_hz;
}

/* Returns the rate. The slots become the clock's times. */
static double even_out(struct doubt *doubt)
{
    struct clock *clock = doubt->clock;
    clock->has_stated_rate = is_stated_rate_credible(doubt);
    double rate_hz = clock->has_stated_rate ? doubt->recording->stated_rate_hz : likeliest_rate_hz(doubt);
    double *slots = doubt->layout.slots, step = 1 / rate_hz / clock_seconds(clock, 1);
    double start = fmin(clock->times[0], doubt->layout.grid.origin + grid_step(doubt->layout.grid));
    for (size_t row = 0; row < clock->count; row++)
        slots[row] = start + slots[row] * step;
    rows_release_times(doubt->call, clock);
    clock->times = slots;
    clock->is_even = doubt->layout.grid.steps == (double)(clock->count - 1);
    clock->evened_rate_hz = rate_hz;
    doubt->layout.slots = NULL;
    return rate_hz;
}

static bool hear_the_data(const struct doubt *doubt, enum timing_verdict *verdict)
{
    const struct recording *recording = doubt->recording;
    *verdict = VERDICT_NONE;
    for (size_t i = 0, tried = 0; i < recording->channel_count && tried < MAX_TRIED_CHANNELS && !*verdict; i++) {
        const struct recorded_channel *channel = &recording->channels[i];
        if (channel->clock != doubt->clock || channel->counts_rows)
            continue;
        tried++;
        struct timed_values readings = {doubt->clock->times, channel->values, channel->count};
        if (timing_breaks_at_pauses(readings, &doubt->layout) && !clock_steps_of(doubt->clock).stays) {
            *verdict = VERDICT_EXACT;
            break;
        }
        if (!call_check_work(doubt->call, TRIAL_WORK_POINTS) ||
            !timing_trial(doubt->call->arena, readings, &doubt->layout, doubt->call->settings->level, verdict))
            return false;
    }
    return true;
}

/* Stamps are not rounded to more than their unit, or dates to more than a minute. Days are never rounded hours: a day
 * that is left out is a gap, even if it is every Sunday. */
static double resolution_of(const struct clock *clock)
{
    double resolution = rough_resolution(clock->times, clock->count, 1);
    if (clock_seconds(clock, resolution) >= DAY_S)
        return 0;
    bool may_be_minutes = clock->is_calendar && resolution == 1;
    return may_be_minutes && fmod(rough_common_step(clock->times, clock->count), MINUTE_S) == 0 ? MINUTE_S : resolution;
}

static void warn_of_rough_stamps(const struct doubt *doubt, double rate_hz)
{
    call_warn(doubt->call, "rough_time",
              "The times in \"%.63s\" repeat or come in bursts, so the samples were taken as evenly spaced, at %s rate "
              "of %g Hz. If the times are true, say timing=exact. If the rows hold several series, give group_by.",
              doubt->clock->name, doubt->clock->has_stated_rate ? "the file's stated" : "their mean", rate_hz);
}

static bool undo_rounding(struct doubt *doubt)
{
    struct clock *clock = doubt->clock;
    double resolution = resolution_of(clock);
    if (!rough_is_rounded_line(clock->times, clock->count, resolution))
        return true;
    if (!rough_layout_unbroken(doubt->call->arena, clock->times, clock->count, &doubt->layout))
        return false;
    /* Steps of 1 and 2 are also what a log gives that loses every fifth row. Only the data can tell. */
    double step = grid_step(doubt->layout.grid);
    enum timing_verdict verdict = VERDICT_NONE;
    if (step > resolution && step < 2 * resolution && !is_asked(doubt->call, TIMING_EVEN) &&
        !hear_the_data(doubt, &verdict))
        return false;
    if (verdict >= VERDICT_EXACT)
        return true;
    double rate_hz = even_out(doubt);
    if (step < resolution && clock_seconds(clock, resolution) >= 1 && !is_asked(doubt->call, TIMING_EVEN))
        warn_of_rough_stamps(doubt, rate_hz); /* several sensors that are read each second look the same */
    return true;
}

/* The stamps, taken at their word. */
struct face_value {
    bool rises_strictly;
    bool is_on_grid;
    double points; /* of the grid that they suggest, if they rise strictly */
};

static struct face_value take_at_face_value(const struct clock *clock)
{
    struct clock_steps steps = clock_steps_of(clock);
    if (steps.falls || steps.stays)
        return (struct face_value){0};
    struct grid grid = grid_fit(clock->times, clock->count);
    return (struct face_value){true, grid_jitter(grid, clock->times, clock->count) <= GRID_JITTER_LIMIT,
                               grid.steps + 1};
}

static bool is_crowded(const struct doubt *doubt, struct face_value face)
{
    return face.points > 1.9 * (doubt->layout.grid.steps + 1);
}

/* 0, 1, 2, 3, 16, 17, 18, 19: most stamps crowd together, yet none is more than a burst from an even line. */
static bool comes_in_bursts(const struct doubt *doubt, struct face_value face)
{
    const struct rough_layout *layout = &doubt->layout;
    bool recurs = layout->usual_longest * 2 * ROUGH_MIN_RECURRENCES < (double)doubt->clock->count;
    return is_crowded(doubt, face) && recurs && layout->usual_longest < MAX_BURST_STEPS &&
           layout->misfit_range < 2 * layout->usual_longest;
}

/* As rough_is_rounded_line, but with gaps as well. */
static bool is_rounded_with_gaps(const struct doubt *doubt, struct face_value face)
{
    double resolution_steps = resolution_of(doubt->clock) / grid_step(doubt->layout.grid);
    bool skips_often = face.points - (doubt->layout.grid.steps + 1) >= ROUGH_MIN_RECURRENCES;
    return doubt->layout.misfit_range <= 1.1 * resolution_steps && (!face.is_on_grid || skips_often);
}

/* Hourly readings from nine to five, or snapshots of hundreds of samples. No link hands over the samples of a packet
 * seconds apart, or holds so many back and then stamps them on a grid. The data cannot settle this: a tone that is cut
 * into regular sessions is much like another tone once they are joined. */
static bool comes_in_sessions(const struct doubt *doubt, struct face_value face)
{
    const struct clock *clock = doubt->clock;
    if (!face.rises_strictly)
        return false;
    double step_s = clock_seconds(clock, (clock->times[clock->count - 1] - clock->times[0]) / (face.points - 1));
    bool is_slow = step_s > (clock->is_calendar ? 0.5 : 10); /* plain numbers may be milliseconds, read as seconds */
    bool is_far_from_even = is_crowded(doubt, face) || doubt->layout.misfit_range > STEADY_RANGE_STEPS;
    return (is_slow && is_far_from_even) || (face.is_on_grid && doubt->layout.misfit_range > MAX_BURST_STEPS);
}

static bool take_as_exact(const struct doubt *doubt, struct face_value face)
{
    struct call *call = doubt->call;
    size_t rows = doubt->clock->count;
    bool keeps_last = call->options.gaps == GAPS_HOLD;
    if (face.rises_strictly)
        return true;
    if (clock_steps_of(doubt->clock).falls)
        call_warn(call, "sorted", "The rows were not in the order of \"%.63s\", and were sorted.", doubt->clock->name);
    if (!rows_sort_and_merge(call, doubt->recording, doubt->clock, keeps_last))
        return false;
    doubt->clock->is_even = grid_is_even(doubt->clock->times, doubt->clock->count);
    if (doubt->clock->count < rows)
        call_warn(call, "duplicate_rows", "%zu rows repeat another's time in \"%.63s\". Each time got %s its values.",
                  rows - doubt->clock->count, doubt->clock->name, keeps_last ? "the last of" : "the mean of");
    return true;
}

/* Where most rows stand alone, a few that share a time are readings that were sent twice, unless the stamps make up for
 * each with a skip, as those of a logger that is sometimes late do. */
static bool are_repeats_stray(const struct doubt *doubt)
{
    return !clock_steps_of(doubt->clock).falls && doubt->layout.misfit_range > STEADY_RANGE_STEPS;
}

/* Stamps that cannot be true as they stand are rough unless the data says otherwise. Those that can are believed, and
 * what the data says against them is advice. */
static bool weigh(struct doubt *doubt, struct face_value face)
{
    if (comes_in_sessions(doubt, face))
        return true;
    enum timing_verdict verdict;
    if (!hear_the_data(doubt, &verdict))
        return false;
    /* Different readings at one instant are hard to believe, so many of them take more evidence. */
    bool repeats_often = (double)clock_steps_of(doubt->clock).stays >= STRAY_SHARE * (double)doubt->clock->count;
    if (verdict >= (repeats_often ? VERDICT_SURELY_EXACT : VERDICT_EXACT) ||
        (!verdict && !face.rises_strictly && !repeats_often && are_repeats_stray(doubt)))
        return take_as_exact(doubt, face);
    if (is_rounded_with_gaps(doubt, face) && face.rises_strictly) {
        even_out(doubt);
    } else if (!face.rises_strictly || comes_in_bursts(doubt, face)) {
        advice_choose(doubt->call, ADVICE({OPTION_TIMING, "even"}), "The times in \"%.63s\" repeat or come in bursts.",
                      doubt->clock->name);
        warn_of_rough_stamps(doubt, even_out(doubt));
    } else if (verdict == VERDICT_EVEN) {
        bool is_chosen = advice_offer(doubt->call, "rough_time", ADVICE({OPTION_TIMING, "even"}),
                                      "The tones are sharper if the samples were taken evenly, and only the times in "
                                      "\"%.63s\" jitter.",
                                      doubt->clock->name);
        if (is_chosen)
            even_out(doubt);
        doubt->clock->is_doubted = !is_chosen;
    }
    return true;
}

/* A log of changes is uneven by nature, and so are rows that leave days out. A skip or two is just a gap. */
static bool is_beyond_doubt(const struct doubt *doubt, struct face_value face)
{
    const struct clock *clock = doubt->clock;
    size_t repeats = clock_steps_of(clock).stays;
    if (doubt->call->options.gaps == GAPS_HOLD)
        return 4 * repeats < clock->count;
    if (!face.rises_strictly)
        return false;
    bool has_few_gaps = face.points - (double)clock->count < ROUGH_MIN_RECURRENCES;
    bool counts_days =
        clock_seconds(clock, (clock->times[clock->count - 1] - clock->times[0]) / (face.points - 1)) >= DAY_S;
    return clock->count < CLOCK_MIN_ROWS_TO_MEND || (face.is_on_grid && (has_few_gaps || counts_days));
}

static bool settle(struct doubt *doubt)
{
    struct call *call = doubt->call;
    struct clock *clock = doubt->clock;
    struct face_value face = take_at_face_value(clock);
    bool is_even_asked = is_asked(call, TIMING_EVEN), has_span = clock->times[clock->count - 1] > clock->times[0];
    if (!has_span || is_asked(call, TIMING_EXACT) || (!is_even_asked && is_beyond_doubt(doubt, face)))
        return take_as_exact(doubt, face);

    /* Told that stamps on a grid are rough, fftd takes the odd skip for rounding. */
    bool has_stray_skips = face.is_on_grid && face.points - (double)clock->count < ROUGH_MIN_RECURRENCES;
    bool is_unbroken = clock->count < CLOCK_MIN_ROWS_TO_MEND || has_stray_skips;
    if (!(is_unbroken ? rough_layout_unbroken : rough_layout_find)(call->arena, clock->times, clock->count,
                                                                   &doubt->layout))
        return false;
    struct grid grid = doubt->layout.grid;
    bool is_usable = isnormal(mean_rate_hz(doubt)) && grid.span > 0 && grid.steps < MAX_EXACT_SLOT;
    bool is_same_reading =
        face.is_on_grid && grid.steps + 1 == face.points && doubt->layout.misfit_range < 2 * GRID_JITTER_LIMIT;
    if (!is_usable || is_same_reading)
        return take_as_exact(doubt, face);
    if (!is_even_asked)
        return weigh(doubt, face);
    even_out(doubt);
    return true;
}

static bool for_each_doubt(struct call *call, struct recording *recording, size_t least_rows,
                           bool (*resolve)(struct doubt *))
{
    for (struct clock *clock = recording->clocks; clock < recording->clocks + recording->clock_count; clock++) {
        if (clock->is_even || clock->evened_rate_hz > 0 || clock->count < least_rows)
            continue;
        struct doubt doubt = {call, recording, .clock = clock};
        if (!resolve(&doubt))
            return false;
        arena_free(call->arena, doubt.layout.slots);
    }
    return true;
}

bool timing_undo_rounding(struct call *call, struct recording *recording)
{
    return is_asked(call, TIMING_EXACT) || for_each_doubt(call, recording, CLOCK_MIN_ROWS_TO_MEND, undo_rounding);
}

bool timing_settle(struct call *call, struct recording *recording)
{
    return for_each_doubt(call, recording, 2, settle);
}
