#include "core/spectrum/stats.h"

#include "core/base/common.h"
#include "core/spectrum/loops.h"
#include "core/spectrum/sum.h"

#include <float.h>
#include <math.h>

/* Samples under 2^448 have squares under 2^896, which leaves 2^127 for transforms and sums to grow by. */
#define SAFE_EXPONENT 448
#define MAX_GAIN_EXPONENT 1000

static struct tally tally_block(const struct loops *loops, struct samples samples, size_t first, double gain)
{
    size_t count = min_size(LOOPS_BLOCK, samples.count - first);
    if (!samples.im)
        return loops->tally(samples.re + first, count, gain);
    double magnitudes[LOOPS_BLOCK];
    for (size_t i = 0; i < count; i++) {
        double re = samples.re[first + i] * gain;
        double im = samples.im[first + i] * gain;
        magnitudes[i] = sqrt(re * re + im * im);
    }
    return loops->tally(magnitudes, count, 1);
}

static double clamp(double value, double low, double high)
{
    return fmin(fmax(value, low), high);
}

static struct stats stats_with_gain(const struct loops *loops, struct samples samples, double gain)
{
    struct sum sum = {0};
    struct sum square_sum = {0};
    double min = INFINITY;
    double max = -INFINITY;
    for (size_t first = 0; first < samples.count; first += LOOPS_BLOCK) {
        struct tally block = tally_block(loops, samples, first, gain);
        sum_add(&sum, block.sum);
        sum_add(&square_sum, block.square_sum);
        min = fmin(min, block.min);
        max = fmax(max, block.max);
    }
    /* The true values lie within these bounds, which makes those of a constant exact. */
    double mean = clamp(sum_total(sum) / (double)samples.count, min, max);
    double rms = clamp(sqrt(sum_total(square_sum) / (double)samples.count), fabs(mean), fmax(-min, max));
    return (struct stats){mean / gain, rms / gain, min / gain, max / gain};
}

static struct stats plain_stats(const struct loops *loops, const double *values, size_t count)
{
    return stats_with_gain(loops, (struct samples){values, NULL, count}, 1);
}

struct stats stats_of(enum cpu_level level, struct samples samples)
{
    const struct loops *loops = loops_for(level);
    struct stats plain = stats_with_gain(loops, samples, 1);
    double extent = stats_extent(plain);
    if (extent < ldexp(1, SAFE_EXPONENT) && extent > ldexp(1, -SAFE_EXPONENT))
        return plain;

    /* Squares may have left the range of a double, so go round again with a gain. */
    if (samples.im)
        return stats_with_gain(loops, samples,
                               stats_safe_gain(fmax(stats_extent(plain_stats(loops, samples.re, samples.count)),
                                                    stats_extent(plain_stats(loops, samples.im, samples.count)))));
    struct stats scaled = stats_with_gain(loops, samples, stats_safe_gain(extent));
    return (struct stats){scaled.mean, scaled.rms, plain.min, plain.max};
}

double stats_extent(struct stats stats)
{
    return fmax(-stats.min, stats.max);
}

double stats_safe_gain(double extent)
{
    int exponent;
    frexp(fmin(extent, DBL_MAX), &exponent);
    return ldexp(1, SAFE_EXPONENT - exponent < MAX_GAIN_EXPONENT ? SAFE_EXPONENT - exponent : MAX_GAIN_EXPONENT);
}
