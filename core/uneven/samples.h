/* Samples at their own times, and how much each counts in a fit. */
#pragma once

#include "core/base/arena.h"
#include "core/spectrum/stats.h"

struct uneven_samples {
    struct samples values;
    const double *time_s;  /* never falling */
    const double *weights; /* from uneven_weights */
};

/* A weight for each of `count` times, at least 1; their mean is 1. NULL if there is no memory.
 *
 * They are all exactly 1, unless somewhere the samples crowd together, as a circuit simulator's do at an edge. Then
 * each sample weighs as much as the time that it stands for. Gaps and random times are no crowding. */
double *uneven_weights(struct arena *arena, const double *time_s, size_t count);

/* How often one channel was sampled. */
struct uneven_pace {
    double rate_hz;       /* of its grid, or else its mean */
    bool is_on_grid;      /* every time is a whole number of steps of that rate from the first */
    double usual_rate_hz; /* between gaps; at least `rate_hz` */
};

/* `signal_rate_hz` is the rate of the signal as a whole, which need not be that of each channel. Needs no weights. */
struct uneven_pace uneven_pace_of(const struct uneven_samples *samples, double signal_rate_hz);

static inline double uneven_span_s(const struct uneven_samples *samples)
{
    return samples->time_s[samples->values.count - 1] - samples->time_s[0];
}
