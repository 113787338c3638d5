/* The frequency axis of a spectrum. Bins are in rising frequency: from 0 for real samples, and from the most negative
 * for complex ones. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

struct axis {
    size_t nfft;
    bool two_sided;
    double sample_rate_hz;
};

/* A run of bins or frames. */
struct index_range {
    size_t first, count;
};

static inline size_t axis_bin_count(const struct axis *axis)
{
    return axis->two_sided ? axis->nfft : axis->nfft / 2 + 1;
}

static inline size_t axis_dc_bin(const struct axis *axis)
{
    return axis->two_sided ? axis->nfft / 2 : 0;
}

/* `bin` may lie between two. */
static inline double axis_frequency_hz(const struct axis *axis, double bin)
{
    return (bin - (double)axis_dc_bin(axis)) * axis->sample_rate_hz / (double)axis->nfft;
}

/* Whether the bin also stands for its twin at the negative frequency. DC and Nyquist have none. */
static inline bool axis_is_folded(const struct axis *axis, size_t bin)
{
    return !axis->two_sided && bin != 0 && 2 * bin != axis->nfft;
}

/* The bins from `low_hz`, included, to `high_hz`. A bin that misses an end only by rounding counts as on it. */
struct index_range axis_range(const struct axis *axis, double low_hz, double high_hz, bool include_high);
