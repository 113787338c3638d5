#include "core/spectrum/stats.h"

#include "core/base/common.h"
#include "core/spectrum/loops.h"
#include "core/spectrum/sum.h"

#include <float.h>
#include <math.h>

/* Samples under 2^448 have squares under 2^896, which leaves 2^127 for transforms and sums to grow by. */
#define SAFE_EXPONENT 448
#define MAX_GAIN_EXPONENT 1000

/* Between 2^-190 and 2^190, a difference in a sample's last place has a fourth power that a double holds. */
#define PLAIN_EXPONENT 190

#define CONSTANT_RANGE (8 * DBL_EPSILON) /* of the samples' size: what a few operations leave of a constant */

/* The next block of values, each of which must still be multiplied by `*gain`. */
static const double *read_block(struct samples samples, size_t first, size_t count, double *gain, double *magnitudes)
{
    if (!samples.im)
        return samples.re + first;
    for (size_t i = 0; i < count; i++) {
        double re = samples.re[first + i] * *gain;
        double im = samples.im[first + i] * *gain;
        magnitudes[i] = sqrt(re * re + im * im);
    }
    *gain = 1;
    return magnitudes;
}

static double clamp(double value, double low, double high)
{
    return fmin(fmax(value, low), high);
}

/* Powers are taken about the first block's mean, which is known in time for the same pass. If that is far from the
 * whole mean, the block is an outlier that rules the fourth power anyway, so few digits are lost. */
struct shape_sums {
    double pivot;
    struct sum first, second, third, fourth;
};

static void add_to_shape(struct shape_sums *shape, struct power_sums block)
{
    sum_add(&shape->first, block.first);
    sum_add(&shape->second, block.second);
    sum_add(&shape->third, block.third);
    sum_add(&shape->fourth, block.fourth);
}

static void set_shape(struct stats *stats, const struct shape_sums *shape, double count, double min, double max)
{
    stats->crest_factor = stats->kurtosis = NAN;
    if (max - min <= CONSTANT_RANGE * fmax(-min, max))
        return;
    double shift = sum_total(shape->first) / count;
    double second = sum_total(shape->second) / count;
    double third = sum_total(shape->third) / count;
    double variance = second - shift * shift;
    double fourth = sum_total(shape->fourth) / count - shift * (4 * third - shift * (6 * second - 3 * shift * shift));
    stats->crest_factor = fmax(max - shape->pivot - shift, shape->pivot - min + shift) / sqrt(variance);
    stats->kurtosis = fourth / variance / variance;
}

static struct stats stats_with_gain(const struct loops *loops, struct samples samples, double gain, bool with_shape)
{
    struct sum sum = {0};
    struct sum square_sum = {0};
    struct shape_sums shape = {0};
    double min = INFINITY;
    double max = -INFINITY;
    double magnitudes[LOOPS_BLOCK];
    for (size_t first = 0; first < samples.count; first += LOOPS_BLOCK) {
        size_t count = min_size(LOOPS_BLOCK, samples.count - first);
        struct reading reading = {.gain = gain};
        const double *values = read_block(samples, first, count, &reading.gain, magnitudes);
        struct tally block = loops->tally(values, count, reading.gain);
        sum_add(&sum, block.sum);
        sum_add(&square_sum, block.square_sum);
        min = fmin(min, block.min);
        max = fmax(max, block.max);
        if (first == 0)
            shape.pivot = block.sum / (double)count;
        reading.pivot = shape.pivot;
        if (with_shape)
            add_to_shape(&shape, loops->power_sums(values, count, &reading));
    }
    /* The true values lie within these bounds, which makes those of a constant exact. */
    double mean = clamp(sum_total(sum) / (double)samples.count, min, max);
    double rms = clamp(sqrt(sum_total(square_sum) / (double)samples.count), fabs(mean), fmax(-min, max));
    struct stats stats = {.mean = mean / gain, .rms = rms / gain, .min = min / gain, .max = max / gain};
    if (with_shape)
        set_shape(&stats, &shape, (double)samples.count, min, max);
    return stats;
}

static double plain_extent(const struct loops *loops, const double *values, size_t count)
{
    return stats_extent(stats_with_gain(loops, (struct samples){values, NULL, count}, 1, false));
}

static bool is_within(double extent, int exponent)
{
    return extent < ldexp(1, exponent) && extent > ldexp(1, -exponent);
}

static struct stats stats_at_any_size(const struct loops *loops, struct samples samples, bool with_shape)
{
    struct stats plain = stats_with_gain(loops, samples, 1, with_shape);
    double extent = stats_extent(plain);
    if (is_within(extent, PLAIN_EXPONENT))
        return plain;

    /* Powers may have left the range of a double, so go round again with a gain. */
    struct stats stats = plain;
    if (samples.im && !is_within(extent, SAFE_EXPONENT))
        extent = fmax(plain_extent(loops, samples.re, samples.count), plain_extent(loops, samples.im, samples.count));
    if (!is_within(stats_extent(plain), SAFE_EXPONENT))
        stats = stats_with_gain(loops, samples, stats_safe_gain(extent), false);
    if (!samples.im) {
        stats.min = plain.min;
        stats.max = plain.max;
    }
    if (with_shape) {
        struct stats near_one = stats_with_gain(loops, samples, stats_unit_gain(extent), true);
        stats.crest_factor = near_one.crest_factor;
        stats.kurtosis = near_one.kurtosis;
    }
    return stats;
}

struct stats stats_of(enum cpu_level level, struct samples samples)
{
    return stats_at_any_size(loops_for(level), samples, true);
}

double stats_extent_of(enum cpu_level level, struct samples samples)
{
    return stats_extent(stats_at_any_size(loops_for(level), samples, false));
}

double stats_extent(struct stats stats)
{
    return fmax(-stats.min, stats.max);
}

static double gain_up_to(int top_exponent, double extent)
{
    int exponent;
    frexp(fmin(extent, DBL_MAX), &exponent);
    return ldexp(1, top_exponent - exponent < MAX_GAIN_EXPONENT ? top_exponent - exponent : MAX_GAIN_EXPONENT);
}

double stats_safe_gain(double extent)
{
    return gain_up_to(SAFE_EXPONENT, extent);
}

double stats_unit_gain(double extent)
{
    return gain_up_to(2, extent); /* not 0, so that the gain for the largest doubles is a normal number */
}
