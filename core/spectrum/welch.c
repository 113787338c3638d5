#include "core/spectrum/welch.h"

#include "core/base/order.h"

#include <math.h>
#include <string.h>

/* The median of `count` powers of Gaussian noise, over their mean: 1 - 1/2 + 1/3 - …, to an odd number of terms. */
static double median_bias(size_t count)
{
    double bias = 1;
    for (size_t even = 2; even < count; even += 2)
        bias += 1 / (double)(even + 1) - 1 / (double)even;
    return bias;
}

/* `rows` has each segment's powers, and then room for one column of them. */
static void take_medians(double *rows, size_t count, size_t bins, double *power)
{
    double *column = rows + count * bins;
    double bias = median_bias(count);
    for (size_t bin = 0; bin < bins; bin++) {
        for (size_t i = 0; i < count; i++)
            column[i] = rows[i * bins + bin];
        power[bin] = order_median(column, count) / bias;
    }
}

/* Merges the segment's power into the result so far. */
static void add_running(struct welch *welch, struct samples segment)
{
    const struct segmenting *segmenting = &welch->pipeline->segmenting;
    size_t bins = axis_bin_count(&segmenting->axis);
    double *power = welch->power, *latest = welch->work;
    memset(latest, 0, bins * sizeof *latest);
    pipeline_add_power(welch->pipeline, segment, welch->gain, latest);
    if (welch->average == AVERAGE_MAX) {
        for (size_t bin = 0; bin < bins; bin++)
            power[bin] = latest[bin] > power[bin] ? latest[bin] : power[bin];
        return;
    }
    double hop_s = (double)segmenting->hop / segmenting->axis.sample_rate_hz;
    double share = fmax(-expm1(-hop_s / segmenting->time_constant_s), 1 / (double)(welch->next_segment + 1));
    for (size_t bin = 0; bin < bins; bin++)
        power[bin] = (1 - share) * power[bin] + share * latest[bin];
}

static bool is_running(enum average average)
{
    return average == AVERAGE_MAX || average == AVERAGE_EXPONENTIAL;
}

/* Of one or two values, the median is the mean. */
static bool needs_median(size_t segment_count, enum average average)
{
    return average == AVERAGE_MEDIAN && segment_count > 2;
}

bool welch_start(struct welch *welch, struct arena *arena, struct pipeline *pipeline, double gain, enum average average,
                 double *power)
{
    const struct segmenting *segmenting = &pipeline->segmenting;
    bool is_mean = !is_running(average) && !needs_median(segmenting->count, average);
    *welch = (struct welch){pipeline, gain, is_mean ? AVERAGE_MEAN : average, .power = power};
    memset(power, 0, axis_bin_count(&segmenting->axis) * sizeof *power);
    return is_mean ||
           (welch->work = arena_alloc_zeroed(arena, 1, welch_bytes(&segmenting->axis, segmenting->count, average)));
}

void welch_add(struct welch *welch, struct piece piece)
{
    const struct segmenting *segmenting = &welch->pipeline->segmenting;
    size_t bins = axis_bin_count(&segmenting->axis);
    for (; piece_reaches_segment(piece, segmenting, welch->next_segment); welch->next_segment++) {
        struct samples segment = piece_segment(piece, segmenting, welch->next_segment);
        if (welch->average == AVERAGE_MEAN)
            pipeline_add_power(welch->pipeline, segment, welch->gain, welch->power);
        else if (welch->average == AVERAGE_MEDIAN)
            pipeline_add_power(welch->pipeline, segment, welch->gain, welch->work + welch->next_segment * bins);
        else
            add_running(welch, segment);
    }
}

void welch_finish(struct welch *welch, struct arena *arena)
{
    const struct segmenting *segmenting = &welch->pipeline->segmenting;
    size_t bins = axis_bin_count(&segmenting->axis);
    if (welch->average == AVERAGE_MEDIAN)
        take_medians(welch->work, segmenting->count, bins, welch->power);
    if (welch->average == AVERAGE_MEAN && segmenting->count > 1)
        for (size_t bin = 0; bin < bins; bin++)
            welch->power[bin] /= (double)segmenting->count;
    arena_free(arena, welch->work);
}

bool welch_power(struct arena *arena, struct pipeline *pipeline, struct samples samples, double gain,
                 enum average average, double *power)
{
    struct welch welch;
    if (!welch_start(&welch, arena, pipeline, gain, average, power))
        return false;
    welch_add(&welch, (struct piece){samples, 0});
    welch_finish(&welch, arena);
    return true;
}

size_t welch_bytes(const struct axis *axis, size_t segment_count, enum average average)
{
    if (is_running(average))
        return axis_bin_count(axis) * sizeof(double);
    return needs_median(segment_count, average) ? (axis_bin_count(axis) + 1) * segment_count * sizeof(double) : 0;
}
