/* The level of a signal within frequency bands. */
#pragma once

#include "core/spectrum/segments.h"

/* Band i runs from edges_hz[i] to edges_hz[i + 1]. A bin on an edge belongs to the band above, if there is one. */
struct bands {
    double *edges_hz; /* count + 1, rising */
    size_t count;
};

/* The bands of IEC 61260 (base ten) with `per_octave` 1 or 3 that are at least `min_width_hz` wide and end by
 * `max_hz`. There may be none. False if there is no memory. */
bool bands_standard(struct arena *arena, unsigned per_octave, double min_width_hz, double max_hz, struct bands *bands);

struct index_range bands_bins(const struct bands *bands, size_t band, const struct axis *axis);

/* The root of the power spectral density summed over `bins`, from powers that are not yet folded. */
double bands_rms(const struct segmenting *segmenting, const double *power, double gain, struct index_range bins);
