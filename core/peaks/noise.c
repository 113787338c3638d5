/* A mean of v powers of noise follows a gamma law, whose cube root is nearly normal (Wilson and Hilferty). That gives
 * its quantiles. Errors in the estimate of its level are taken as log-normal. */
#include "core/peaks/noise.h"

#include "core/base/common.h"

#include <math.h>
#include <string.h>

/* Beyond this many cycles the neighbours lie within a quarter of the frequency, and slopes on the two sides cancel. */
#define SLOPE_MATTERS_BELOW (4.0 * NOISE_WIDE_REACH)
#define NEAR_REACH 8
#define STEEPEST_SLOPE 4.0 /* 1/f^4: a random walk, summed once more */
#define MIN_SLOPE_COUNT 9
#define WALK_SLOPE 2.0
#define FEW_CYCLES 12.0 /* below it, half the frequency would leave next to no neighbours towards DC */

/* No real noise follows a straight line on logarithmic axes to better than about a tenth. */
#define MODEL_VARIANCE 0.01
/* An estimate from a handful of bins falls far short more often than a log-normal error would. */
#define HANDFUL 3.0

#define BURST_LAG 8 /* a burst that fills an eighth of a segment varies together over this many bins */

struct quantile {
    double of_mean;      /* its size, as a multiple of the mean */
    double log_variance; /* of its estimate from one independent bin */
};

static struct quantile gamma_quantile(double share, double averages)
{
    const double logistic_per_normal = 1.7;
    double deviate = log(share / (1 - share)) / logistic_per_normal;
    double root = fmax(1 - 1 / (9 * averages) + deviate / (3 * sqrt(averages)), 0.25);
    double density = exp(-deviate * deviate / 2) / sqrt(2 * M_PI) * root;
    return (struct quantile){root * root * root, share * (1 - share) / (density * density * averages)};
}

static size_t stride_of(const struct powers *powers)
{
    return (size_t)fmax(1, round(1 / powers->step));
}

/* Under a window, neighbours share their noise. */
static double independent_count(const struct powers *powers, size_t count)
{
    return (double)count * fmin(1, (double)stride_of(powers) * powers->step / powers->noise_width);
}

static struct noise estimate(const struct powers *powers, const double *values, size_t count, double share,
                             double averages)
{
    if (count == 0)
        return (struct noise){powers->least_noise, INFINITY, averages};
    size_t rank = (size_t)(share * (double)count);
    struct quantile quantile = gamma_quantile((double)(rank + 1) / (double)(count + 1), averages);
    return (struct noise){
        fmax(powers->loops->select_among_few(values, count, rank) / quantile.of_mean, powers->least_noise),
        quantile.log_variance / independent_count(powers, count), averages};
}

struct slope {
    double exponent, variance;
};

/* Fits 1/f^exponent through the medians of the lowest third and of the rest. Rising noise counts as flat: the
 * neighbours then overstate the noise beside DC, which is safe. Too few to fit are taken for a random walk's. */
static struct slope fit_slope(const struct neighbourhood *around, const double *cycles)
{
    size_t count = around->count, low_count = count / 3;
    if (count < MIN_SLOPE_COUNT)
        return (struct slope){WALK_SLOPE, 0};
    const struct powers *powers = around->powers;
    struct noise low = estimate(powers, around->flattened, low_count, 0.5, powers->averages);
    struct noise high = estimate(powers, around->flattened + low_count, count - low_count, 0.5, powers->averages);
    double run = log(cycles[(low_count + count) / 2] / cycles[low_count / 2]);
    return (struct slope){fmin(fmax((log(low.level) - log(high.level)) / run, 0), STEEPEST_SLOPE),
                          (low.log_variance + high.log_variance) / (run * run)};
}

static void flatten(struct neighbourhood *around, const double *cycles, double own_cycles, struct slope slope)
{
    /* From one neighbour to a close next, two terms of the binomial series do for a power. */
    const double close = 0.1, exponent = slope.exponent, second_term = exponent * (exponent - 1) / 2;
    double factor = 1, last_cycles = own_cycles;
    for (size_t i = 0; exponent > 0 && i < around->count; i++) {
        double growth = cycles[i] / last_cycles - 1;
        factor *= fabs(growth) < close ? 1 + growth * (exponent + growth * second_term) : pow(1 + growth, exponent);
        around->flattened[i] = around->raw[i] * factor;
        last_cycles = cycles[i];
    }
    double lever = log(cycles[around->count / 2] / own_cycles);
    double smear = slope.exponent / own_cycles / 2; /* a window spreads steep noise upwards, most of all beside DC */
    around->slope_variance = lever * lever * slope.variance + smear * smear;
}

/* A burst in one segment outweighs all the others, and their mean then scatters as a single spectrum does. So each
 * neighbour is set against two others, one on each side, which no slope disturbs. The median of that contrast is about
 * 0.41 / sqrt(averages). */
static double averages_seen(const struct neighbourhood *around)
{
    const struct powers *powers = around->powers;
    size_t lag = max_size((size_t)ceil(powers->noise_width), min_size(BURST_LAG, around->count / 8)), count = 0;
    if (powers->averages <= 1 || around->count < 2 * lag + 1)
        return 1;
    double contrasts[2 * NOISE_WIDE_REACH];
    for (size_t i = lag; i + lag < around->count; i++) {
        double own = around->raw[i], beside = sqrt(around->raw[i - lag]) * sqrt(around->raw[i + lag]);
        contrasts[count++] = fabs(own - beside) / (own + beside + powers->least_noise);
    }
    double root = 0.41 / fmax(powers->loops->select_among_few(contrasts, count, count / 2), 1e-6);
    return fmax(1, fmin(root * root, powers->averages));
}

/* In bins on each side. */
static size_t reach_of(enum noise_scope scope, double own_cycles)
{
    if (scope == SCOPE_OCTAVES)
        return (size_t)fmin(fmax(own_cycles, FEW_CYCLES), NOISE_WIDE_REACH);
    return scope == SCOPE_WIDE ? NOISE_WIDE_REACH : NEAR_REACH;
}

void noise_gather(const struct powers *powers, double bin, enum noise_scope scope, struct neighbourhood *around)
{
    ptrdiff_t sign = bin < 0 ? -1 : 1;
    const double *dc = powers->values + powers->dc_index;
    double own_cycles = fabs(bin) * powers->step;
    size_t reach = reach_of(scope, own_cycles);
    size_t stride = stride_of(powers), own = (size_t)round(fabs(bin));
    size_t guard = (size_t)ceil((powers->lobe_width + 0.49) / powers->step);
    size_t last = bin < 0 ? powers->dc_index : powers->count - 1 - powers->dc_index;
    /* Detrending empties the inner part of the lobe around DC. */
    double least_cycles = fmax(0.75 * powers->lobe_width, own_cycles < FEW_CYCLES ? 0 : own_cycles / 2);
    size_t first = (size_t)ceil(least_cycles / powers->step);

    size_t inner_room = own >= first + guard ? (own - guard - first) / stride + 1 : 0;
    size_t outer_room = last >= own + guard ? (last - own - guard) / stride + 1 : 0;
    /* What one side lacks, the other makes up. */
    size_t inner_count = min_size(inner_room, 2 * reach - min_size(outer_room, reach));
    size_t outer_count = min_size(outer_room, 2 * reach - inner_count);
    around->powers = powers;
    around->inner_count = inner_count;
    around->count = inner_count + outer_count;
    around->slope_variance = 0;

    double cycles[2 * NOISE_WIDE_REACH];
    for (size_t i = 0; i < around->count; i++) {
        size_t at =
            i < inner_count ? own - guard - (inner_count - 1 - i) * stride : own + guard + (i - inner_count) * stride;
        around->flattened[i] = around->raw[i] = dc[sign * (ptrdiff_t)at];
        cycles[i] = (double)at * powers->step;
    }
    around->averages = averages_seen(around);
    if (scope != SCOPE_NEAR && own_cycles < SLOPE_MATTERS_BELOW && around->count > 0)
        flatten(around, cycles, own_cycles,
                scope == SCOPE_WALK ? (struct slope){WALK_SLOPE, 0} : fit_slope(around, cycles));
}

static struct noise with_all_doubts(struct noise noise, const struct powers *powers, size_t count)
{
    if (count > 0)
        noise.log_variance = noise.log_variance * (1 + HANDFUL / independent_count(powers, count)) + MODEL_VARIANCE;
    return noise;
}

struct noise noise_estimate(const struct neighbourhood *around, double share)
{
    struct noise noise = estimate(around->powers, around->flattened, around->count, share, around->averages);
    noise.log_variance += around->slope_variance;
    return with_all_doubts(noise, around->powers, around->count);
}

struct noise noise_of_side(const struct neighbourhood *around, enum noise_side side, double share)
{
    size_t first = side == SIDE_INNER ? 0 : around->inner_count;
    size_t count = side == SIDE_INNER ? around->inner_count : around->count - first;
    struct noise noise = estimate(around->powers, around->raw + first, count, share, around->averages);
    return with_all_doubts(noise, around->powers, count);
}

double noise_level_from(double power, double share, double averages)
{
    return power / gamma_quantile(share, averages).of_mean;
}

bool noise_may_be_below(const struct neighbourhood *around, double share, double level)
{
    size_t rank = (size_t)(share * (double)around->count), below = 0, raw_below = 0;
    double exact_share = (double)(rank + 1) / (double)(around->count + 1);
    double limit = level * gamma_quantile(fmin(exact_share, 0.9), around->powers->averages).of_mean;
    for (size_t i = 0; i < around->count; i++) {
        below += around->flattened[i] < limit;
        raw_below += around->raw[i] < limit;
    }
    return max_size(below, raw_below) > rank;
}

/* A bin can be high because the level was underrated, or by its own luck. The likeliest share of the two is found by
 * Newton's method, and their joint deviance is read as a normal deviate. */
double noise_chance(struct noise noise, double power)
{
    double excess = log(power) - log(noise.level);
    if (!(excess > 0) || isinf(noise.log_variance))
        return 1;
    double weight = noise.log_variance * noise.averages;
    double luck = fmin(excess, log1p(excess / weight));
    for (int round = 0; round < 4; round++)
        luck -= (weight * expm1(luck) + luck - excess) / (weight * exp(luck) + 1);
    double error = excess - luck;
    double deviance = error * error / noise.log_variance + 2 * noise.averages * (expm1(luck) - luck);
    return erfc(sqrt(deviance / 2)) / 2;
}
