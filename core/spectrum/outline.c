#include "core/spectrum/outline.h"

#include "core/base/common.h"
#include "core/base/sharing.h"
#include "core/spectrum/loops.h"

#include <math.h>

#define PART_POINTS 8

struct drawing {
    const struct loops *loops;
    const double *samples;
    struct reading reading;
    struct signal_outline *outline;
};

static void draw_part(void *context, size_t part, size_t seat)
{
    const struct drawing *drawing = context;
    struct signal_outline *outline = drawing->outline;
    size_t block = outline->block;
    (void)seat;
    for (size_t i = part * PART_POINTS; i < min_size((part + 1) * PART_POINTS, outline->count); i++) {
        struct power_sums sums = drawing->loops->power_sums(drawing->samples + i * block, block, &drawing->reading);
        outline->means[i] = sums.first / (double)block;
        outline->variances[i] = fmax(sums.second / (double)block - outline->means[i] * outline->means[i], 0);
    }
}

void outline_draw(enum cpu_level level, struct samples samples, struct stats stats, struct signal_outline *outline)
{
    size_t block = (samples.count + OUTLINE_MAX_POINTS - 1) / OUTLINE_MAX_POINTS;
    outline->block = block;
    outline->count = samples.count / block;
    outline->sample_count = samples.count;
    outline->gain = stats_unit_gain(stats_extent(stats));

    /* Sums about a sample keep their digits under any offset. */
    struct reading reading = {.gain = outline->gain, .pivot = samples.re[samples.count / 2] * outline->gain};
    struct drawing drawing = {loops_for(level), samples.re, reading, outline};
    size_t part_count = (outline->count - 1) / PART_POINTS + 1;
    sharing_run_parts(draw_part, &drawing, part_count, samples.count >= SHARING_MIN_POINTS);

    double mean = 0;
    for (size_t i = 0; i < outline->count; i++)
        mean += outline->means[i];
    mean /= (double)outline->count;

    double square_sum = 0;
    for (size_t i = 0; i < outline->count; i++) {
        outline->means[i] -= mean;
        square_sum += outline->means[i] * outline->means[i] + outline->variances[i];
    }
    outline->variance = isnan(stats.kurtosis) && !samples.im ? 0 : square_sum / (double)outline->count;
}

double outline_remove_line(double *values, size_t count)
{
    double n = (double)count, centre = (n - 1) / 2, time_variance = (n * n - 1) / 12;
    double mean = 0, moment = 0;
    for (size_t i = 0; i < count; i++) {
        mean += values[i];
        moment += values[i] * ((double)i - centre);
    }
    mean /= n;
    double slope = count > 1 ? moment / (n * time_variance) : 0;
    for (size_t i = 0; i < count; i++)
        values[i] -= mean + slope * ((double)i - centre);
    return slope * slope * time_variance;
}
