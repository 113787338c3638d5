#include "core/spectrum/spectrogram.h"

#include "core/measure/swamping.h"

#include <string.h>

/* Leaves the frame's values at the start of `power`. Each frame has a gain of its own, so that a loud one costs a
 * quiet one no precision. */
static void compute_frame(struct spectrogram *spectrogram, struct samples segment)
{
    struct pipeline *pipeline = spectrogram->pipeline;
    const struct scale *scale = spectrogram->scale;
    const struct thinning *bins = spectrogram->bins;
    double *power = spectrogram->power;
    const struct segmenting *segmenting = &pipeline->segmenting;
    double gain = stats_safe_gain(stats_extent_of(segmenting->level, segment));
    memset(power, 0, axis_bin_count(&segmenting->axis) * sizeof *power);
    pipeline_add_power(pipeline, segment, gain, power);
    if (spectrogram->shaper) {
        shaper_apply(spectrogram->shaper, power);
        gain = shaper_gain(spectrogram->shaper, gain);
        double min_hz = axis_frequency_hz(&segmenting->axis, (double)bins->whole.first);
        spectrogram->swamped_count += swamping_found(spectrogram->shaper, power, min_hz);
    }
    scale_fold(scale->kind, &segmenting->axis, power);
    for (size_t group = 0; group < bins->group_count; group++)
        power[group] = power[thin_largest(bins, group, power)];
    scale_convert(scale, segmenting, gain, power, bins->group_count);
}

void spectrogram_add(struct spectrogram *spectrogram, struct piece piece)
{
    const struct segmenting *segmenting = &spectrogram->pipeline->segmenting;
    size_t bin_count = spectrogram->bins->group_count;
    double *frame = spectrogram->power;
    while (piece_reaches_segment(piece, segmenting, spectrogram->next_segment)) {
        size_t index = spectrogram->next_segment++;
        compute_frame(spectrogram, piece_segment(piece, segmenting, index));
        struct index_range group = thin_group(spectrogram->frames, spectrogram->group);
        double *kept = spectrogram->values + spectrogram->group * bin_count;
        if (index == group.first)
            memcpy(kept, frame, bin_count * sizeof *kept);
        else
            for (size_t bin = 0; bin < bin_count; bin++)
                kept[bin] = frame[bin] > kept[bin] ? frame[bin] : kept[bin];
        spectrogram->group += index + 1 == group.first + group.count;
    }
}
