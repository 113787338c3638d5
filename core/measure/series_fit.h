/* A least-squares fit of a Fourier series, whose fundamental frequency is fitted too. It needs neither whole cycles nor
 * even samples, and no window limits how deep it sees.
 *
 * Time is counted in records, from -1/2 to 1/2, and so frequency in cycles per record. */
#pragma once

#include "core/base/arena.h"
#include "core/base/cpu.h"

struct series_data {
    const double *values; /* of a size near 1 */
    const double *times;  /* NULL for even samples: i / count - 1/2 */
    const double *taper; /* weights that fall to 0 at the ends, so that what the series leaves out disturbs it little */
    size_t count;
    bool has_trend; /* fit a slope too */
    enum cpu_level level;
};

/* x(t) = slope t + the sum of terms[m] exp(2 pi i m cycles t), for m from -orders to orders. Negative terms are the
 * conjugates of positive ones, so harmonic m has the amplitude 2 |terms[m]|. */
struct series {
    double cycles;
    size_t orders;
    double _Complex *terms; /* orders + 1 */
    double slope;
};

/* Give `orders`, and `cycles` to within a fraction of a cycle of the strongest harmonic. If the samples miss
 * part of every cycle, `orders` is lowered to what they can tell apart, but not below 1. Writes what the series leaves
 * of each value to `residual`. Costs a few passes of count * orders. False if there is no memory. */
bool series_fit(struct arena *arena, const struct series_data *data, struct series *series, double *residual);
