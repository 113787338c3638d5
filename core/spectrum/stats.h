/* What one pass over the samples tells. */
#pragma once

#include "core/base/cpu.h"
#include "core/spectrum/sum.h"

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

/* The same numbers for samples that come in pieces, if they are within the range of a float. Every piece but the last
 * is a whole number of blocks. A zeroed struct has seen none. */
#define STATS_BLOCK 1024

struct running_stats {
    size_t count;
    double min, max;
    struct sum sum, square_sum;

    /* Powers are taken about the first block's mean, which is known in time for the same pass. If that is far from the
     * whole mean, the block is an outlier that rules the fourth power anyway, so few digits are lost. */
    struct shape_sums {
        double pivot;
        struct sum first, second, third, fourth;
    } shape;
};

void stats_add(struct running_stats *running, enum cpu_level level, struct samples samples);
struct stats stats_total(const struct running_stats *running);

/* The largest absolute value. */
double stats_extent(struct stats stats);

/* The same, for less work than stats_of. */
double stats_extent_of(enum cpu_level level, struct samples samples);

/* The power of two by which to multiply samples up to `extent`, so that no power computed from them overflows, and
 * as few as possible underflow. Multiplying by it is exact. */
double stats_safe_gain(double extent);

/* The power of two that brings them near 1, for work with higher powers. */
double stats_unit_gain(double extent);
