#include "core/spectrum/spectrogram.h"

#include <string.h>

/* Leaves the frame's values at the start of `power`. Each frame has a gain of its own, so that a loud one costs a
 * quiet one no precision. */
static void compute_frame(struct pipeline *pipeline, struct samples segment, const struct scale *scale,
                          const struct thinning *bins, double *power)
{
    const struct segmenting *segmenting = &pipeline->segmenting;
    double gain = stats_safe_gain(stats_extent_of(segmenting->level, segment));
    memset(power, 0, axis_bin_count(&segmenting->axis) * sizeof *power);
    pipeline_add_power(pipeline, segment, gain, power);
    scale_fold(scale->kind, &segmenting->axis, power);
    for (size_t group = 0; group < bins->group_count; group++)
        power[group] = power[thin_largest(bins, group, power)];
    scale_convert(scale, segmenting, gain, power, bins->group_count);
}

bool spectrogram_fill(struct arena *arena, struct pipeline *pipeline, struct samples samples, const struct scale *scale,
                      const struct thinning *frames, const struct thinning *bins, double *values)
{
    double *frame = arena_alloc(arena, axis_bin_count(&pipeline->segmenting.axis), sizeof *frame);
    if (!frame)
        return false;
    for (size_t group = 0; group < frames->group_count; group++) {
        double *kept = values + group * bins->group_count;
        struct index_range range = thin_group(frames, group);
        for (size_t i = 0; i < range.count; i++) {
            compute_frame(pipeline, segment_at(&pipeline->segmenting, samples, range.first + i), scale, bins, frame);
            if (i == 0)
                memcpy(kept, frame, bins->group_count * sizeof *kept);
            for (size_t bin = 0; i > 0 && bin < bins->group_count; bin++)
                kept[bin] = frame[bin] > kept[bin] ? frame[bin] : kept[bin];
        }
    }
    arena_free(arena, frame);
    return true;
}
