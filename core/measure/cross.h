/* How one real channel relates to another, from segments as Welch's method cuts them. */
#pragma once

#include "core/spectrum/runs.h"

/* Means over the segments, for each bin, as bare powers (segments.h). X is the reference, and Y the other channel. */
struct cross_spectra {
    double *reference_power, *power; /* |X|^2 and |Y|^2 */
    double *re, *im;                 /* conj(X) Y, as in SciPy */
};

/* A channel, and what it is multiplied by (stats_safe_gain). */
struct cross_input {
    struct samples samples;
    double gain;
};

struct cross {
    struct pipeline pipeline;
    struct runs runs;
    double *reference_bins; /* of the reference's latest segment: real parts, then imaginary ones */
    double *sums;           /* the arrays of a struct cross_spectra for each run; `spectra` is the first */
    struct cross_spectra spectra;
};

/* False if there is no memory. */
bool cross_open(struct cross *cross, struct arena *arena, const struct pipeline *pipeline);

/* What cross_open allocates at least. */
size_t cross_bytes(const struct axis *axis);

/* Fills `cross->spectra`. A bin in which either channel holds only rounding noise gets a cross-spectrum of 0. */
void cross_average(struct cross *cross, struct cross_input reference, struct cross_input other);

/* The share of the channel's power that follows from the reference: from 0 to 1. */
double cross_coherence(const struct cross_spectra *spectra, size_t bin);

/* |conj(X) Y|, as a bare power. */
double cross_magnitude(const struct cross_spectra *spectra, size_t bin);
