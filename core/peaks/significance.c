#include "core/peaks/significance.h"

#include "core/base/common.h"

#include <math.h>

#define MAX_SNR_DB 300.0

/* A hill's ripples reach a few times the median of their neighbours, and more where those lie far down its flanks. */
#define LEAST_RISE_ON_HILL 5.0
#define LEAST_RISE_BESIDE_TOP 30.0

/* Each step of the test errs on the safe side. In simulations of white, pink, AR(1) and random-walk noise they come
 * to at least this factor together. */
#define CAUTION 2.0

/* The noise is looked for in three ways, each of which spends its part of the false alarms. */
static const struct look {
    enum noise_scope scope;
    double share, part_of_alarms;
} looks[] = {
    {SCOPE_WIDE, 0.5, 0.7},     /* the median of many bins tells it best */
    {SCOPE_WIDE, 0.2, 0.15},    /* where harmonics crowd, most bins lie on their lobes and only the lowest show it */
    {SCOPE_OCTAVES, 0.5, 0.15}, /* beside DC the many span too many octaves, as for the sunspots' cycle */
};

/* Where the octaves on either side hold enough bins, yet far fewer than the wide scope. */
#define OCTAVES_FROM_CYCLES 8.0
#define OCTAVES_TO_CYCLES 64.0

/* Most noise has no drift as large as could hide in it, so that test may be laxer. */
#define DRIFT_LENIENCE 25.0

/* Half of the false alarms are spread evenly over the bins, and half evenly over the octaves. The few bins beside DC
 * have the least known noise, and hold the daily and yearly cycles that people look for. */
static double alarms_for_bin(const struct powers *powers, double bin, double false_alarm)
{
    double sides = powers->dc_index > 0 ? 2 : 1;
    double cells = fmax((double)powers->count * powers->step / sides, M_E);
    double cycles = fmax(fabs(bin) * powers->step, 1);
    return CAUTION * false_alarm / sides * (1 / cells + 1 / (cycles * log(cells))) / 2;
}

/* Placing the top between bins only makes sense for what rises above the noise. */
static double power_to_test(struct candidate candidate, struct noise noise)
{
    double rise = candidate.bin_power > 0 ? candidate.top_power / candidate.bin_power : 1;
    return noise.level + (candidate.bin_power - noise.level) * rise;
}

static bool is_clear_of(struct noise noise, struct candidate candidate, double alarms)
{
    return noise_chance(noise, power_to_test(candidate, noise)) < alarms;
}

static double surely_reached(struct noise noise)
{
    return noise.level * exp(-sqrt(noise.log_variance));
}

/* Walks away from the candidate until the spectrum has sunk into a valley. Returns how far it went before it met a
 * higher bin, in cycles; or infinity. */
static double cycles_to_higher_bin(const struct powers *powers, struct candidate candidate, struct noise noise,
                                   ptrdiff_t direction)
{
    /* A valley is several deviations deep, in a mean of enough bins that noise seldom dips so far. */
    double depth = pow(1 + 1.2 / sqrt(noise.averages), 4.5);
    double valley_power = fmax(candidate.bin_power / depth, 1.5 * noise.level);
    ptrdiff_t width = (ptrdiff_t)ceil(fmax(2, 8 / sqrt(noise.averages)) / powers->step);
    ptrdiff_t own = (ptrdiff_t)powers->dc_index + (ptrdiff_t)round(candidate.bin);
    double sum = 0;
    for (ptrdiff_t away = 1; (double)away * powers->step <= NOISE_WIDE_REACH; away++) {
        ptrdiff_t at = own + direction * away;
        if (at < 0 || at >= (ptrdiff_t)powers->count)
            return INFINITY;
        if (powers->values[at] > candidate.bin_power)
            return (double)away * powers->step;
        sum += powers->values[at] - (away > width ? powers->values[at - direction * width] : 0);
        if (away >= width && sum < valley_power * (double)width)
            return INFINITY;
    }
    return INFINITY;
}

/* A resonance raises many bins together, and noise ripples them. Only its top counts, and tones that stand on it. */
static void check_for_hill(const struct powers *powers, struct candidate candidate, const struct look *look,
                           struct noise wide, double false_alarm, struct significance *verdict)
{
    const double ripples_on_a_hill = 30;
    struct neighbourhood around;
    noise_gather(powers, candidate.bin, SCOPE_NEAR, &around);
    around.averages = wide.averages;
    struct noise near = noise_estimate(&around, look->share);
    bool is_on_hill = surely_reached(near) > 1.5 * wide.level;
    double to_higher =
        fmin(cycles_to_higher_bin(powers, candidate, wide, -1), cycles_to_higher_bin(powers, candidate, wide, 1));
    bool is_beside_top = is_on_hill && to_higher <= 2 * powers->lobe_width;
    bool stands_out = candidate.top_power > (is_beside_top ? LEAST_RISE_BESIDE_TOP : LEAST_RISE_ON_HILL) * near.level &&
                      is_clear_of(near, candidate, false_alarm / ripples_on_a_hill);
    verdict->is_significant = stands_out || isinf(to_higher);
    verdict->is_broad = !stands_out && isinf(to_higher) && is_on_hill;
}

double significance_decibels(double power, double noise_level)
{
    return fmax(fmin(10 * (log10(power) - log10(noise_level)), MAX_SNR_DB), -MAX_SNR_DB);
}

/* How far above its level noise gets with this chance, if the level were known. A little less, to be safe. */
static double least_rise(double alarms, double averages)
{
    double surprise = fmax(-log(alarms) - 2.5, 0) / averages;
    return 1 + surprise + 0.7 * sqrt(surprise);
}

double significance_least_power(const struct powers *powers, size_t index, double false_alarm)
{
    const size_t probe_count = SIGNIFICANCE_BLOCK / 2, rank = probe_count / 5;
    size_t first = index - index % SIGNIFICANCE_BLOCK;
    /* The block's own low bins say little where it is cut short, or where padding fills it with a few lobes. */
    if (first + SIGNIFICANCE_BLOCK > powers->count || SIGNIFICANCE_BLOCK * powers->step < 8 * powers->lobe_width)
        return 0;
    double probes[SIGNIFICANCE_BLOCK / 2];
    for (size_t i = 0; i < probe_count; i++)
        probes[i] = powers->values[first + 2 * i + i / 3 % 2]; /* unevenly, so as not to keep in step with a comb */
    double level = noise_level_from(powers->loops->select_among_few(probes, probe_count, rank),
                                    (double)(rank + 1) / (double)(probe_count + 1), powers->averages);
    /* So few bins can overstate the level by half, and a tone can lie between two bins. */
    const double leeway = 0.4;
    double alarms = alarms_for_bin(powers, fmax(fabs((double)first - (double)powers->dc_index), 1), false_alarm);
    return level * (1 + leeway * (least_rise(alarms, powers->averages) - 1));
}

/* A drift on top of white noise raises only the first few bins, and the neighbours need show nothing of it. So a slow
 * candidate must also clear the largest drift that could hide in them. */
static bool clears_drift(const struct powers *powers, struct candidate candidate, double share, double alarms)
{
    if (fabs(candidate.bin) * powers->step >= OCTAVES_FROM_CYCLES)
        return true;
    struct neighbourhood around;
    noise_gather(powers, candidate.bin, SCOPE_WALK, &around);
    return is_clear_of(noise_estimate(&around, share), candidate, DRIFT_LENIENCE * alarms);
}

/* Noise that only rises or only falls is no higher between two sides than on the higher one. So a candidate must clear
 * that side as far as it is known; and one that clears each side by itself needs no slope to be fitted. */
static bool clears_noise(struct neighbourhood *around, struct candidate candidate, double share, double alarms,
                         struct noise *noise)
{
    const struct powers *powers = around->powers;
    /* A real signal's last bin has no imaginary part, so its noise scatters twice as much. */
    bool is_last = powers->dc_index == 0 && ((double)powers->count - 1 - candidate.bin) * powers->step < 1;
    struct noise inner = noise_of_side(around, SIDE_INNER, share);
    if (candidate.top_power < least_rise(alarms, powers->averages) * surely_reached(inner))
        return false;
    bool clears_any_drift = clears_drift(powers, candidate, share, alarms);
    bool clears_inner = is_clear_of(inner, candidate, alarms);
    if (!clears_any_drift && !clears_inner)
        return false;

    struct noise outer = noise_of_side(around, SIDE_OUTER, share);
    *noise = noise_estimate(around, share);
    double higher_side = fmax(surely_reached(inner), surely_reached(outer));
    struct noise strictest = {fmax(noise->level, higher_side), noise->log_variance,
                              noise->averages / (is_last ? 2 : 1)};
    if (clears_any_drift && is_clear_of(strictest, candidate, alarms))
        return true;
    *noise = inner.level > outer.level ? inner : outer;
    return clears_inner && is_clear_of(outer, candidate, alarms);
}

/* The bins for a look, which may be gathered into `own`; or NULL if it has nothing to add here. */
static struct neighbourhood *bins_for(const struct look *look, double bin, struct neighbourhood *wide,
                                      struct neighbourhood *own)
{
    double cycles = fabs(bin) * wide->powers->step;
    if (look->scope == SCOPE_WIDE)
        return wide;
    if (cycles < OCTAVES_FROM_CYCLES || cycles > OCTAVES_TO_CYCLES)
        return NULL;
    noise_gather(wide->powers, bin, look->scope, own);
    return own;
}

static struct significance judge(struct neighbourhood *wide, struct candidate candidate, double false_alarm)
{
    const struct powers *powers = wide->powers;
    /* Where bins do not share their noise, placing a top between two lifts noise more than it does tones. */
    double top_power = candidate.top_power;
    candidate.top_power = fmin(top_power, candidate.bin_power * powers->noise_width);
    size_t index = min_size((size_t)round((double)powers->dc_index + candidate.bin), powers->count - 1);

    for (const struct look *look = looks; look < looks + COUNT_OF(looks); look++) {
        double alarms = alarms_for_bin(powers, candidate.bin, false_alarm) * look->part_of_alarms;
        struct neighbourhood own, *around = bins_for(look, candidate.bin, wide, &own);
        if (!around ||
            !noise_may_be_below(around, look->share, candidate.top_power / least_rise(alarms, powers->averages)))
            continue;
        struct noise noise;
        if (!clears_noise(around, candidate, look->share, alarms, &noise) ||
            candidate.bin_power <= significance_least_power(powers, index, false_alarm))
            continue;
        struct significance verdict = {significance_decibels(top_power, noise.level), .is_significant = true};
        check_for_hill(powers, candidate, look, noise, false_alarm, &verdict);
        return verdict;
    }
    return (struct significance){0};
}

bool significance_is_possible(const struct powers *powers, double bin, double top_power, double false_alarm)
{
    struct neighbourhood around;
    noise_gather(powers, bin, SCOPE_WIDE, &around);
    double level = top_power / least_rise(alarms_for_bin(powers, bin, false_alarm), powers->averages);
    for (const struct look *look = looks; look < looks + COUNT_OF(looks); look++) {
        struct neighbourhood own, *bins = bins_for(look, bin, &around, &own);
        if (bins && noise_may_be_below(bins, look->share, level))
            return true;
    }
    return false;
}

/* For a spectrum so short that the lobe leaves no neighbours. */
static double mean_power(const struct powers *powers)
{
    double mean = 0;
    for (size_t i = 0; i < powers->count; i++)
        mean += powers->values[i] / (double)powers->count;
    return fmax(mean, powers->least_noise);
}

struct significance significance_of(const struct powers *powers, struct candidate candidate, double false_alarm)
{
    struct neighbourhood around;
    noise_gather(powers, candidate.bin, SCOPE_WIDE, &around);
    struct significance verdict = judge(&around, candidate, false_alarm);
    if (!verdict.is_significant) {
        double level = around.count > 0 ? noise_estimate(&around, looks[0].share).level : mean_power(powers);
        verdict.snr_db = significance_decibels(candidate.top_power, level);
    }
    return verdict;
}

/* Of the window with itself, `lag` samples later. A few dozen points of it tell enough. */
static double overlap_correlation(const struct window *window, size_t lag)
{
    size_t stride = window->length / 64 + 1;
    double shared = 0, whole = 0;
    for (size_t i = 0; i < window->length; i += stride) {
        whole += window->weights[i] * window->weights[i];
        shared += i + lag < window->length ? window->weights[i] * window->weights[i + lag] : 0;
    }
    return whole > 0 ? shared / whole : 1;
}

/* Welch's own formula: overlapping segments repeat one another. */
static double independent_segments(const struct segmenting *segmenting, double count)
{
    size_t lags = min_size((size_t)count, (segmenting->window->length - 1) / segmenting->hop + 1);
    size_t stride = lags / 32 + 1;
    double repeats = 1;
    for (size_t lag = 1; lag < lags; lag += stride) {
        double correlation = overlap_correlation(segmenting->window, lag * segmenting->hop);
        repeats += 2 * (double)stride * (1 - (double)lag / count) * correlation * correlation;
    }
    return fmax(1, count / repeats);
}

double significance_averages(const struct segmenting *segmenting, enum average average)
{
    double count = (double)segmenting->count;
    if (average == AVERAGE_EXPONENTIAL) /* only the segments of about one time constant count */
        count =
            fmin(count, 1 + segmenting->time_constant_s * segmenting->axis.sample_rate_hz / (double)segmenting->hop);
    double independent = independent_segments(segmenting, count);
    if (average == AVERAGE_MEDIAN)
        return 1 + (independent - 1) * M_LN2 * M_LN2; /* the efficiency of the median of an exponential law */
    if (average == AVERAGE_MAX)
        return 1 + 0.9 * log(independent); /* the largest grows as the logarithm, but its scatter stays */
    return independent;
}
