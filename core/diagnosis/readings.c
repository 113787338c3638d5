#include "core/diagnosis/readings.h"

#include "core/base/common.h"
#include "core/spectrum/loops.h"

#include <math.h>

#define MIN_READINGS 16 /* fewer show no habit */

static bool is_among(double value, const double *list, size_t count)
{
    for (size_t i = 0; i < count; i++)
        if (value == list[i])
            return true;
    return false;
}

/* Of the numbers that are not marks. If there are none, the ends are infinite. */
static void find_ends(const double *values, size_t count, const struct marks *marks, double *min, double *max)
{
    double low = INFINITY, high = -INFINITY;
    for (size_t i = 0; i < count; i++) {
        double value = values[i];
        if ((value < low || value > high) && !is_among(value, marks->values, marks->count)) {
            low = value < low ? value : low;
            high = value > high ? value : high;
        }
    }
    *min = low;
    *max = high;
}

struct readings readings_of(enum cpu_level level, const double *values, size_t count, bool has_gaps,
                            const double *times)
{
    struct readings readings = {values, count, times, 0, 0};
    if (has_gaps) {
        find_ends(values, count, &(struct marks){.count = 0}, &readings.min, &readings.max);
    } else {
        struct tally tally = loops_for(level)->tally(values, count, 1);
        readings.min = tally.min;
        readings.max = tally.max;
    }
    return readings;
}

/* 99, 999.9, -9999, -999.25, 6999, 8888: one digit, all but the first, over and over. */
static bool repeats_a_digit(double size)
{
    if (size < 99 || size >= 1e10)
        return false;
    uint64_t whole = (uint64_t)size, digit = whole % 10;
    bool is_long = whole >= 1000;
    double thousandths = round(1000 * (size - (double)whole));
    bool has_plain_end = is_among(thousandths, (const double[]){0, 250, 900, 990, 999}, 5);
    while (whole >= 10 && whole % 10 == digit)
        whole /= 10;
    bool is_one_digit = whole == digit || (whole < 10 && is_long && digit == 9);
    return has_plain_end && is_one_digit && (digit == 9 || (digit >= 7 && size > 100));
}

static bool looks_like_mark(double value)
{
    /* The ends of the integer types, and what a one-wire thermometer gives when it is unplugged or just reset. */
    static const double limits[] = {-127, 85, 32767, -32767, -32768, 65535, 2147483647, -2147483648.0, 4294967295};
    const double fill_size = 1e20; /* netCDF, SCPI and the largest float all lie beyond it */
    return repeats_a_digit(fabs(value)) || is_among(value, limits, COUNT_OF(limits)) || fabs(value) >= fill_size;
}

/* A square wave has two exact levels too, but a mark lies off to one side of readings that vary. */
static bool stands_apart(double mark, double min, double max)
{
    const double least_fill_ratio = 1e6;
    double distance = fmax(min - mark, mark - max), range = max - min;
    if (fabs(mark) >= 1e20)
        return range > 0 && fabs(mark) > least_fill_ratio * fmax(fabs(min), fabs(max));
    return range > 0 && distance > (fabs(mark) < 200 ? range : range / 2); /* a real reading may well be 99 */
}

struct marks readings_find_marks(const struct readings *readings)
{
    struct marks suspects = {.count = 0}, marks = suspects;
    double min = readings->min, max = readings->max;
    while (readings->count >= MIN_READINGS && suspects.count < MAX_MARKS && min < max &&
           (looks_like_mark(min) || looks_like_mark(max))) {
        suspects.values[suspects.count++] = looks_like_mark(min) ? min : max;
        find_ends(readings->values, readings->count, &suspects, &min, &max);
    }
    for (size_t i = 0; i < suspects.count; i++)
        if (stands_apart(suspects.values[i], min, max))
            marks.values[marks.count++] = suspects.values[i];
    for (size_t i = 0; marks.count > 0 && i < readings->count; i++)
        marks.reading_count += is_among(readings->values[i], marks.values, marks.count);
    return marks;
}

struct climb {
    size_t steps, rises, resets;
    double least_pace, most_pace, least_rise;
    size_t last_reset, shortest_run, longest_run; /* between resets */
};

static void note_reset(struct climb *climb, size_t at)
{
    if (climb->resets++ > 0) {
        climb->shortest_run = min_size(climb->shortest_run, at - climb->last_reset);
        climb->longest_run = max_size(climb->longest_run, at - climb->last_reset);
    }
    climb->last_reset = at;
}

/* False as soon as a value falls without falling far, or they fall too often. */
static bool follow_climb(const struct readings *readings, struct climb *climb)
{
    const size_t least_steps_per_reset = 10;
    const double *values = readings->values;
    for (size_t i = 0, last = SIZE_MAX; i < readings->count; i++) {
        if (isnan(values[i]))
            continue;
        if (last != SIZE_MAX && values[i] < values[last]) {
            note_reset(climb, i);
            if (values[i] > values[last] / 2 || climb->resets > 1 + i / least_steps_per_reset)
                return false;
        } else if (last != SIZE_MAX) {
            double rise = values[i] - values[last];
            double pace = rise / (readings->times ? readings->times[i] - readings->times[last] : (double)(i - last));
            climb->least_pace = fmin(climb->least_pace, pace);
            climb->most_pace = fmax(climb->most_pace, pace);
            climb->least_rise = rise > 0 ? fmin(climb->least_rise, rise) : climb->least_rise;
            climb->rises += rise > 0;
            climb->steps++;
        }
        last = i;
    }
    return true;
}

enum counter_evidence readings_find_counter(const struct readings *readings)
{
    struct climb climb = {.least_pace = INFINITY, .least_rise = INFINITY, .shortest_run = SIZE_MAX};
    if (readings->min < 0 || !follow_climb(readings, &climb) || climb.rises < MIN_READINGS)
        return COUNTER_NONE;
    /* A ramp rises at one pace. Rounded, it is a staircase whose steps are all alike. */
    double span = readings->times ? readings->times[readings->count - 1] - readings->times[0] : (double)readings->count;
    double most_rise = climb.most_pace * span / (double)readings->count;
    bool is_staircase = climb.least_pace == 0 && most_rise < 1.5 * climb.least_rise;
    if (climb.most_pace < 1.1 * climb.least_pace || is_staircase)
        return COUNTER_NONE;
    bool is_regular = climb.resets >= 3 && (double)climb.longest_run < 1.2 * (double)climb.shortest_run;
    return climb.resets > 0 && !is_regular ? COUNTER_RESETS : COUNTER_RISES;
}

bool readings_wrap_at(const struct readings *readings, double turn)
{
    const double rounding = 1.001;
    bool is_centred = fmax(-readings->min, readings->max) <= rounding * turn / 2;
    bool starts_at_zero = readings->min >= 0 && readings->max <= rounding * turn;
    if (!(is_centred || starts_at_zero) || readings->max - readings->min < 0.8 * turn)
        return false;

    size_t wraps = 0, others = 0, doubtful = 0;
    double wrap_squares = 0, other_squares = 0, last = NAN;
    for (size_t i = 0; i < readings->count; i++) {
        double step = fabs(readings->values[i] - last);
        last = isnan(readings->values[i]) ? last : readings->values[i];
        if (step > 2 * turn / 3) {
            wraps++;
            wrap_squares += (turn - step) * (turn - step);
        } else if (step < turn / 3) {
            others++;
            other_squares += step * step;
        } else if (!isnan(step) && ++doubtful > i / 1000) { /* it could have gone either way round */
            return false;
        }
    }
    /* Across a true wrap the step is like any other. A square wave's edge only comes near a turn. */
    const double most_step_ratio = 4;
    return wraps > 0 && others >= MIN_READINGS &&
           wrap_squares / (double)wraps <= most_step_ratio * most_step_ratio * other_squares / (double)others;
}
