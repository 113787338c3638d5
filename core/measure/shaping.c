#include "core/measure/shaping.h"

#include <math.h>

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

static double first_bin_hz(const struct axis *axis)
{
    return axis->sample_rate_hz / (double)axis->nfft;
}

double shaping_factor(struct shaping shaping, const struct axis *axis, double frequency_hz)
{
    if (frequency_hz == 0)
        return shaping_is_flat(shaping) ? 1 : 0;
    double factor = 1;
    if (shaping.weighting != WEIGHTING_NONE)
        factor = pole_response(shaping.weighting, frequency_hz) / pole_response(shaping.weighting, UNWEIGHTED_HZ);
    double bins = frequency_hz / first_bin_hz(axis);
    for (unsigned i = 0; i < shaping.integrations; i++)
        factor /= bins * bins;
    return factor;
}

double shaping_gain(struct shaping shaping, const struct axis *axis, double gain)
{
    for (unsigned i = 0; i < shaping.integrations; i++)
        gain *= 2 * M_PI * first_bin_hz(axis);
    return gain;
}

void shaping_fill(struct shaping shaping, const struct axis *axis, double *factors)
{
    for (size_t bin = 0; bin < axis_bin_count(axis); bin++)
        factors[bin] = shaping_factor(shaping, axis, axis_frequency_hz(axis, (double)bin));
}

void shaping_apply(const double *factors, const struct axis *axis, double *power)
{
    size_t bins = factors ? axis_bin_count(axis) : 0;
    for (size_t bin = 0; bin < bins; bin++)
        power[bin] *= factors[bin];
}

void shaping_turn_phase(struct shaping shaping, const struct axis *axis, double *phase_rad)
{
    if (shaping.integrations == 0)
        return;
    size_t dc = axis_dc_bin(axis);
    double lag_rad = shaping.integrations * M_PI_2;
    for (size_t bin = 0; bin < axis_bin_count(axis); bin++) {
        double turned = phase_rad[bin] + (bin < dc ? lag_rad : -lag_rad);
        phase_rad[bin] = turned > M_PI ? turned - 2 * M_PI : turned <= -M_PI ? turned + 2 * M_PI : turned;
    }
    phase_rad[dc] = 0;
}
