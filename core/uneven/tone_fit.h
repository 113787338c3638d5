/* Fits a few tones to a residual by direct sums, together with each other, its constant and any line. */
#pragma once

#include "core/uneven/gram.h"
#include "core/uneven/normal.h"

#define TONE_FIT_MAX_TONES GRAM_MAX_TONES

/* (a + i b) exp(2 pi i * cycles * time), or for real samples its real part. */
struct uneven_tone {
    double cycles;
    struct pair amplitude;
    double power; /* of what only this tone explains, whitened: noise of variance 1 gives a mean of 1 */
};

/* One step of Gauss and Newton, in one pass over the samples. Each tone has been taken out of the residual as it is
 * given; a new one has an amplitude of 0. The residual is not changed. */
void tone_fit_step(const struct residual *residual, const struct whitener *whitener, struct uneven_tone *tones,
                   size_t count, bool moves_frequencies);

/* Adds `factor` times the tone to the residual. */
void tone_fit_add(struct residual *residual, struct uneven_tone tone, double factor);

static inline double uneven_tone_size(struct uneven_tone tone)
{
    return hypot(tone.amplitude.a, tone.amplitude.b);
}
