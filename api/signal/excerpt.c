#include "api/signal/excerpt.h"

#include "core/base/common.h"

bool excerpt_is_short(const struct call *call, size_t sample_count)
{
    return sample_count <= min_size(SOURCE_HELD_SAMPLES, call->settings->max_samples);
}

struct excerpt_limit excerpt_limit_of(const struct api_settings *settings)
{
    return settings->max_recording_samples > settings->max_samples
               ? (struct excerpt_limit){settings->max_recording_samples, "--max-recording"}
               : (struct excerpt_limit){settings->max_samples, "--max-samples"};
}

bool excerpt_check_size(struct call *call, const struct excerpt *excerpt, size_t length)
{
    struct excerpt_limit limit = excerpt_limit_of(call->settings);
    double wanted = (double)length * (double)excerpt->channel_count;
    double decoded = (double)(excerpt->first + length) * (double)excerpt->source->channel_count;
    if (wanted > (double)limit.samples) {
        call->problem.limit = limit.samples;
        return call_fail(
            call, PROBLEM_TOO_LARGE,
            "The recording has %.0f samples (%zu in each of %zu channels), and the limit is %zu (%s). Pick "
            "a stretch with t_min and t_max or fewer channels with channel, or raise the limit.",
            wanted, length, excerpt->channel_count, limit.samples, limit.flag);
    }
    if (decoded <= (double)MAX_DECODED_SAMPLES)
        return true;
    call->problem.limit = MAX_DECODED_SAMPLES;
    return call_fail(
        call, PROBLEM_TOO_LARGE,
        "Reaching the end of that stretch takes decoding %.0f samples over all of the file's channels, and "
        "the fixed limit is %zu. Cut the file, or end the stretch sooner with t_max.",
        decoded, MAX_DECODED_SAMPLES);
}

bool excerpt_read(const struct excerpt *excerpt, size_t first, size_t count, double *const *channels, size_t offset)
{
    const struct sample_source *source = excerpt->source;
    size_t width = source->channel_count;
    double block[SOURCE_READ_SAMPLES];
    for (size_t done = 0, frames; done < count; done += frames) {
        frames = min_size(count - done, SOURCE_READ_SAMPLES / width);
        if (!source->read(source->context, excerpt->first + first + done, frames, block))
            return false;
        for (size_t i = 0; i < excerpt->channel_count; i++) {
            const double *from = block + excerpt->channels[i];
            double *to = channels[i] + offset + done;
            for (size_t frame = 0; frame < frames; frame++)
                to[frame] = from[frame * width];
        }
    }
    return true;
}

double **excerpt_allocate(struct call *call, size_t channel_count, size_t length)
{
    if (!arena_could_hold(call->arena, channel_count * length * sizeof(double)))
        return NULL;
    double **channels = arena_alloc(call->arena, channel_count, sizeof *channels);
    for (size_t i = 0; channels && i < channel_count; i++)
        if (!(channels[i] = arena_alloc(call->arena, length, sizeof(double))))
            return NULL;
    return channels;
}

double **excerpt_allocate_whole(struct call *call, const struct excerpt *excerpt, size_t length, const char *needer)
{
    size_t limit = call->settings->max_samples;
    if (length <= limit)
        return excerpt_allocate(call, excerpt->channel_count, length);
    call->problem.limit = limit;
    call_fail(call, PROBLEM_TOO_LARGE,
              "%s needs the whole signal at once, but it has %zu samples in each channel and the limit for that is %zu "
              "(--max-samples). Pick a shorter stretch with t_min and t_max. /spectrum with segment, /spectrogram and "
              "/signal with max_points take a long recording in pieces.",
              needer, length, limit);
    return NULL;
}
