/* Even samples at another rate, by a windowed sinc. Tones up to RESAMPLE_FLAT_SHARE of half the lower rate keep their
 * level to 0.01 %, and those beyond half of it are 90 dB down. The signal is mirrored at its ends. */
#pragma once

#include "core/base/arena.h"

#define RESAMPLE_FLAT_SHARE 0.9

/* Output k lies at first + k * step, in samples of the input. */
struct resample_layout {
    double first, step;
    size_t count;
};

/* An output that lies over a sample outside the input is NaN. False if there is no memory. */
bool resample_even(struct arena *arena, const double *samples, size_t sample_count, struct resample_layout layout,
                   double *out);

/* Its work, as the length of a transform that takes about as long. */
double resample_work(size_t sample_count, size_t out_count);
