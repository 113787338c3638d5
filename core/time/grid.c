#include "core/time/grid.h"

#include <float.h>
#include <math.h>
#include <stdint.h>
#include <string.h>

#define TRACKING_GAIN 0.25 /* the phase is that of the last four samples or so */

/* The lower median. Positive doubles sort as their bits do, so it is found a byte at a time: linear whatever the
 * input, and with no copy. */
static double median_spacing(const double *times, size_t count)
{
    uint64_t prefix = 0;
    size_t rank = (count - 2) / 2;
    for (int shift = 56; shift >= 0; shift -= 8) {
        size_t tally[256] = {0};
        for (size_t i = 1; i < count; i++) {
            double spacing = times[i] - times[i - 1];
            uint64_t bits;
            memcpy(&bits, &spacing, sizeof bits);
            tally[bits >> shift & 0xFF] += bits >> shift >> 8 == prefix;
        }
        unsigned byte = 0;
        while (rank >= tally[byte])
            rank -= tally[byte++];
        prefix = prefix << 8 | byte;
    }
    double median;
    memcpy(&median, &prefix, sizeof median);
    return median;
}

/* Times rounded to few digits bias the median, but not the mean of the spacings near it. */
static double mean_spacing_near(const double *times, size_t count, double median)
{
    double sum = 0, terms = 0;
    for (size_t i = 1; i < count; i++) {
        double spacing = times[i] - times[i - 1];
        if (fabs(spacing - median) <= (GRID_DROPOUT_STEPS - 1) * median) {
            sum += spacing;
            terms++;
        }
    }
    return sum / terms;
}

/* Follows the samples' phase, so that one late sample is not taken for a dropout and a slow drift is not either. */
static double count_steps(const double *times, size_t count, double step)
{
    double steps = 0, expected = times[0];
    for (size_t i = 1; i < count; i++) {
        double advance = rint((times[i] - expected) / step);
        steps += advance;
        expected += advance * step;
        expected += TRACKING_GAIN * (times[i] - expected);
    }
    return fmax(steps, 1);
}

/* The grid through the first and last times inherits their errors; the least-squares line through all does not. */
static struct grid refit(struct grid grid, const double *times, size_t count)
{
    double sum_k = 0, sum_kk = 0, sum_error = 0, sum_k_error = 0, n = (double)count;
    for (size_t i = 0; i < count; i++) {
        double position = (times[i] - grid.origin) / grid.span * grid.steps, k = rint(position);
        sum_k += k;
        sum_kk += k * k;
        sum_error += position - k;
        sum_k_error += k * (position - k);
    }
    double slope = (n * sum_k_error - sum_k * sum_error) / (n * sum_kk - sum_k * sum_k);
    double shift_steps = (sum_error - slope * sum_k) / n;
    return (struct grid){grid.origin + shift_steps * grid.span / grid.steps, grid.span * (1 + slope), grid.steps};
}

/* The furthest that time i lies from point i, in steps. */
static double distance_from_even(struct grid grid, const double *times, size_t count)
{
    double worst = 0, rate = grid.steps / grid.span;
    for (size_t i = 0; i < count; i++) {
        double distance = fabs((times[i] - grid.origin) * rate - (double)i);
        worst = distance > worst ? distance : worst;
    }
    return worst;
}

struct grid grid_through_ends(const double *times, size_t count)
{
    return (struct grid){times[0], times[count - 1] - times[0], (double)(count - 1)};
}

bool grid_is_even(const double *times, size_t count)
{
    struct grid grid = grid_through_ends(times, count);
    return count < 2 || (grid.span > 0 && distance_from_even(grid, times, count) <= GRID_JITTER_LIMIT);
}

struct grid grid_fit(const double *times, size_t count)
{
    struct grid grid = grid_through_ends(times, count);
    if (grid_is_even(times, count))
        return grid;
    grid.steps = count_steps(times, count, mean_spacing_near(times, count, median_spacing(times, count)));
    if (!isfinite(grid.steps) || grid_jitter(grid, times, count) <= GRID_JITTER_LIMIT)
        return grid;
    struct grid fitted = refit(grid, times, count);
    return fitted.span > 0 && grid_jitter(fitted, times, count) <= GRID_JITTER_LIMIT ? fitted : grid;
}

double grid_jitter(struct grid grid, const double *times, size_t count)
{
    double worst = grid.steps == (double)(count - 1) ? distance_from_even(grid, times, count) : INFINITY;
    if (worst <= GRID_JITTER_LIMIT)
        return worst;
    double rate = grid.steps / grid.span, last_point = -1;
    worst = 0;
    for (size_t i = 0; i < count; i++) {
        double position = (times[i] - grid.origin) * rate, point = rint(position);
        point = point > last_point ? point : last_point + 1;
        worst = fabs(position - point) > worst ? fabs(position - point) : worst;
        last_point = point;
    }
    return worst;
}

void grid_place(struct grid grid, const double *times, const double *values, size_t count, double *points)
{
    for (size_t k = 0; k <= (size_t)grid.steps; k++)
        points[k] = NAN;
    for (size_t i = 0; i < count; i++) {
        double point = rint((times[i] - grid.origin) * (grid.steps / grid.span));
        if (point >= 0 && point <= grid.steps)
            points[(size_t)point] = values[i];
    }
}

void grid_interpolate(struct grid grid, const double *times, const double *values, size_t count, double *points)
{
    double rate = grid.steps / grid.span;
    /* The known samples on each side of the point, and where they lie in steps. */
    double before = NAN, before_at = -INFINITY, after = NAN, after_at = -INFINITY;
    bool skips_value = false;
    for (size_t k = 0, next = 0; k <= (size_t)grid.steps; k++) {
        double at = (double)k;
        while (after_at < at) {
            before = after;
            before_at = after_at;
            size_t first = next;
            while (next < count && isnan(values[next]))
                next++;
            skips_value = next > first;
            after = next < count ? values[next] : NAN;
            after_at = next < count ? (times[next++] - grid.origin) * rate : INFINITY;
        }
        bool is_near = fmin(at - before_at, after_at - at) <= 0.5;
        if (!is_near && (skips_value || after_at - before_at > GRID_DROPOUT_STEPS))
            points[k] = NAN;
        else if (isnan(before) || isnan(after))
            points[k] = isnan(before) ? after : before;
        else
            points[k] = grid_between(before, after, (at - before_at) / (after_at - before_at));
    }
}

double grid_tidy_rate(double rate)
{
    return fabs(rate - rint(rate)) <= 8 * DBL_EPSILON * rate ? rint(rate) : rate;
}
