/* The tones in a spectrum: its maxima, less side lobes, the lobe around DC and rounding noise. */
#pragma once

#include "core/peaks/rounding.h"
#include "core/spectrum/segments.h"

struct peak_query {
    size_t max_count;
    double min_hz, max_hz; /* may be infinite */
    double fold_factor;    /* see scale_fold_factor */
    double gain;           /* that the powers were computed with */
    struct rounding rounding;
};

struct peak {
    double frequency_hz; /* never 0 */
    double power;        /* folded, at the top of the lobe */
};

struct peaks {
    struct peak *items; /* strongest first */
    size_t count;
};

/* The transform length at which peaks can be placed accurately. It is the spectrum's own, unless the window is nearly
 * rectangular and its narrow lobe falls between too few bins. */
size_t peaks_nfft(struct window_shape shape, size_t segment_length, size_t nfft);

/* `power` is not folded. Takes O(n log n) for n bins at worst. False if there is no memory. */
bool peaks_find(struct arena *arena, const struct segmenting *segmenting, const double *power,
                const struct peak_query *query, struct peaks *peaks);
