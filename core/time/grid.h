/* The even grid that a clock's times lie on or near, and moving samples onto it. A missing value is a NaN. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

#define GRID_JITTER_LIMIT 0.1   /* in steps; so much is left alone, and costs a tone at half the rate under 2 % */
#define GRID_DROPOUT_STEPS 1.75 /* jitter can stretch one spacing well past 1.5 steps */

/* Point k lies at origin + k * span / steps. The span is kept apart so that steps / span gives a round rate exactly. */
struct grid {
    double origin, span;
    double steps; /* a whole number; it may be far too large to allocate */
};

/* Values at rising times. */
struct timed_values {
    const double *times, *values;
    size_t count;
};

static inline double grid_step(struct grid grid)
{
    return grid.span / grid.steps;
}

/* Where a time lies, in steps from the first point. */
static inline double grid_position(struct grid grid, double time)
{
    return (time - grid.origin) * (grid.steps / grid.span);
}

/* Weighted so that it cannot overflow, and exact where the two are equal. */
static inline double grid_between(double a, double b, double fraction)
{
    return a == b ? a : a * (1 - fraction) + b * fraction;
}

/* A point for each time, from the first to the last. */
struct grid grid_through_ends(const double *times, size_t count);

/* Whether any times rise, and lie within the limit of that grid. */
bool grid_is_even(const double *times, size_t count);

/* The grid that fits at least two strictly rising times. Its step is their median spacing, refined over the whole span;
 * longer spacings are dropouts. */
struct grid grid_fit(const double *times, size_t count);

/* The furthest that any time lies from a point of its own, in steps. */
double grid_jitter(struct grid grid, const double *times, size_t count);

/* These write steps + 1 points, with NaN where no sample is near. `place` moves each sample to its nearest point.
 * `interpolate` draws lines between samples, but not across a dropout or a missing value. */
void grid_place(struct grid grid, const double *times, const double *values, size_t count, double *points);
void grid_interpolate(struct grid grid, const double *times, const double *values, size_t count, double *points);

/* Decimal steps are not exact in binary. This keeps them from making 100 Hz into 99.99999999999999. */
double grid_tidy_rate(double rate);
