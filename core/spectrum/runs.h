/* Runs of consecutive segments, which idle threads can share (core/base/sharing.h).
 *
 * A sum over segments is taken run by run, and the runs' sums are then added in order. The runs depend only on the
 * segmenting, so the bits do not depend on who took which, nor on how the signal was cut into pieces. */
#pragma once

#include "core/spectrum/piece.h"

struct runs {
    size_t count;
    size_t length; /* segments in each but the last */
};

/* For a job that keeps `own_bytes` for each run. */
struct runs runs_of(const struct segmenting *segmenting, size_t own_bytes);

/* Those of `segments` that are in `run`. */
struct index_range runs_segments(struct runs runs, size_t run, struct index_range segments);

/* What one thread works with. */
struct seat {
    struct pipeline *pipeline;
    double *spare;
};

struct seated_work {
    void (*run_part)(void *context, struct seat seat, size_t part);
    void *context;
    struct index_range parts;
    size_t segment_count; /* in all of the parts: a few are not worth waking a thread for */
    size_t spare_count;
};

/* Runs every part. The caller works in `own`; each helper gets a seat like it, if there is memory for one. */
void runs_share(const struct seated_work *work, struct seat own);

/* Arrays of `count` values lie this far apart, so that two threads never write to one cache line. */
size_t runs_stride(size_t count);
