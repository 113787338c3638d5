/* Factors that depend on frequency alone: a gain, integration, and the A and C weightings of IEC 61672. */
#pragma once

#include "core/base/arena.h"
#include "core/peaks/peaks.h"

enum weighting {
    WEIGHTING_NONE,
    WEIGHTING_A,
    WEIGHTING_C
};

struct shaping {
    double gain;           /* as if the samples were multiplied by it; not 0 */
    unsigned integrations; /* 0, 1 or 2 */
    enum weighting weighting;
};

#define SHAPING_NONE ((struct shaping){.gain = 1})

/* Whether it is the same at every frequency. */
static inline bool shaping_is_flat(struct shaping shaping)
{
    return shaping.integrations == 0 && shaping.weighting == WEIGHTING_NONE;
}

/* The statistics that the samples would have, times the gain. */
struct stats shaping_stats(double gain, struct stats stats, bool is_complex);

/* A shaping, ready for the bins of one axis. It has two parts, so that no power overflows however slow or fast the
 * signal: factors near 1 for the powers, and a constant that joins the gain with which they are converted. */
struct shaper {
    struct shaping shaping;
    struct axis axis;
    double cycle_hz; /* one cycle per segment */
    double *factors; /* for each bin; NULL if the shaping is flat */
};

/* False if there is no memory. */
bool shaper_open(struct shaper *shaper, struct arena *arena, struct shaping shaping, const struct axis *axis,
                 double cycle_hz);

/* What a power at this frequency, of either sign, is multiplied by; 0 at 0 Hz unless the shaping is flat. */
double shaper_factor(const struct shaper *shaper, double frequency_hz);

/* Multiplies each bin by its factor. */
void shaper_apply(const struct shaper *shaper, double *power);

/* Shapes each peak at its own frequency, and keeps the `max_count` that are then strongest, in order. */
void shaper_rank_peaks(const struct shaper *shaper, struct peaks *peaks, size_t max_count);

/* The gain to convert shaped powers with (scale.h), if they were computed with `gain`. */
double shaper_gain(const struct shaper *shaper, double gain);

/* Each integration puts a tone a quarter of a turn later, and a negative gain half a turn. A weighting leaves it. */
void shaper_turn_phase(const struct shaper *shaper, double *phase_rad);
