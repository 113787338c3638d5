/* Inventing the samples that are missing, which are NaN. Each method needs at least one that is not. All but
 * fill_zero repeat the nearest value before the first and after the last. */
#pragma once

#include "core/base/arena.h"
#include "core/time/grid.h"

/* These fill even samples in place. */
void fill_linear(double *values, size_t count);
void fill_zero(double *values, size_t count);
void fill_hold(double *values, size_t count);

/* Writes the points of `grid`: each is the mean, over the step that it starts, of the value that was last read. */
void fill_held_means(struct grid grid, struct timed_values readings, double *points);

/* Writes the points of `grid` from the not-a-knot cubic spline through the readings, as SciPy's CubicSpline does. Their
 * times must rise strictly, or be NULL for the points themselves, and `points` may be their values. False if there is
 * no memory. */
bool fill_spline(struct arena *arena, struct grid grid, struct timed_values readings, double *points);
