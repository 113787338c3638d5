#include "api/signal/clock/jumps.h"

#include "api/signal/clock/rows.h"
#include "core/base/common.h"
#include "core/base/order.h"
#include "core/time/calendar.h"

#include <math.h>

/* A clock, and its steps where it does not jump. */
struct pace {
    const struct clock *clock;
    double usual, longest; /* the median and the greatest of the steps forward */
};

struct jump_rule {
    const char *code, *finding;
    size_t least_count; /* of such jumps, for them to be believed */
    bool loses_epoch;   /* a clock that jumps so tells no real date */
    /* What has to be added to the times from `row` on, or 0 if there is no such jump there. */
    double (*correction)(struct pace pace, size_t row);
};

static double step_at(const struct clock *clock, size_t row)
{
    return clock->times[row] - clock->times[row - 1];
}

/* 65530, 65535, 4, 9: the clock falls by its whole range, less one ordinary step. A clock that was reset falls by less.
 * Ticks may have been divided into seconds, and seconds of the day or week wrap too. */
static double wrap_correction(struct pace pace, size_t row)
{
    static const double ranges[] = {0x1p16,       0x1p24,       0x1p31, 0x1p32, 0x1p16 / 1e3,
                                    0x1p32 / 1e3, 0x1p32 / 1e6, DAY_S,  WEEK_S, DAY_S * 1e3};
    double step = step_at(pace.clock, row), stamp = fabs(pace.clock->origin + pace.clock->times[row - 1]);
    for (size_t i = 0; i < COUNT_OF(ranges) && step < 0 && !pace.clock->is_calendar; i++) {
        double true_step = step + ranges[i];
        bool is_ordinary = true_step >= 0 && true_step <= fmin(2 * pace.longest, ranges[i] / 4);
        if (is_ordinary && stamp <= ranges[i])
            return ranges[i];
    }
    return 0;
}

/* Clocks change on a Sunday, or in the night before it, in these weeks of spring and autumn. */
static bool is_day_of_change(double epoch_s)
{
    struct calendar_day day = calendar_day_at(epoch_s);
    unsigned month_day = 100 * day.month + day.day;
    bool is_in_season = (month_day >= 308 && month_day <= 407) || (month_day >= 901 && month_day <= 1107);
    return is_in_season && calendar_weekday_at(epoch_s) == CALENDAR_SUNDAY;
}

/* "02:45, 02:00" or "01:45, 03:00", in the small hours. An hour that comes twice is enough by itself, unless a skip
 * beside it shows a misplaced row. A skipped hour may be a real gap, so it needs the right day too. */
static double daylight_saving_correction(struct pace pace, size_t row)
{
    const struct clock *clock = pace.clock;
    double usual_s = clock_seconds(clock, pace.usual), excess_s = clock_seconds(clock, step_at(clock, row)) - usual_s;
    double tolerance_s = fmax(usual_s / 4, 2);
    if (!clock->is_local || !clock->is_absolute || usual_s > 1.01 * HOUR_S ||
        fabs(fabs(excess_s) - HOUR_S) > tolerance_s)
        return 0;
    double due_s = clock->origin_epoch_s + clock_seconds(clock, clock->times[row - 1]) + usual_s + tolerance_s;
    double hour = floor((due_s - floor(due_s / DAY_S) * DAY_S) / HOUR_S),
           hour_in_units = HOUR_S / clock_seconds(clock, 1);
    if (hour > 4)
        return 0;
    if (excess_s > 0)
        return hour >= 1 && is_day_of_change(due_s) ? -hour_in_units : 0;
    bool is_made_up_for = (row > 1 && step_at(clock, row - 1) > hour_in_units + pace.usual / 2) ||
                          (row + 1 < clock->count && step_at(clock, row + 1) > hour_in_units + pace.usual / 2);
    return is_made_up_for ? 0 : hour_in_units;
}

/* "2018-01-31 23:00, 2007-02-01 00:00": a typical year takes each month from another, and the day goes on. */
static double typical_year_correction(struct pace pace, size_t row)
{
    const double leap_days_s = 2 * DAY_S;
    const struct clock *clock = pace.clock;
    double excess_s = step_at(clock, row) - pace.usual, years = rint(excess_s / YEAR_S);
    if (!clock->is_calendar || clock->counts_months || pace.usual > DAY_S || years == 0)
        return 0;
    bool is_whole_years = fmod(excess_s, DAY_S) == 0 && fabs(excess_s - years * YEAR_S) < leap_days_s;
    return is_whole_years && calendar_day_at(clock->origin_epoch_s + clock->times[row]).day == 1 ? -excess_s : 0;
}

static const struct jump_rule rules[] = {
    {"clock_wrapped", "passes the top of its range and starts again. It was counted on", 1, true, wrap_correction},
    {"typical_year", "takes its months from different years. They were joined into one year", 2, true,
     typical_year_correction},
    {"daylight_saving", "repeats or skips an hour, as local time does when the clocks change. That was undone", 1,
     false, daylight_saving_correction},
};

static bool measure_pace(struct call *call, const struct clock *clock, struct pace *pace)
{
    double *steps = arena_alloc(call->arena, clock->count, sizeof *steps);
    if (!steps)
        return false;
    size_t rises = 0;
    *pace = (struct pace){.clock = clock};
    for (size_t row = 1; row < clock->count; row++)
        if (step_at(clock, row) > 0)
            pace->longest = fmax(pace->longest, steps[rises++] = step_at(clock, row));
    pace->usual = rises ? order_median(steps, rises) : 0;
    arena_free(call->arena, steps);
    return true;
}

static bool apply(struct call *call, const struct jump_rule *rule, struct pace pace, struct clock *clock)
{
    size_t count = 0;
    for (size_t row = 1; row < clock->count; row++)
        count += rule->correction(pace, row) != 0;
    if (count < rule->least_count)
        return true;
    double *mended = arena_alloc(call->arena, clock->count, sizeof *mended), shift = 0;
    if (!mended)
        return false;
    for (size_t row = 0; row < clock->count; row++) {
        shift += row ? rule->correction(pace, row) : 0;
        mended[row] = clock->times[row] + shift;
    }
    rows_release_times(call, clock);
    clock->times = mended;
    clock->is_absolute &= !rule->loses_epoch;
    call_warn(call, rule->code, "The time in \"%.63s\" %s, in %zu place%s.", clock->name, rule->finding, count,
              count == 1 ? "" : "s");
    return true;
}

bool jumps_mend(struct call *call, struct clock *clock)
{
    struct pace pace;
    if (!measure_pace(call, clock, &pace))
        return false;
    for (size_t i = 0; i < COUNT_OF(rules) && pace.usual > 0; i++)
        if (!apply(call, &rules[i], pace, clock))
            return false;
    return true;
}
