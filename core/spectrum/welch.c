#include "core/spectrum/welch.h"

#include "core/base/arrays.h"
#include "core/base/common.h"
#include "core/base/order.h"
#include "core/spectrum/loops.h"

#include <math.h>

#define BINS_PER_MEDIAN_PART 16

/* The median of `count` powers of Gaussian noise, over their mean: 1 - 1/2 + 1/3 - …, to an odd number of terms. */
static double median_bias(size_t count)
{
    double bias = 1;
    for (size_t even = 2; even < count; even += 2)
        bias += 1 / (double)(even + 1) - 1 / (double)even;
    return bias;
}

static size_t bins_of(const struct welch *welch)
{
    return axis_bin_count(&welch->pipeline->segmenting.axis);
}

static void take_medians(void *context, struct seat seat, size_t part)
{
    const struct welch *welch = context;
    size_t bins = bins_of(welch), count = seat.pipeline->segmenting.count, first = part * BINS_PER_MEDIAN_PART;
    double *column = seat.spare, bias = median_bias(count);
    for (size_t bin = first; bin < min_size(first + BINS_PER_MEDIAN_PART, bins); bin++) {
        for (size_t i = 0; i < count; i++)
            column[i] = welch->run_results[i * bins + bin];
        welch->power[bin] = order_median(column, count) / bias;
    }
}

static void forget_and_add(const struct welch *welch, size_t index, const double *latest)
{
    const struct segmenting *segmenting = &welch->pipeline->segmenting;
    double hop_s = (double)segmenting->hop / segmenting->axis.sample_rate_hz;
    double share = fmax(-expm1(-hop_s / segmenting->time_constant_s), 1 / (double)(index + 1));
    for (size_t bin = 0, bins = bins_of(welch); bin < bins; bin++)
        welch->power[bin] = (1 - share) * welch->power[bin] + share * latest[bin];
}

static double *result_of_run(const struct welch *welch, size_t run)
{
    return run == 0 ? welch->power : welch->run_results + (run - 1) * runs_stride(bins_of(welch));
}

/* The segments of one piece. */
struct welch_job {
    const struct welch *welch;
    struct piece piece;
    struct index_range segments;
};

static void add_run(void *context, struct seat seat, size_t run)
{
    const struct welch_job *job = context;
    const struct welch *welch = job->welch;
    const struct segmenting *segmenting = &seat.pipeline->segmenting;
    struct index_range segments = runs_segments(welch->runs, run, job->segments);
    for (size_t index = segments.first; index < segments.first + segments.count; index++) {
        struct samples segment = piece_segment(job->piece, segmenting, index);
        if (welch->average == AVERAGE_MEDIAN) {
            pipeline_set_power(seat.pipeline, segment, welch->gain, welch->run_results + index * bins_of(welch));
        } else if (index == run * welch->runs.length) {
            pipeline_set_power(seat.pipeline, segment, welch->gain, result_of_run(welch, run));
        } else if (welch->average == AVERAGE_MEAN) {
            pipeline_add_power(seat.pipeline, segment, welch->gain, result_of_run(welch, run));
        } else {
            pipeline_set_power(seat.pipeline, segment, welch->gain, seat.spare);
            if (welch->average == AVERAGE_MAX)
                loops_for(segmenting->level)->keep_larger(seat.spare, bins_of(welch), result_of_run(welch, run));
            else
                forget_and_add(welch, index, seat.spare);
        }
    }
}

/* Of one or two values, the median is the mean. */
static enum average simplest(enum average average, size_t segment_count)
{
    return average == AVERAGE_MEDIAN && segment_count <= 2 ? AVERAGE_MEAN : average;
}

/* How an average cuts its work, and the doubles that it needs beside its result. */
struct welch_room {
    struct runs runs;
    size_t results_count, spare_count;
};

static struct welch_room room_for(const struct segmenting *segmenting, enum average average)
{
    size_t bins = axis_bin_count(&segmenting->axis), stride = runs_stride(bins);
    if (average == AVERAGE_MEDIAN)
        return (struct welch_room){runs_of(segmenting, 0), segmenting->count * bins, segmenting->count};
    if (average == AVERAGE_EXPONENTIAL) /* each segment builds on the one before */
        return (struct welch_room){{1, segmenting->count}, 0, bins};
    struct runs runs = runs_of(segmenting, stride * sizeof(double));
    return (struct welch_room){runs, (runs.count - 1) * stride, average == AVERAGE_MAX ? bins : 0};
}

bool welch_start(struct welch *welch, struct arena *arena, struct pipeline *pipeline, double gain, enum average average,
                 double *power)
{
    const struct segmenting *segmenting = &pipeline->segmenting;
    average = simplest(average, segmenting->count);
    struct welch_room room = room_for(segmenting, average);
    *welch = (struct welch){pipeline, gain, average, .power = power, .runs = room.runs};
    if (room.results_count > 0 && !(welch->run_results = arena_alloc(arena, room.results_count, sizeof(double))))
        return false;
    return room.spare_count == 0 || (welch->spare = arena_alloc(arena, room.spare_count, sizeof(double)));
}

void welch_add(struct welch *welch, struct piece piece)
{
    struct index_range segments = piece_segments_from(piece, &welch->pipeline->segmenting, welch->next_segment);
    if (segments.count == 0)
        return;
    welch->next_segment += segments.count;
    size_t first_run = segments.first / welch->runs.length, last_run = (welch->next_segment - 1) / welch->runs.length;
    struct welch_job job = {welch, piece, segments};
    struct seated_work work = {add_run, &job, {first_run, last_run + 1 - first_run}, segments.count, bins_of(welch)};
    runs_share(&work, (struct seat){welch->pipeline, welch->spare});
}

static void join_runs(const struct welch *welch)
{
    const struct segmenting *segmenting = &welch->pipeline->segmenting;
    size_t bins = bins_of(welch);
    for (size_t run = 1; run < welch->runs.count; run++) {
        if (welch->average == AVERAGE_MAX)
            loops_for(segmenting->level)->keep_larger(result_of_run(welch, run), bins, welch->power);
        else
            array_add(welch->power, result_of_run(welch, run), bins);
    }
    if (welch->average == AVERAGE_MEAN && segmenting->count > 1)
        array_divide(welch->power, welch->power, bins, (double)segmenting->count);
}

void welch_finish(struct welch *welch, struct arena *arena)
{
    if (welch->average == AVERAGE_MEDIAN) {
        size_t count = welch->pipeline->segmenting.count, part_count = (bins_of(welch) - 1) / BINS_PER_MEDIAN_PART + 1;
        struct seated_work work = {take_medians, welch, {0, part_count}, count, count};
        runs_share(&work, (struct seat){welch->pipeline, welch->spare});
    } else {
        join_runs(welch);
    }
    arena_free(arena, welch->spare);
    arena_free(arena, welch->run_results);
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
    struct segmenting segmenting = {.count = segment_count, .axis = *axis};
    struct welch_room room = room_for(&segmenting, simplest(average, segment_count));
    return (room.results_count + room.spare_count) * sizeof(double);
}
