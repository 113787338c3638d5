/* What one pass over the samples tells. */
#pragma once

#include "core/base/cpu.h"

#include <stddef.h>

/* Finite values; at least one. */
struct samples {
    const double *re;
    const double *im; /* NULL if they are real */
    size_t count;
};

/* Of the magnitudes, if the samples are complex. */
struct stats {
    double mean, rms, min, max;
    double crest_factor, kurtosis; /* about the mean; NaN if the samples differ by no more than rounding */
};

/* Right to a few units in the last place of the largest sample, however large or small that is. */
struct stats stats_of(enum cpu_level level, struct samples samples);

/* The largest absolute value. */
double stats_extent(struct stats stats);

/* The same, for less work than stats_of. */
double stats_extent_of(enum cpu_level level, struct samples samples);

/* The power of two by which to multiply samples up to `extent`, so that no power computed from them overflows, and
 * as few as possible underflow. Multiplying by it is exact. */
double stats_safe_gain(double extent);

/* The power of two that brings them near 1, for work with higher powers. */
double stats_unit_gain(double extent);
