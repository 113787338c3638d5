/* Samples taken at uneven times, or with some missing, put on an even grid. A missing value is a NaN. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

/* Replace each NaN and return how many there were. `linear` joins the neighbours, and holds the nearest value at the
 * ends; it needs at least one number. */
size_t resample_fill_linear(double *values, size_t count);
size_t resample_fill_zero(double *values, size_t count);

/* Point k lies at origin + k * span / steps. The span is kept apart so that steps / span gives a round rate exactly. */
struct grid {
    double origin, span;
    double steps; /* a whole number, at least 1; it may be far too large to allocate */
};

/* The grid that fits at least two strictly rising times. Its step is their median spacing, refined over the whole span;
 * longer spacings are dropouts. */
struct grid resample_fit_grid(const double *times, size_t count);

/* The furthest that any time lies from a point of its own, in steps. */
double resample_jitter(struct grid grid, const double *times, size_t count);

/* These write steps + 1 points, with NaN where no sample is near. `place` moves each sample to its nearest point.
 * `linear` interpolates between samples, but not across a dropout or a missing value. */
void resample_place(struct grid grid, const double *times, const double *values, size_t count, double *points);
void resample_linear(struct grid grid, const double *times, const double *values, size_t count, double *points);

/* Jitter up to this is left alone. */
#define RESAMPLE_JITTER_LIMIT 0.1

/* Decimal steps are not exact in binary. This keeps them from making 100 Hz into 99.99999999999999. */
double resample_tidy_rate(double rate);
