#include "core/measure/cross.h"

#include "core/base/arrays.h"
#include "core/base/common.h"
#include "core/spectrum/loops.h"

#include <math.h>
#include <string.h>

#define SPECTRA_ARRAYS 4
#define REFERENCE_ARRAYS 2

/* A transform's own error is some 1e-16 of the largest amplitude, so 1e-32 of that power. */
#define ROUNDING_POWER 1e-29

/* Powers reach 2^1000, so their squares are taken at this scale. */
#define SQUARING_SCALE 0x1p-512

static size_t stride_of(const struct cross *cross)
{
    return runs_stride(axis_bin_count(&cross->pipeline.segmenting.axis));
}

static struct cross_spectra spectra_of_run(const struct cross *cross, size_t run)
{
    size_t stride = stride_of(cross);
    double *first = cross->sums + run * SPECTRA_ARRAYS * stride;
    return (struct cross_spectra){first, first + stride, first + 2 * stride, first + 3 * stride};
}

bool cross_open(struct cross *cross, struct arena *arena, const struct pipeline *pipeline)
{
    cross->pipeline = *pipeline;
    size_t array_bytes = stride_of(cross) * sizeof(double);
    cross->runs = runs_of(&pipeline->segmenting, SPECTRA_ARRAYS * array_bytes);
    cross->reference_bins = arena_alloc(arena, REFERENCE_ARRAYS, array_bytes);
    cross->sums = arena_alloc(arena, cross->runs.count * SPECTRA_ARRAYS, array_bytes);
    if (!cross->reference_bins || !cross->sums)
        return false;
    cross->spectra = spectra_of_run(cross, 0);
    return true;
}

size_t cross_bytes(const struct axis *axis)
{
    return (SPECTRA_ARRAYS + REFERENCE_ARRAYS) * axis_bin_count(axis) * sizeof(double);
}

static void silence_rounding_noise(const struct loops *loops, const double *power, size_t bins,
                                   const struct cross_spectra *spectra)
{
    double floor = ROUNDING_POWER * loops->tally(power, bins, 1).max;
    for (size_t bin = 0; bin < bins; bin++)
        if (power[bin] <= floor)
            spectra->re[bin] = spectra->im[bin] = 0;
}

struct cross_job {
    const struct cross *cross;
    struct cross_input reference, other;
};

static void sum_run(void *context, struct seat seat, size_t run)
{
    const struct cross_job *job = context;
    size_t stride = stride_of(job->cross);
    struct pipeline *of_other = seat.pipeline;
    struct pipeline of_reference = *of_other;
    of_reference.out_re = seat.spare;
    of_reference.out_im = seat.spare + stride;

    const struct segmenting *segmenting = &of_other->segmenting;
    struct cross_spectra sums = spectra_of_run(job->cross, run);
    memset(sums.reference_power, 0, SPECTRA_ARRAYS * stride * sizeof(double));
    struct index_range segments = runs_segments(job->cross->runs, run, (struct index_range){0, segmenting->count});
    for (size_t i = segments.first; i < segments.first + segments.count; i++) {
        pipeline_add_power(&of_reference, segment_at(segmenting, job->reference.samples, i), job->reference.gain,
                           sums.reference_power);
        pipeline_add_power(of_other, segment_at(segmenting, job->other.samples, i), job->other.gain, sums.power);
        loops_for(segmenting->level)
            ->add_cross(of_reference.out_re, of_reference.out_im, of_other->out_re, of_other->out_im,
                        axis_bin_count(&segmenting->axis), sums.re, sums.im);
    }
}

void cross_average(struct cross *cross, struct cross_input reference, struct cross_input other)
{
    const struct segmenting *segmenting = &cross->pipeline.segmenting;
    size_t stride = stride_of(cross), run_doubles = SPECTRA_ARRAYS * stride;
    struct cross_job job = {cross, reference, other};
    struct seated_work work = {sum_run, &job, {0, cross->runs.count}, segmenting->count, REFERENCE_ARRAYS * stride};
    runs_share(&work, (struct seat){&cross->pipeline, cross->reference_bins});
    for (size_t run = 1; run < cross->runs.count; run++)
        array_add(cross->sums, cross->sums + run * run_doubles, run_doubles);
    array_divide(cross->sums, cross->sums, run_doubles, (double)segmenting->count);

    const struct loops *loops = loops_for(segmenting->level);
    const struct cross_spectra *spectra = &cross->spectra;
    size_t bins = axis_bin_count(&segmenting->axis);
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
