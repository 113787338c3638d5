#include "core/spectrum/spectrogram.h"
#include "api/routes/analysis.h"
#include "api/routes/diagnosis/choices.h"
#include "api/routes/measure/envelope.h"
#include "api/routes/measure/shaping.h"
#include "api/signal/pieces.h"
#include "core/base/common.h"

#define DEFAULT_SEGMENT 256

/* The centre of each frame, or group of frames. */
static double *frame_times(struct call *call, const struct analysis *analysis, const struct thinning *frames)
{
    const struct segmenting *segmenting = &analysis->segmenting;
    double *time_s = arena_alloc(call->arena, frames->group_count, sizeof *time_s);
    for (size_t i = 0; time_s && i < frames->group_count; i++)
        time_s[i] = (thin_centre(frames, i) * (double)segmenting->hop + (double)analysis->segment_length / 2) /
                    segmenting->axis.sample_rate_hz;
    return time_s;
}

static bool fill_channels(struct call *call, const struct signal *signal, const struct analysis *analysis,
                          const struct thinning *frames, struct pipeline *pipeline, struct result *result)
{
    struct spectrogram *channels = arena_alloc(call->arena, signal->channel_count, sizeof *channels);
    double *power = arena_alloc(call->arena, axis_bin_count(&analysis->segmenting.axis), sizeof *power);
    struct pieces pieces;
    if (!channels || !power || !pieces_open(&pieces, call, signal, analysis->segment_length))
        return false;
    for (size_t i = 0; i < signal->channel_count; i++) {
        double *values = arena_alloc(call->arena, result->frame_count * result->bin_count, sizeof *values);
        if (!values)
            return false;
        channels[i] = (struct spectrogram){pipeline,         &analysis->scale,           frames, &analysis->bins, power,
                                           .values = values, .shaper = &analysis->shaper};
        result->channels[i].values = values;
    }
    while (pieces_are_left(&pieces)) {
        if (!pieces_advance(&pieces))
            return false;
        for (size_t i = 0; i < signal->channel_count; i++)
            spectrogram_add(&channels[i], pieces_channel(&pieces, i));
    }
    for (size_t i = 0; i < signal->channel_count; i++) {
        analysis_describe_input(call, result->channels[i].fields, &signal->channels[i], pieces_stats(&pieces, i));
        if (2 * channels[i].swamped_count > analysis->segmenting.count)
            shaping_warn_of_lowest(call, signal->channels[i].name, &analysis->shaper);
    }
    return true;
}

bool route_spectrogram(struct call *call, const struct signal *signal, struct result *result)
{
    struct analysis analysis;
    if (!envelope_apply(call, signal) || !choices_for_spectrogram(call, signal) ||
        !analysis_plan(call, signal, min_size(DEFAULT_SEGMENT, signal->length), &analysis))
        return false;
    size_t segments = analysis.segmenting.count;
    choices_bound_frames(call, segments);
    size_t most = option_given(&call->options, OPTION_MAX_FRAMES) ? call->options.max_frames : segments;
    struct thinning frames = {{0, segments}, min_size(segments, most)};

    struct pipeline pipeline;
    result->bin_count = analysis.bins.group_count;
    result->frame_count = frames.group_count;
    if (!analysis_start(call, signal, &analysis, 0, &pipeline, result))
        return false;
    if (signal->has_start_time)
        json_object_set_new(result->fields, "start_time", result_number(signal->start_epoch_s));
    result->frequency_hz = analysis_frequencies(call, &analysis);
    result->time_s = frame_times(call, &analysis, &frames);
    return result->frequency_hz && result->time_s && fill_channels(call, signal, &analysis, &frames, &pipeline, result);
}
