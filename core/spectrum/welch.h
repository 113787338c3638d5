/* Welch's method: one power spectrum from many segments. */
#pragma once

#include "core/spectrum/segments.h"

enum average {
    AVERAGE_MEAN,
    AVERAGE_MEDIAN,     /* divided by its bias for noise, as in SciPy */
    AVERAGE_MAX,        /* the largest of the segments, bin by bin */
    AVERAGE_EXPONENTIAL /* a plain mean at first, which then forgets with the segmenting's time constant */
};

/* Fills each bin of `power`. What it allocates it gives back; false if there is no memory. */
bool welch_power(struct arena *arena, struct pipeline *pipeline, struct samples samples, double gain,
                 enum average average, double *power);

/* What welch_power allocates. */
size_t welch_bytes(const struct axis *axis, size_t segment_count, enum average average);
