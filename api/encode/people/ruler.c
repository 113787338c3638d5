#include "api/encode/people/ruler.h"

#include "core/base/common.h"

#include <float.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#define MONTH_S (YEAR_S / 12)
#define WEEK_S (7 * DAY_S)
#define FIRST_MONDAY_S (4 * DAY_S) /* 1970 began on a Thursday */

/* Keeps the difference of any two values within a double. */
#define MAX_VALUE (DBL_MAX / 4)
#define LEAST_RANGE_SHARE 1e-12

double ruler_place_px(const struct ruler *ruler, double value)
{
    value = fmax(ruler->min, fmin(value, ruler->max));
    double share = ruler->is_logarithmic ? log(value / ruler->min) / log(ruler->max / ruler->min)
                                         : (value - ruler->min) / (ruler->max - ruler->min);
    return ruler->start_px + share * (ruler->end_px - ruler->start_px);
}

void ruler_set_range(struct ruler *ruler, double min, double max)
{
    ruler->min = fmin(fmax(min, -MAX_VALUE), MAX_VALUE);
    ruler->max = fmax(fmin(max, MAX_VALUE), ruler->min);
    double size = fmax(fabs(ruler->min), fabs(ruler->max));
    if (ruler->max - ruler->min > fmax(LEAST_RANGE_SHARE * size, DBL_MIN / LEAST_RANGE_SHARE))
        return;
    bool is_zero = size < DBL_MIN / LEAST_RANGE_SHARE / LEAST_RANGE_SHARE;
    ruler->min -= is_zero ? 0 : size / 10;
    ruler->max += is_zero ? 1 : size / 10;
}

/* Unless it is off the ruler, or too near one that is there. */
static void add_tick(struct ruler *ruler, double spacing_px, double value, const char *label)
{
    double slack = 1e-9 * (ruler->is_logarithmic ? value : ruler->max - ruler->min);
    if (ruler->tick_count == RULER_MAX_TICKS || !(value >= ruler->min - slack && value <= ruler->max + slack) ||
        !*label)
        return;
    for (size_t i = 0; i < ruler->tick_count; i++)
        if (fabs(ruler_place_px(ruler, value) - ruler_place_px(ruler, ruler->ticks[i].value)) < spacing_px)
            return;
    struct tick *tick = &ruler->ticks[ruler->tick_count++];
    tick->value = value;
    snprintf(tick->label, sizeof tick->label, "%.*s", (int)sizeof tick->label - 1, label);
}

static double least_step(const struct ruler *ruler, double spacing_px)
{
    double tick_count = fmin(fabs(ruler->end_px - ruler->start_px) / spacing_px, RULER_MAX_TICKS - 1);
    return (ruler->max - ruler->min) / fmax(tick_count, 1);
}

/* 1, 2 or 5 times a power of ten. */
static double round_step(double least)
{
    double power = pow(10, floor(log10(least))), mantissa = least / power;
    return power * (mantissa <= 1 ? 1 : mantissa <= 2 ? 2 : mantissa <= 5 ? 5 : 10);
}

static struct phrase with_symbol(double value, double step, const char *symbol)
{
    return *symbol && value != 0 ? phrase_format("%s %s", phrase_tick(value, step).text, symbol)
                                 : phrase_tick(value, step);
}

void ruler_add_numbers(struct ruler *ruler, double spacing_px, struct unit unit)
{
    double step = round_step(least_step(ruler, spacing_px) / unit.size);
    double first = floor(ruler->min / unit.size / step);
    for (int i = 0; i <= RULER_MAX_TICKS; i++)
        add_tick(ruler, 1, (first + i) * step * unit.size, with_symbol((first + i) * step, step, unit.symbol).text);
}

void ruler_add_frequencies(struct ruler *ruler, double spacing_px, bool has_rate)
{
    static const double mantissas[] = {1, 2, 5};
    int first = (int)floor(log10(ruler->min)), last = (int)ceil(log10(ruler->max));
    for (size_t i = 0; i < COUNT_OF(mantissas); i++) {
        for (int exponent = first; exponent <= last; exponent++) {
            double hertz = mantissas[i] * pow(10, exponent);
            struct unit unit = has_rate ? phrase_frequency_unit(hertz) : (struct unit){1, ""};
            add_tick(ruler, spacing_px, hertz, with_symbol(hertz / unit.size, hertz / unit.size, unit.symbol).text);
        }
    }
}

void ruler_add_periods(struct ruler *ruler, double spacing_px)
{
    /* The best known come first, and so get their places. */
    static const struct {
        struct unit unit;
        double counts[6];
    } periods[] = {
        {{DAY_S, "d"}, {1, 7}},
        {{YEAR_S, "yr"}, {1, 10, 100, 1000}},
        {{HOUR_S, "h"}, {1}},
        {{MINUTE_S, "min"}, {1, 10}},
        {{1, "s"}, {1, 10}},
        {{DAY_S, "d"}, {30, 90}},
        {{HOUR_S, "h"}, {12, 6, 3, 2}},
        {{YEAR_S, "yr"}, {2, 5, 20, 50, 200, 500}},
        {{MINUTE_S, "min"}, {30, 5, 2, 20}},
        {{1, "s"}, {30, 5, 2, 20}},
        {{DAY_S, "d"}, {2, 14, 180, 3, 60}},
        {{HOUR_S, "h"}, {4, 8}},
    };
    for (size_t i = 0; i < COUNT_OF(periods); i++)
        for (size_t k = 0; k < COUNT_OF(periods[i].counts) && periods[i].counts[k] > 0; k++)
            add_tick(ruler, spacing_px, 1 / (periods[i].counts[k] * periods[i].unit.size),
                     with_symbol(periods[i].counts[k], 1, periods[i].unit.symbol).text);
}

static void add_months(struct ruler *ruler, double start_epoch_s, int step)
{
    struct phrase year = phrase_date(start_epoch_s + ruler->min, "%Y");
    int month = (int)strtol(year.text, NULL, 10) * 12 / step * step;
    for (int i = 0; *year.text && i < RULER_MAX_TICKS + 12; i++, month += step) {
        struct tm date = {.tm_year = month / 12 - 1900, .tm_mon = month % 12, .tm_mday = 1};
        double epoch_s = (double)timegm(&date);
        add_tick(ruler, 1, epoch_s - start_epoch_s, phrase_date(epoch_s, step >= 12 ? "%Y" : "%b %Y").text);
    }
}

static void add_times(struct ruler *ruler, double start_epoch_s, double step_s)
{
    double origin_s = step_s >= WEEK_S ? FIRST_MONDAY_S : 0;
    double first = floor((start_epoch_s + ruler->min - origin_s) / step_s);
    for (int i = 0; i <= RULER_MAX_TICKS; i++) {
        double epoch_s = origin_s + (first + i) * step_s;
        const char *format = fmod(epoch_s, DAY_S) == 0 ? "%-d %b" : step_s < MINUTE_S ? "%H:%M:%S" : "%H:%M";
        add_tick(ruler, 1, epoch_s - start_epoch_s, phrase_date(epoch_s, format).text);
    }
}

void ruler_add_dates(struct ruler *ruler, double spacing_px, double start_epoch_s)
{
    static const double steps_s[] = {1,
                                     2,
                                     5,
                                     10,
                                     15,
                                     30,
                                     MINUTE_S,
                                     2 * MINUTE_S,
                                     5 * MINUTE_S,
                                     10 * MINUTE_S,
                                     15 * MINUTE_S,
                                     30 * MINUTE_S,
                                     HOUR_S,
                                     2 * HOUR_S,
                                     3 * HOUR_S,
                                     6 * HOUR_S,
                                     12 * HOUR_S,
                                     DAY_S,
                                     2 * DAY_S,
                                     4 * DAY_S,
                                     WEEK_S,
                                     2 * WEEK_S};
    static const int steps_in_months[] = {1, 2, 3, 6};
    const double most_years = 5000;
    double least_s = least_step(ruler, spacing_px);
    if (least_s < 0.5 || least_s > most_years * YEAR_S)
        return;
    for (size_t i = 0; i < COUNT_OF(steps_s); i++) {
        if (steps_s[i] >= least_s) {
            add_times(ruler, start_epoch_s, steps_s[i]);
            return;
        }
    }
    size_t i = 0;
    while (i < COUNT_OF(steps_in_months) && steps_in_months[i] * MONTH_S < least_s)
        i++;
    add_months(ruler, start_epoch_s,
               i < COUNT_OF(steps_in_months) ? steps_in_months[i] : 12 * (int)round_step(fmax(1, least_s / YEAR_S)));
}
