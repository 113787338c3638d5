#include "core/spectrum/segments.h"

#include "core/base/common.h"
#include "core/base/order.h"
#include "core/fft/fft.h"
#include "core/fft/polar.h"
#include "core/spectrum/loops.h"
#include "core/spectrum/sum.h"

#include <string.h>

/* Only the start is ever written, so the padding stays. */
static double *padded_input(struct arena *arena, const struct segmenting *segmenting)
{
    size_t length = segmenting->window->length;
    double *input = arena_alloc(arena, segmenting->axis.nfft, sizeof *input);
    if (input)
        memset(input + length, 0, (segmenting->axis.nfft - length) * sizeof *input);
    return input;
}

/* With no padding to keep, the bins can take the samples' place, which leaves more of the cache for the rest. */
static bool works_in_place(const struct segmenting *segmenting)
{
    const struct axis *axis = &segmenting->axis;
    return !axis->two_sided && axis->nfft % 2 == 0 && axis->nfft == segmenting->window->length;
}

static bool open_with_plan(struct pipeline *pipeline, struct arena *arena, const struct segmenting *segmenting,
                           const struct fft_plan *plan)
{
    const struct axis *axis = &segmenting->axis;
    /* Whole cache lines. With a bin to spare, the planes of a power-of-two length do not share cache sets. */
    size_t plane_count = round_up(axis_bin_count(axis) + 1, ARENA_ALIGNMENT / sizeof(double));
    double *bins = arena_alloc(arena, 2 * plane_count, sizeof *bins);
    *pipeline = (struct pipeline){
        .segmenting = *segmenting,
        .plan = plan,
        .in_re = works_in_place(segmenting) ? bins : padded_input(arena, segmenting),
        .in_im = axis->two_sided ? padded_input(arena, segmenting) : NULL,
        .out_re = bins,
        .out_im = bins ? bins + plane_count : NULL,
        .scratch = arena_alloc(arena, fft_scratch_count(plan), sizeof(double)),
    };
    return bins && pipeline->in_re && (pipeline->in_im || !axis->two_sided) && pipeline->scratch;
}

bool pipeline_open(struct pipeline *pipeline, struct arena *arena, const struct segmenting *segmenting)
{
    const struct axis *axis = &segmenting->axis;
    const struct fft_plan *plan =
        fft_plan_get(arena, axis->nfft, axis->two_sided ? FFT_COMPLEX : FFT_REAL, segmenting->level);
    return plan && open_with_plan(pipeline, arena, segmenting, plan);
}

bool pipeline_open_twin(struct pipeline *twin, struct arena *arena, const struct pipeline *pipeline)
{
    return open_with_plan(twin, arena, &pipeline->segmenting, pipeline->plan);
}

void pipeline_close(struct pipeline *pipeline, struct arena *arena)
{
    double *own_input = pipeline->in_re != pipeline->out_re ? pipeline->in_re : NULL;
    double *buffers[] = {pipeline->scratch, pipeline->in_im, own_input, pipeline->out_re};
    for (size_t i = 0; i < COUNT_OF(buffers); i++)
        arena_free(arena, buffers[i]);
}

size_t pipeline_bytes(const struct axis *axis)
{
    const size_t arrays = 6; /* input, output and scratch, each as large as the real and imaginary bins */
    return arrays * axis_bin_count(axis) * sizeof(double);
}

struct samples segment_at(const struct segmenting *segmenting, struct samples samples, size_t index)
{
    size_t first = index * segmenting->hop;
    return (struct samples){samples.re + first, samples.im ? samples.im + first : NULL, segmenting->window->length};
}

/* A value near the segment's level, even if one sample is wild. Subtracting it first is exact under a large offset,
 * so the sums that follow keep every digit of what rides on top, and a constant leaves exact zeros. */
static double typical_value(const double *x, size_t count)
{
    return order_middle_of(x[0], x[count / 2], x[count - 1]);
}

/* Least squares. Time is 0 at the segment's centre, which makes level and slope independent. */
static struct line fit_trend(const struct loops *loops, const double *x, size_t count, struct reading reading,
                             bool with_slope)
{
    struct sum sum = {0};
    struct sum moment = {0};
    for (size_t first = 0; first < count; first += LOOPS_BLOCK) {
        size_t block = min_size(LOOPS_BLOCK, count - first);
        sum_add(&sum, loops->sum(x + first, block, &reading));
        if (with_slope)
            sum_add(&moment, loops->moment(x + first, block, &reading));
        reading.start += LOOPS_BLOCK;
    }
    double n = (double)count;
    return (struct line){sum_total(sum) / n, with_slope ? sum_total(moment) / (n * (n * n - 1) / 12) : 0};
}

static void detrend_and_window(const struct segmenting *segmenting, const double *x, double gain, double *out)
{
    const struct loops *loops = loops_for(segmenting->level);
    size_t count = segmenting->window->length;
    struct reading reading = {.gain = gain, .start = (1 - (double)count) / 2};
    struct line trend = {0};
    if (segmenting->detrend != DETREND_NONE) {
        reading.pivot = typical_value(x, count) * gain;
        trend = fit_trend(loops, x, count, reading, segmenting->detrend == DETREND_LINEAR && count > 1);
    }
    loops->taper(x, count, &reading, trend, segmenting->window->weights, out);
}

static void pass_through(struct pipeline *pipeline, struct samples segment, double gain, loops_squaring *square,
                         double *power)
{
    const struct segmenting *segmenting = &pipeline->segmenting;
    detrend_and_window(segmenting, segment.re, gain, pipeline->in_re);
    if (segment.im) {
        detrend_and_window(segmenting, segment.im, gain, pipeline->in_im);
        fft_forward(pipeline->plan, pipeline->in_re, pipeline->in_im, pipeline->out_re, pipeline->out_im,
                    pipeline->scratch);
    } else {
        fft_forward_real(pipeline->plan, pipeline->in_re, pipeline->out_re, pipeline->out_im, pipeline->scratch);
    }

    /* The transform puts the negative frequencies last, and the axis first. */
    size_t negative = axis_dc_bin(&segmenting->axis);
    size_t others = axis_bin_count(&segmenting->axis) - negative;
    if (negative > 0)
        square(pipeline->out_re + others, pipeline->out_im + others, negative, power);
    square(pipeline->out_re, pipeline->out_im, others, power + negative);
}

void pipeline_add_power(struct pipeline *pipeline, struct samples segment, double gain, double *power)
{
    pass_through(pipeline, segment, gain, loops_for(pipeline->segmenting.level)->add_power, power);
}

void pipeline_set_power(struct pipeline *pipeline, struct samples segment, double gain, double *power)
{
    pass_through(pipeline, segment, gain, loops_for(pipeline->segmenting.level)->set_power, power);
}

bool pipeline_phase(const struct pipeline *pipeline, struct arena *arena, double *phase_rad)
{
    const struct segmenting *segmenting = &pipeline->segmenting;
    size_t bins = axis_bin_count(&segmenting->axis);
    size_t negative = axis_dc_bin(&segmenting->axis);
    double *unordered = arena_alloc(arena, bins, sizeof *unordered);
    if (!unordered)
        return false;
    double *unwanted_magnitude = phase_rad;
    polar_from_rectangular(segmenting->level, pipeline->out_re, pipeline->out_im, bins, unwanted_magnitude, unordered);
    memcpy(phase_rad, unordered + bins - negative, negative * sizeof *unordered);
    memcpy(phase_rad + negative, unordered, (bins - negative) * sizeof *unordered);
    arena_free(arena, unordered);
    return true;
}
