/* The tones in a spectrum: its maxima, less side lobes, the lobe around DC and rounding noise. */
#pragma once

#include "core/peaks/rounding.h"
#include "core/peaks/significance.h"

struct shaper;

struct peak_query {
    size_t max_count;
    double min_hz, max_hz; /* may be infinite */
    double fold_factor;    /* see scale_fold_factor */
    double gain;           /* that the powers were computed with */
    struct rounding rounding;
    enum average average; /* that made the powers */
    double false_alarm;
    bool only_significant;
    double spared_cycles;    /* even then, peaks with fewer cycles in a segment are listed */
    size_t bytes_per_listed; /* what the caller will need for each peak, up to `most_listed` of them */
    size_t most_listed;

    /* If not NULL, peaks may be left out that are not among the `shaped_count` strongest once shaped. */
    const struct shaper *shaper;
    size_t shaped_count;
};

struct peak {
    double frequency_hz; /* never 0 */
    double power;        /* folded, at the top of the lobe */
    struct significance significance;
};

struct peaks {
    struct peak *items; /* strongest first, with room for one more */
    size_t count;
    struct powers powers; /* the spectrum as it was judged; zeroed if there was no search */
};

/* The transform length at which peaks can be placed accurately. It is the spectrum's own, unless the window is nearly
 * rectangular and its narrow lobe falls between too few bins. */
size_t peaks_nfft(struct window_shape shape, size_t segment_length, size_t nfft);

/* For qsort. */
int peaks_stronger_first(const void *a, const void *b);

/* `power` is not folded. Takes O(n log n) for n bins at worst. False if there is no memory. */
bool peaks_find(struct arena *arena, const struct segmenting *segmenting, const double *power,
                const struct peak_query *query, struct peaks *peaks);
