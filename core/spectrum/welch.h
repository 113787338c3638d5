/* Welch's method: one power spectrum from many segments. */
#pragma once

#include "core/spectrum/runs.h"

enum average {
    AVERAGE_MEAN,
    AVERAGE_MEDIAN,     /* divided by its bias for noise, as in SciPy */
    AVERAGE_MAX,        /* the largest of the segments, bin by bin */
    AVERAGE_EXPONENTIAL /* a plain mean at first, which then forgets with the segmenting's time constant */
};

/* Fills each bin of `power`. What it allocates it gives back; false if there is no memory. */
bool welch_power(struct arena *arena, struct pipeline *pipeline, struct samples samples, double gain,
                 enum average average, double *power);

/* The same, for a signal that comes in pieces: start, add each piece, finish. Several may share a pipeline. */
struct welch {
    struct pipeline *pipeline;
    double gain;
    enum average average;
    double *power;
    struct runs runs;
    double *run_results; /* of each run but the first, whose result is `power`; for a median, of each segment */
    double *spare;       /* a segment's power, or a column of them for a median; NULL for a mean */
    size_t next_segment;
};

bool welch_start(struct welch *welch, struct arena *arena, struct pipeline *pipeline, double gain, enum average average,
                 double *power);
void welch_add(struct welch *welch, struct piece piece);
void welch_finish(struct welch *welch, struct arena *arena);

/* What one average allocates. */
size_t welch_bytes(const struct axis *axis, size_t segment_count, enum average average);
