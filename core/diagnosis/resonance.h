/* A resonance that is many bins wide. In the spectrum of a whole signal it is a ragged hill, whose ripples pass for
 * peaks; with the bins taken in groups it is one. */
#pragma once

#include "core/peaks/peaks.h"

struct resonance {
    double frequency_hz;
    size_t segment_count; /* into how many pieces to cut the signal to see it as one peak; 0 if there is none */
};

/* `peaks` were found in the spectrum of a single segment. False if there is no memory. */
bool resonance_find(struct arena *arena, const struct axis *axis, const struct peak_query *query,
                    const struct peaks *peaks, struct resonance *resonance);
