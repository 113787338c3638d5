#include "core/analysis/spectrogram.h"
#include "api/routes/spectral.h"
#include "core/common.h"

#define DEFAULT_SEGMENT 256

/* The centre of each frame, or group of frames. */
static double *frame_times(struct call *call, const struct spectral *spectral, const struct thinning *frames)
{
    const struct segmenting *segmenting = &spectral->segmenting;
    double *time_s = arena_alloc(call->arena, frames->group_count, sizeof *time_s);
    for (size_t i = 0; time_s && i < frames->group_count; i++)
        time_s[i] = (thin_centre(frames, i) * (double)segmenting->hop + (double)spectral->segment_length / 2) /
                    segmenting->axis.sample_rate_hz;
    return time_s;
}

bool route_spectrogram(struct call *call, const struct signal *signal, struct result *result)
{
    struct spectral spectral;
    if (!spectral_plan(call, signal, min_size(DEFAULT_SEGMENT, signal->length), &spectral))
        return false;
    size_t segments = spectral.segmenting.count;
    size_t most = option_given(&call->options, OPTION_MAX_FRAMES) ? call->options.max_frames : segments;
    struct thinning frames = {{0, segments}, min_size(segments, most)};

    struct pipeline pipeline;
    result->bin_count = spectral.bins.group_count;
    result->frame_count = frames.group_count;
    if (!spectral_start(call, signal, &spectral, 0, &pipeline, result))
        return false;
    if (signal->has_start_time)
        json_object_set_new(result->fields, "start_time", result_number(signal->start_epoch_s));
    result->frequency_hz = spectral_frequencies(call, &spectral);
    result->time_s = frame_times(call, &spectral, &frames);
    if (!result->frequency_hz || !result->time_s)
        return false;

    for (size_t i = 0; i < signal->channel_count; i++) {
        struct samples samples = spectral_samples(signal, i);
        double *values = arena_alloc(call->arena, result->frame_count * result->bin_count, sizeof *values);
        if (!values ||
            !spectrogram_fill(call->arena, &pipeline, samples, &spectral.scale, &frames, &spectral.bins, values))
            return false;
        result->channels[i].values = values;
        spectral_describe_input(result->channels[i].fields, &signal->channels[i],
                                stats_of(call->settings->level, samples));
    }
    return true;
}
