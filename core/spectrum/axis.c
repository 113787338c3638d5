#include "core/spectrum/axis.h"

#include <math.h>

/* Wide enough for a sample rate that was worked out from timestamps. */
#define ROUNDING_BINS 1e-6

static double bin_at(const struct axis *axis, double frequency_hz)
{
    return frequency_hz / axis->sample_rate_hz * (double)axis->nfft + (double)axis_dc_bin(axis);
}

static size_t clamp_bin(const struct axis *axis, double bin)
{
    return (size_t)fmin(fmax(bin, 0), (double)axis_bin_count(axis));
}

struct index_range axis_range(const struct axis *axis, double low_hz, double high_hz, bool include_high)
{
    size_t first = clamp_bin(axis, ceil(bin_at(axis, low_hz) - ROUNDING_BINS));
    size_t end = clamp_bin(axis, ceil(bin_at(axis, high_hz) + (include_high ? ROUNDING_BINS : -ROUNDING_BINS)));
    return (struct index_range){first, end > first ? end - first : 0};
}
