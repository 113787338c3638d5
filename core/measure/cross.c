#include "core/measure/cross.h"

#include "core/base/arrays.h"
#include "core/base/common.h"
#include "core/spectrum/loops.h"

#include <math.h>
#include <string.h>

#define ARRAY_COUNT 6

/* A transform's own error is some 1e-16 of the largest amplitude, so 1e-32 of that power. */
#define ROUNDING_POWER 1e-29

/* Powers reach 2^1000, so their squares are taken at this scale. */
#define SQUARING_SCALE 0x1p-512

bool cross_open(struct cross *cross, struct arena *arena, const struct pipeline *pipeline)
{
    cross->pipeline = *pipeline;
    struct cross_spectra *spectra = &cross->spectra;
    double **arrays[ARRAY_COUNT] = {&cross->reference_re, &cross->reference_im, &spectra->reference_power,
                                    &spectra->power,      &spectra->re,         &spectra->im};
    for (size_t i = 0; i < ARRAY_COUNT; i++) {
        *arrays[i] = arena_alloc(arena, axis_bin_count(&pipeline->segmenting.axis), sizeof(double));
        if (!*arrays[i])
            return false;
    }
    return true;
}

size_t cross_bytes(const struct axis *axis)
{
    return ARRAY_COUNT * axis_bin_count(axis) * sizeof(double);
}

static void silence_rounding_noise(const struct loops *loops, const double *power, size_t bins,
                                   const struct cross_spectra *spectra)
{
    double floor = ROUNDING_POWER * loops->tally(power, bins, 1).max;
    for (size_t bin = 0; bin < bins; bin++)
        if (power[bin] <= floor)
            spectra->re[bin] = spectra->im[bin] = 0;
}

void cross_average(struct cross *cross, struct cross_input reference, struct cross_input other)
{
    struct pipeline *of_other = &cross->pipeline;
    struct pipeline of_reference = *of_other;
    of_reference.out_re = cross->reference_re;
    of_reference.out_im = cross->reference_im;

    const struct segmenting *segmenting = &of_other->segmenting;
    const struct loops *loops = loops_for(segmenting->level);
    const struct cross_spectra *spectra = &cross->spectra;
    size_t bins = axis_bin_count(&segmenting->axis);
    double *sums[] = {spectra->reference_power, spectra->power, spectra->re, spectra->im};
    for (size_t i = 0; i < COUNT_OF(sums); i++)
        memset(sums[i], 0, bins * sizeof(double));

    for (size_t i = 0; i < segmenting->count; i++) {
        pipeline_add_power(&of_reference, segment_at(segmenting, reference.samples, i), reference.gain,
                           spectra->reference_power);
        pipeline_add_power(of_other, segment_at(segmenting, other.samples, i), other.gain, spectra->power);
        loops->add_cross(of_reference.out_re, of_reference.out_im, of_other->out_re, of_other->out_im, bins,
                         spectra->re, spectra->im);
    }
    for (size_t i = 0; i < COUNT_OF(sums); i++)
        array_divide(sums[i], sums[i], bins, (double)segmenting->count);
    silence_rounding_noise(loops, spectra->reference_power, bins, spectra);
    silence_rounding_noise(loops, spectra->power, bins, spectra);
}

double cross_coherence(const struct cross_spectra *spectra, size_t bin)
{
    double magnitude = cross_magnitude(spectra, bin);
    if (magnitude == 0)
        return 0;
    double coherence = magnitude / spectra->reference_power[bin] * (magnitude / spectra->power[bin]);
    return coherence < 1 ? coherence : 1;
}

double cross_magnitude(const struct cross_spectra *spectra, size_t bin)
{
    double re = spectra->re[bin] * SQUARING_SCALE;
    double im = spectra->im[bin] * SQUARING_SCALE;
    return sqrt(re * re + im * im) / SQUARING_SCALE;
}
