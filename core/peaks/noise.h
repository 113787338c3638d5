/* The noise around a place in a spectrum, told from the bins on either side.
 *
 * Noise is rarely white, so only neighbours are asked, and the slope among them is allowed for. Some neighbours are
 * other tones, so it is their order that counts, not their sum. */
#pragma once

#include "core/spectrum/loops.h"

/* A power spectrum as these statistics see it. Widths are in cycles per segment, the bins of an unpadded spectrum. */
struct powers {
    const double *values; /* in rising frequency, in equal steps */
    size_t count;
    size_t dc_index;    /* 0, unless there are negative frequencies */
    double step;        /* from one bin to the next: 1 without padding */
    double lobe_width;  /* from the top of a tone's lobe to its foot: 1 with no window */
    double noise_width; /* what a bin collects noise from: 1 with no window */
    double averages;    /* how many independent spectra a value is the mean of; at least 1 */
    double least_noise; /* positive: the power of the rounding errors, for a signal that has no other noise */
    const struct loops *loops;
};

/* With 96 a side, doubt about the noise raises the bar for a tone by about 1 dB. More would gain little, and reach
 * into other parts of the spectrum. */
#define NOISE_WIDE_REACH 96

/* The bins that are asked. */
struct neighbourhood {
    const struct powers *powers;
    double raw[2 * NOISE_WIDE_REACH];       /* those towards DC, then those away from it */
    double flattened[2 * NOISE_WIDE_REACH]; /* as they would be if the noise had no slope */
    size_t inner_count, count;
    double averages;       /* those of the powers, or fewer if the neighbours scatter more than that allows */
    double slope_variance; /* what doubt about that slope adds to a noise's log_variance */
};

enum noise_side {
    SIDE_INNER, /* towards DC */
    SIDE_OUTER
};

struct noise {
    double level;        /* its mean power; positive */
    double log_variance; /* how unsure the logarithm of that is; infinite if there were no neighbours */
    double averages;     /* the neighbourhood's */
};

enum noise_scope {
    SCOPE_WIDE,
    SCOPE_OCTAVES, /* only an octave or so each way, over which noise that bends is still nearly straight */
    SCOPE_NEAR,    /* a few bins, as they are */
    SCOPE_WALK     /* the same, as if they fell like a random walk's */
};

/* `bin` is counted from DC, with a sign. */
void noise_gather(const struct powers *powers, double bin, enum noise_scope scope, struct neighbourhood *around);

/* From the neighbour that has `share` of the others below it. */
struct noise noise_estimate(const struct neighbourhood *around, double share);
struct noise noise_of_side(const struct neighbourhood *around, enum noise_side side, double share);

/* Whether those could give under `level`. It only counts, which is far quicker. */
bool noise_may_be_below(const struct neighbourhood *around, double share, double level);

/* The mean power of noise that has `share` of its bins below `power`. */
double noise_level_from(double power, double share, double averages);

/* About the chance that a bin of this noise has at least `power`. It errs on the high side. */
double noise_chance(struct noise noise, double power);
