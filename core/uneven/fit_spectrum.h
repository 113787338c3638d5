/* The least-squares spectrum (Lomb-Scargle with a floating mean). At each frequency, a tone and a constant, or with
 * DETREND_LINEAR a tone and a line, are fitted to the samples at their own times.
 *
 * A power here is |c|^2 for the fitted c exp(2 pi i f t), to which a real signal adds the conjugate: a bare power of
 * core/spectrum under a window whose sum is 1. */
#pragma once

#include "core/spectrum/segments.h"
#include "core/uneven/nufft.h"
#include "core/uneven/samples.h"

struct fit_plan {
    double step_hz;
    size_t last_step; /* the bins run to last_step * step_hz, from 0 or, if two-sided, from as far below it */
    bool two_sided;   /* for complex samples */
    enum detrend detrend;
    struct window_shape window; /* multiplies the weights */

    /* Segment i holds the samples from i * hop_s on, for segment_s, which is at most 1 / step_hz. */
    double segment_s, hop_s;
    size_t segment_count;
    double sample_step_s; /* a symmetric window ends this long before its segment */
    enum cpu_level level;
};

static inline size_t fit_bin_count(const struct fit_plan *plan)
{
    return (plan->two_sided ? 2 : 1) * plan->last_step + 1;
}

struct fit_spectrum {
    double *power;     /* the caller's, for each bin: the mean over the segments, by their weight */
    double *phase_rad; /* the same, or NULL; of the last segment */

    size_t segments_used; /* 0 leaves the rest unset */
    double noise_share;   /* the power that white noise of variance 1 gives a bin: 1 / N for N equal weights */
};

/* The samples are multiplied by `gain` (stats_safe_gain). One of several segments is left out if its samples span less
 * than half of it. False if there is no memory. */
bool fit_spectrum_compute(struct arena *arena, const struct fit_plan *plan, const struct uneven_samples *samples,
                          double gain, struct fit_spectrum *spectrum);

/* About what that allocates, and gives back. */
size_t fit_spectrum_bytes(const struct fit_plan *plan, size_t sample_count);

/* Its work, as the length of a transform that takes as long. */
double fit_spectrum_work(const struct fit_plan *plan, size_t sample_count);
