/* Fits one tone to a residual by direct sums, together with its constant and any line. Each call passes over the
 * samples once. */
#pragma once

#include "core/uneven/normal.h"
#include "core/uneven/residual.h"

/* (a + i b) exp(2 pi i * cycles * time), or for real samples its real part. */
struct uneven_tone {
    double cycles;
    struct pair amplitude;
};

struct tone_fit {
    struct uneven_tone tone; /* after one step of Gauss and Newton towards the best frequency */
    double power;            /* of the whitened tone: noise of variance 1 gives a mean of 1 */
};

/* `tone` gives the frequency to start from, and how much of it has been taken out of the residual already. */
struct tone_fit tone_fit_step(const struct residual *residual, const struct whitener *whitener,
                              struct uneven_tone tone);

/* Adds `factor` times the tone to the residual. */
void tone_fit_add(struct residual *residual, struct uneven_tone tone, double factor);

static inline double uneven_tone_size(struct uneven_tone tone)
{
    return hypot(tone.amplitude.a, tone.amplitude.b);
}
