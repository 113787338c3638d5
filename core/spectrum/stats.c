#include "core/spectrum/stats.h"

#include "core/base/common.h"
#include "core/base/sharing.h"
#include "core/spectrum/loops.h"

#include <float.h>
#include <math.h>

/* Samples under 2^448 have squares under 2^896, which leaves 2^127 for transforms and sums to grow by. */
#define SAFE_EXPONENT 448
#define MAX_GAIN_EXPONENT 1000

/* Between 2^-190 and 2^190, a difference in a sample's last place has a fourth power that a double holds. */
#define PLAIN_EXPONENT 190

#define CONSTANT_RANGE (8 * DBL_EPSILON) /* of the samples' size: what a few operations leave of a constant */

/* Blocks are summed a batch at a time, by any threads that are idle, and then joined in order. */
#define BATCH_BLOCKS 1024
#define PART_BLOCKS 32
#define MIN_SHARED_BLOCKS (SHARING_MIN_POINTS / STATS_BLOCK)

_Static_assert(STATS_BLOCK <= LOOPS_BLOCK, "a block is summed in one call");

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

struct block_sums {
    struct tally tally;
    struct power_sums powers;
};

struct batch {
    const struct loops *loops;
    struct samples samples;
    double gain, pivot;
    bool with_shape;
    size_t first_block, block_count;
    struct block_sums *sums;
};

static size_t block_length(struct samples samples, size_t block)
{
    return min_size(STATS_BLOCK, samples.count - block * STATS_BLOCK);
}

/* A NaN pivot stands for the block's own mean. */
static struct block_sums sum_block(const struct batch *batch, size_t block)
{
    double magnitudes[STATS_BLOCK];
    size_t count = block_length(batch->samples, block);
    struct reading reading = {.gain = batch->gain};
    const double *values = read_block(batch->samples, block * STATS_BLOCK, count, &reading.gain, magnitudes);
    struct block_sums sums = {.tally = batch->loops->tally(values, count, reading.gain)};
    reading.pivot = isnan(batch->pivot) ? sums.tally.sum / (double)count : batch->pivot;
    if (batch->with_shape)
        sums.powers = batch->loops->power_sums(values, count, &reading);
    return sums;
}

static void sum_part(void *context, size_t part, size_t seat)
{
    const struct batch *batch = context;
    (void)seat;
    for (size_t i = part * PART_BLOCKS; i < min_size((part + 1) * PART_BLOCKS, batch->block_count); i++)
        batch->sums[i] = sum_block(batch, batch->first_block + i);
}

static void join_block(struct running_stats *running, const struct block_sums *block, size_t count)
{
    const struct tally *tally = &block->tally;
    if (running->count == 0)
        *running =
            (struct running_stats){.min = tally->min, .max = tally->max, .shape.pivot = tally->sum / (double)count};
    running->count += count;
    sum_add(&running->sum, tally->sum);
    sum_add(&running->square_sum, tally->square_sum);
    running->min = fmin(running->min, tally->min);
    running->max = fmax(running->max, tally->max);
    add_to_shape(&running->shape, block->powers);
}

static void add_with_gain(struct running_stats *running, const struct loops *loops, struct samples samples, double gain,
                          bool with_shape)
{
    struct block_sums sums[BATCH_BLOCKS];
    struct batch batch = {loops, samples, gain, .with_shape = with_shape, .sums = sums};
    size_t total_blocks = (samples.count + STATS_BLOCK - 1) / STATS_BLOCK;
    for (; batch.first_block < total_blocks; batch.first_block += batch.block_count) {
        bool sets_pivot = running->count == 0;
        batch.pivot = sets_pivot ? NAN : running->shape.pivot;
        batch.block_count = sets_pivot ? 1 : min_size(total_blocks - batch.first_block, BATCH_BLOCKS);
        size_t part_count = (batch.block_count - 1) / PART_BLOCKS + 1;
        sharing_run_parts(sum_part, &batch, part_count, batch.block_count >= MIN_SHARED_BLOCKS);
        for (size_t i = 0; i < batch.block_count; i++)
            join_block(running, &sums[i], block_length(samples, batch.first_block + i));
    }
}

static struct stats total_with_gain(const struct running_stats *running, double gain, bool with_shape)
{
    double count = (double)running->count, min = running->min, max = running->max;
    /* The true values lie within these bounds, which makes those of a constant exact. */
    double mean = clamp(sum_total(running->sum) / count, min, max);
    double rms = clamp(sqrt(sum_total(running->square_sum) / count), fabs(mean), fmax(-min, max));
    struct stats stats = {.mean = mean / gain, .rms = rms / gain, .min = min / gain, .max = max / gain};
    if (with_shape)
        set_shape(&stats, &running->shape, count, min, max);
    return stats;
}

static struct stats stats_with_gain(const struct loops *loops, struct samples samples, double gain, bool with_shape)
{
    struct running_stats running = {0};
    add_with_gain(&running, loops, samples, gain, with_shape);
    return total_with_gain(&running, gain, with_shape);
}

void stats_add(struct running_stats *running, enum cpu_level level, struct samples samples)
{
    add_with_gain(running, loops_for(level), samples, 1, true);
}

struct stats stats_total(const struct running_stats *running)
{
    return total_with_gain(running, 1, true);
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
