#include "core/measure/shaping.h"

#include "core/base/common.h"

#include <math.h>
#include <stdlib.h>

/* The poles of IEC 61672-1, annex E. Both weightings have the outer two twice, and A has the inner two as well. */
#define LOW_POLE_HZ 20.598997
#define LOWER_A_POLE_HZ 107.65265
#define UPPER_A_POLE_HZ 737.86223
#define HIGH_POLE_HZ 12194.217
#define UNWEIGHTED_HZ 1000.0

/* The share of power that a first-order filter passes. With the arguments swapped it is a high-pass. */
static double low_pass(double frequency_hz, double pole_hz)
{
    double ratio = frequency_hz / pole_hz;
    return 1 / (1 + ratio * ratio);
}

static double pole_response(enum weighting weighting, double frequency_hz)
{
    double outer = low_pass(LOW_POLE_HZ, frequency_hz) * low_pass(frequency_hz, HIGH_POLE_HZ);
    if (weighting == WEIGHTING_C)
        return outer * outer;
    return outer * outer * low_pass(LOWER_A_POLE_HZ, frequency_hz) * low_pass(UPPER_A_POLE_HZ, frequency_hz);
}

struct stats shaping_stats(double gain, struct stats stats, bool is_complex)
{
    double factor = is_complex ? fabs(gain) : gain; /* those of complex samples are of their magnitudes */
    double from_min = stats.min * factor;
    double from_max = stats.max * factor;
    stats.mean *= factor;
    stats.rms *= fabs(gain);
    stats.min = fmin(from_min, from_max);
    stats.max = fmax(from_min, from_max);
    return stats;
}

bool shaper_open(struct shaper *shaper, struct arena *arena, struct shaping shaping, const struct axis *axis,
                 double cycle_hz)
{
    *shaper = (struct shaper){shaping, *axis, .cycle_hz = cycle_hz};
    if (shaping_is_flat(shaping))
        return true;
    shaper->factors = arena_alloc(arena, axis_bin_count(axis), sizeof *shaper->factors);
    for (size_t bin = 0; shaper->factors && bin < axis_bin_count(axis); bin++)
        shaper->factors[bin] = shaper_factor(shaper, axis_frequency_hz(axis, (double)bin));
    return shaper->factors != NULL;
}

double shaper_factor(const struct shaper *shaper, double frequency_hz)
{
    enum weighting weighting = shaper->shaping.weighting;
    if (frequency_hz == 0)
        return shaping_is_flat(shaper->shaping) ? 1 : 0;
    double factor = 1;
    if (weighting != WEIGHTING_NONE)
        factor = pole_response(weighting, frequency_hz) / pole_response(weighting, UNWEIGHTED_HZ);
    double cycles = frequency_hz / shaper->cycle_hz;
    for (unsigned i = 0; i < shaper->shaping.integrations; i++)
        factor /= cycles * cycles;
    return factor;
}

void shaper_apply(const struct shaper *shaper, double *power)
{
    size_t bins = shaper->factors ? axis_bin_count(&shaper->axis) : 0;
    for (size_t bin = 0; bin < bins; bin++)
        power[bin] *= shaper->factors[bin];
}

static int stronger_first(const void *a, const void *b)
{
    const struct peak *first = a;
    const struct peak *second = b;
    if (first->power != second->power)
        return first->power > second->power ? -1 : 1;
    return (first->frequency_hz > second->frequency_hz) - (first->frequency_hz < second->frequency_hz);
}

void shaper_rank_peaks(const struct shaper *shaper, struct peaks *peaks, size_t max_count)
{
    if (shaping_is_flat(shaper->shaping) || peaks->count == 0)
        return;
    for (size_t i = 0; i < peaks->count; i++)
        peaks->items[i].power *= shaper_factor(shaper, peaks->items[i].frequency_hz);
    qsort(peaks->items, peaks->count, sizeof *peaks->items, stronger_first);
    peaks->count = min_size(peaks->count, max_count);
}

double shaper_gain(const struct shaper *shaper, double gain)
{
    double divisor = 1 / fabs(shaper->shaping.gain);
    for (unsigned i = 0; i < shaper->shaping.integrations; i++)
        divisor *= 2 * M_PI * shaper->cycle_hz;
    return gain * divisor;
}

/* Into (-pi, pi], from within a turn of that. */
static double wrap(double angle_rad)
{
    return angle_rad > M_PI ? angle_rad - 2 * M_PI : angle_rad <= -M_PI ? angle_rad + 2 * M_PI : angle_rad;
}

void shaper_turn_phase(const struct shaper *shaper, double *phase_rad)
{
    size_t dc = axis_dc_bin(&shaper->axis);
    double lag_rad = wrap(shaper->shaping.integrations * M_PI_2 + (shaper->shaping.gain < 0 ? M_PI : 0));
    for (size_t bin = 0; lag_rad != 0 && bin < axis_bin_count(&shaper->axis); bin++)
        phase_rad[bin] = wrap(phase_rad[bin] + (bin < dc ? lag_rad : -lag_rad));
    if (!shaping_is_flat(shaper->shaping))
        phase_rad[dc] = 0;
}
