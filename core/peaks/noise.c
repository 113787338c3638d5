/* A mean of v powers of noise follows a gamma law, whose cube root is nearly normal (Wilson and Hilferty). That gives
 * its quantiles. Errors in the estimate of its level are taken as log-normal. */
#include "core/peaks/noise.h"

#include "core/base/common.h"
#include "core/base/order.h"

#include <math.h>
#include <string.h>

/* Beyond this many cycles the neighbours lie within a quarter of the frequency, and slopes on the two sides cancel. */
#define SLOPE_MATTERS_BELOW (4.0 * NOISE_WIDE_REACH)
#define STEEPEST_SLOPE 4.0 /* 1/f^4: a random walk, summed once more */
#define MIN_SLOPE_COUNT 9
#define FEW_CYCLES 12.0 /* below it, half the frequency would leave next to no neighbours towards DC */

/* No real noise follows a straight line on logarithmic axes to better than about a tenth. */
#define MODEL_VARIANCE 0.01
/* An estimate from a handful of bins falls far short more often than a log-normal error would. */
#define HANDFUL 6.0

#define LOW_SHARE 0.2
#define LOW_SHARE_DEVIATE 0.84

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

static struct noise estimate(const struct powers *powers, double *values, size_t count, double share, double averages)
{
    if (count == 0)
        return (struct noise){powers->least_noise, INFINITY, averages};
    size_t rank = (size_t)(share * (double)count);
    struct quantile quantile = gamma_quantile((double)(rank + 1) / (double)(count + 1), averages);
    return (struct noise){fmax(order_select(values, count, rank) / quantile.of_mean, powers->least_noise),
                          quantile.log_variance / independent_count(powers, count), averages};
}

/* Fits 1/f^slope through the medians of the lowest third and of the rest, and takes it out. Rising noise is left as it
 * is: there the neighbours overstate the noise beside DC, which is safe. */
static void flatten(struct neighbourhood *around, const double *cycles, double own_cycles)
{
    size_t count = around->count, low_count = count / 3;
    const struct powers *powers = around->powers;
    struct noise low = estimate(powers, around->flattened, low_count, 0.5, powers->averages);
    struct noise high = estimate(powers, around->flattened + low_count, count - low_count, 0.5, powers->averages);
    double run = log(cycles[(low_count + count) / 2] / cycles[low_count / 2]);
    double slope = fmin(fmax((log(low.level) - log(high.level)) / run, 0), STEEPEST_SLOPE);
    for (size_t i = 0; i < count; i++)
        around->flattened[i] = around->raw[i] * (slope > 0 ? powf((float)(cycles[i] / own_cycles), (float)slope) : 1);

    double lever = log(cycles[count / 2] / own_cycles) / run;
    double smear = slope / own_cycles / 2; /* a window spreads steep noise upwards, most of all beside DC */
    around->slope_variance = lever * lever * (low.log_variance + high.log_variance) + smear * smear;
}

void noise_gather(const struct powers *powers, double bin, size_t reach, struct neighbourhood *around)
{
    ptrdiff_t sign = bin < 0 ? -1 : 1;
    const double *dc = powers->values + powers->dc_index;
    double own_cycles = fabs(bin) * powers->step;
    size_t stride = stride_of(powers), own = (size_t)round(fabs(bin));
    size_t guard = (size_t)ceil((powers->lobe_width + 0.49) / powers->step);
    size_t last = bin < 0 ? powers->dc_index : powers->count - 1 - powers->dc_index;
    /* Detrending empties the inner part of the lobe around DC. */
    double least_cycles = fmax(0.75 * powers->lobe_width, own_cycles < FEW_CYCLES ? 0 : own_cycles / 2);
    size_t first = (size_t)ceil(least_cycles / powers->step);

    size_t inner_room = own >= first + guard ? (own - guard - first) / stride + 1 : 0;
    size_t outer_room = last >= own + guard ? (last - own - guard) / stride + 1 : 0;
    size_t outer_count = min_size(outer_room, reach);
    size_t inner_count = min_size(inner_room, 2 * reach - outer_count);
    around->powers = powers;
    around->inner_count = inner_count;
    around->count = inner_count + outer_count;
    around->slope_variance = 0;

    double cycles[2 * NOISE_WIDE_REACH];
    for (size_t i = 0; i < around->count; i++) {
        size_t at = i < inner_count ? own - guard - (inner_count - 1 - i) * stride
                                    : own + guard + (i - inner_count) * stride;
        around->flattened[i] = around->raw[i] = dc[sign * (ptrdiff_t)at];
        cycles[i] = (double)at * powers->step;
    }
    if (reach == NOISE_WIDE_REACH && own_cycles < SLOPE_MATTERS_BELOW && around->count >= MIN_SLOPE_COUNT)
        flatten(around, cycles, own_cycles);
}

/* A burst in one segment outweighs all the others, and the mean then scatters as a single spectrum does. */
static double averages_seen(struct neighbourhood *around)
{
    if (around->powers->averages <= 1 || around->count < MIN_SLOPE_COUNT)
        return 1;
    double median = order_select(around->flattened, around->count, around->count / 2);
    double low = order_select(around->flattened, around->count, (size_t)(LOW_SHARE * (double)around->count));
    double root = low < median ? LOW_SHARE_DEVIATE / 3 / (1 - cbrt(low / median)) : INFINITY;
    return fmax(1, fmin(root * root, around->powers->averages));
}

struct noise noise_estimate(struct neighbourhood *around, double share)
{
    struct noise noise = estimate(around->powers, around->flattened, around->count, share, averages_seen(around));
    if (around->count > 0)
        noise.log_variance = (noise.log_variance + around->slope_variance) *
                                 (1 + HANDFUL / independent_count(around->powers, around->count)) +
                             MODEL_VARIANCE;
    return noise;
}

double noise_level_from(double power, double share, double averages)
{
    return power / gamma_quantile(share, averages).of_mean;
}

bool noise_may_be_below(const struct neighbourhood *around, double share, double level)
{
    size_t rank = (size_t)(share * (double)around->count), below = 0;
    double exact_share = (double)(rank + 1) / (double)(around->count + 1);
    double limit = level * gamma_quantile(fmin(exact_share, 0.9), around->powers->averages).of_mean;
    for (size_t i = 0; i < around->count; i++)
        below += around->flattened[i] < limit;
    return below > rank;
}

static double surely(struct noise noise)
{
    return noise.level * exp(-sqrt(noise.log_variance));
}

double noise_of_higher_side(struct neighbourhood *around, double share, double averages)
{
    size_t inner = around->inner_count;
    return fmax(surely(estimate(around->powers, around->raw, inner, share, averages)),
                surely(estimate(around->powers, around->raw + inner, around->count - inner, share, averages)));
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
