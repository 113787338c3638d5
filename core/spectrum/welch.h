/* Welch's method: one power spectrum from many segments. */
#pragma once

#include "core/spectrum/segments.h"

enum average {
    AVERAGE_MEAN,
    AVERAGE_MEDIAN /* divided by its bias for noise, as in SciPy */
};

/* Fills each bin of `power`. Only the median allocates, and gives that back; false if there is no memory for it. */
bool welch_power(struct arena *arena, struct pipeline *pipeline, struct samples samples, double gain,
                 enum average average, double *power);

/* What welch_power allocates. */
size_t welch_bytes(const struct axis *axis, size_t segment_count, enum average average);
