/* Factors that depend on frequency alone: integration, and the A and C weightings of IEC 61672. */
#pragma once

#include "core/spectrum/axis.h"

enum weighting {
    WEIGHTING_NONE,
    WEIGHTING_A,
    WEIGHTING_C
};

/* A zeroed struct changes nothing. */
struct shaping {
    unsigned integrations; /* 0, 1 or 2 */
    enum weighting weighting;
};

static inline bool shaping_is_flat(struct shaping shaping)
{
    return shaping.integrations == 0 && shaping.weighting == WEIGHTING_NONE;
}

/* What a power at this frequency, of either sign, is multiplied by; 0 at 0 Hz unless the shaping is flat.
 * Integration is counted from the first bin, so that no power overflows, however slow or fast the signal. */
double shaping_factor(struct shaping shaping, const struct axis *axis, double frequency_hz);

/* The gain to convert shaped powers with, if the samples were multiplied by `gain`. It holds the rest of integration.
 */
double shaping_gain(struct shaping shaping, const struct axis *axis, double gain);

/* shaping_factor for each bin. */
void shaping_fill(struct shaping shaping, const struct axis *axis, double *factors);

/* Multiplies each bin by its factor. NULL factors are flat. */
void shaping_apply(const double *factors, const struct axis *axis, double *power);

/* Each integration puts a tone a quarter of a turn later. A weighting leaves the phase alone. */
void shaping_turn_phase(struct shaping shaping, const struct axis *axis, double *phase_rad);
