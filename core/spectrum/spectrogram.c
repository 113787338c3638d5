#include "core/spectrum/spectrogram.h"

#include "core/base/common.h"
#include "core/measure/swamping.h"
#include "core/spectrum/loops.h"
#include "core/spectrum/runs.h"

#include <math.h>

#define MAX_PARTS 64

/* The segments of one piece. Each part takes whole groups of frames, so no two write to the same values. */
struct frame_job {
    struct spectrogram *spectrogram;
    struct piece piece;
    struct index_range segments;
    struct thinning parts; /* of the groups */
};

/* Neighbouring frames mostly have the same gain, and so the same conversion. */
struct frame_scale {
    double gain;
    struct scale_conversion conversion;
};

/* Each frame has a gain of its own, so that a loud one costs a quiet one no precision. */
static double gain_for(const struct segmenting *segmenting, struct samples segment)
{
    const struct loops *loops = loops_for(segmenting->level);
    double extent = loops->extent(segment.re, segment.count);
    return stats_safe_gain(segment.im ? fmax(extent, loops->extent(segment.im, segment.count)) : extent);
}

/* `out` takes a value for each group of bins. It may be the seat's spare. */
static void compute_frame(struct spectrogram *spectrogram, struct seat seat, struct samples segment,
                          struct frame_scale *latest, double *out)
{
    const struct thinning *bins = spectrogram->bins;
    const struct segmenting *segmenting = &seat.pipeline->segmenting;
    double *power = seat.spare, gain = gain_for(segmenting, segment);
    pipeline_set_power(seat.pipeline, segment, gain, power);
    if (spectrogram->shaper) {
        shaper_apply(spectrogram->shaper, power);
        gain = shaper_gain(spectrogram->shaper, gain);
        double min_hz = axis_frequency_hz(&segmenting->axis, (double)bins->whole.first);
        if (swamping_found(spectrogram->shaper, power, min_hz))
            spectrogram->swamped_count++;
    }
    scale_fold(spectrogram->scale->kind, &segmenting->axis, power);

    bool is_thinned = bins->group_count < bins->whole.count;
    for (size_t group = 0; is_thinned && group < bins->group_count; group++)
        power[bins->whole.first + group] = power[thin_largest(segmenting->level, bins, group, power)];
    if (gain != latest->gain)
        *latest = (struct frame_scale){gain, scale_prepare(spectrogram->scale, segmenting, gain)};
    scale_apply(&latest->conversion, power + bins->whole.first, bins->group_count, out);
}

static void add_groups(void *context, struct seat seat, size_t part)
{
    const struct frame_job *job = context;
    struct spectrogram *spectrogram = job->spectrogram;
    const struct segmenting *segmenting = &seat.pipeline->segmenting;
    size_t bin_count = spectrogram->bins->group_count;
    double *frame = seat.spare + spectrogram->bins->whole.first;
    struct frame_scale latest = {.gain = NAN};
    struct index_range groups = thin_group(&job->parts, part);
    for (size_t group = groups.first; group < groups.first + groups.count; group++) {
        struct index_range members = thin_group(spectrogram->frames, group);
        size_t end = min_size(members.first + members.count, job->segments.first + job->segments.count);
        double *kept = spectrogram->values + group * bin_count;
        for (size_t index = max_size(members.first, job->segments.first); index < end; index++) {
            bool is_first = index == members.first;
            compute_frame(spectrogram, seat, piece_segment(job->piece, segmenting, index), &latest,
                          is_first ? kept : frame);
            if (!is_first)
                loops_for(segmenting->level)->keep_larger(frame, bin_count, kept);
        }
    }
}

void spectrogram_add(struct spectrogram *spectrogram, struct piece piece)
{
    const struct segmenting *segmenting = &spectrogram->pipeline->segmenting;
    struct index_range segments = piece_segments_from(piece, segmenting, spectrogram->next_segment);
    if (segments.count == 0)
        return;
    spectrogram->next_segment += segments.count;
    size_t first_group = thin_group_of(spectrogram->frames, segments.first);
    size_t group_count = thin_group_of(spectrogram->frames, spectrogram->next_segment - 1) + 1 - first_group;
    struct frame_job job = {
        spectrogram, piece, segments, {{first_group, group_count}, min_size(group_count, MAX_PARTS)}};
    struct seated_work work = {
        add_groups, &job, {0, job.parts.group_count}, segments.count, axis_bin_count(&segmenting->axis)};
    runs_share(&work, (struct seat){spectrogram->pipeline, spectrogram->power});
}
