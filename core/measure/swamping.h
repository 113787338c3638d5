/* Integration divides by the frequency, so any drift or noise in the lowest bins can come to outweigh the signal. */
#pragma once

#include "core/measure/shaping.h"

/* The lowest bins are those within this many cycles per segment of 0 Hz. Beyond it, a window's lobe is narrow enough
 * for one integration to be right within 2 %. */
#define SWAMPING_CYCLES 5.0

/* Whether those from `min_hz` on hold most of the shaped power, though they held no tone before. */
bool swamping_found(const struct shaper *shaper, const double *power, double min_hz);

/* For one-sided bins: a frequency below the strongest clear tone, above which noise like that of the lowest bins stays
 * well under that tone. 0 if there is no such tone. */
double swamping_clear_hz(const struct shaper *shaper, const double *power);
