#include "api/decode/audio/audio.h"

#include "api/advice.h"
#include "api/decode/audio/reader.h"
#include "api/decode/long_recording.h"
#include "core/base/common.h"

#include <float.h>

#define TRUSTED_SAMPLES_PER_BYTE 16 /* a header that claims more has to prove it by decoding */

static double seconds(const struct audio_reader *reader, size_t frames)
{
    return (double)frames / (double)reader->rate_hz;
}

static void warn_of_faults(const struct audio_reader *reader, size_t frames)
{
    const struct audio_faults *faults = &reader->faults;
    if (faults->is_damaged)
        call_warn(reader->call, "truncated_audio",
                  "The audio file is cut short, damaged, or was written as a stream of unknown length. The %zu frames "
                  "(%.6g s) that could be decoded were used.",
                  frames, seconds(reader, frames));
    if (faults->has_unlike_part || faults->has_too_many_parts)
        call_warn(reader->call, "truncated_audio",
                  "The file joins %s. Only the first %zu frames (%.6g s) were used. To use all, convert it: ffmpeg -i "
                  "FILE sound.wav.",
                  faults->has_unlike_part ? "recordings of different rates or channels" : "too many recordings", frames,
                  seconds(reader, frames));
    if (faults->is_overlong)
        call_warn(reader->call, "stale_header",
                  "The file goes on after the end that its header states, as when a recorder is interrupted. All %zu "
                  "frames (%.6g s) were used. If the rest is not sound, cut it off with t_max.",
                  frames, seconds(reader, frames));
}

static bool append_block(struct table *table, const double *block, size_t frames, size_t expected_frames)
{
    size_t width = table->column_count, length = table->columns[0]->count + frames;
    if (!call_check_samples(table->call, length * width))
        return false;
    size_t capacity = min_size(length <= expected_frames ? expected_frames : length + length / 4,
                               table->call->settings->max_samples / width);
    for (size_t i = 0; i < width; i++) {
        struct column *column = table->columns[i];
        if (length > column->capacity && !column_reserve(table, column, capacity))
            return false;
        for (size_t frame = 0; frame < frames; frame++)
            column->values[column->count + frame] = block[frame * width + i];
        column->length = column->count = length;
    }
    return true;
}

static bool fill_columns(struct table *table, struct audio_reader *reader, size_t promised_frames)
{
    size_t width = reader->channel_count;
    size_t expected = min_size(promised_frames, reader->file.bytes * TRUSTED_SAMPLES_PER_BYTE / width);
    double block[SOURCE_READ_SAMPLES];
    for (size_t frames; (frames = audio_reader_read(reader, block, SOURCE_READ_SAMPLES / width));)
        if (!append_block(table, block, frames, expected))
            return false;
    for (size_t i = 0; i < width; i++)
        if (!column_check_floats(table, table->columns[i]))
            return false;
    if (reader->position == 0 && reader->faults.is_damaged)
        return call_fail(table->call, PROBLEM_BAD_AUDIO,
                         "The audio file is cut short or damaged before its first sample (%s). Send the whole file.",
                         reader->codec.has_error ? reader->codec.fault : "no data");
    warn_of_faults(reader, reader->position);
    return true;
}

/* The analysis was planned for the length that the file's last frame bore out, so a hole cannot be passed over. */
static bool refuse_early_end(const struct audio_reader *reader)
{
    struct call *call = reader->call;
    bool has_rate = option_given(&call->options, OPTION_SAMPLE_RATE);
    double rate_hz = has_rate ? call->options.sample_rate_hz : (double)reader->rate_hz;
    struct advice_number end_s =
        advice_number(fmax((double)reader->position - 1, 0) / rate_hz); /* safe from rounding */
    call_fail(call, PROBLEM_BAD_AUDIO,
              "The audio file is damaged: only %s s of it can be decoded. Use t_max=%s, or convert it: ffmpeg -i FILE "
              "sound.flac.",
              end_s.text, end_s.text);
    return reader->position > 1 && advice_add_to_problem(call, ADVICE({OPTION_T_MAX, end_s.text}));
}

/* Only a WAV of doubles can hold such a sample. */
static bool check_range(struct call *call, const double *samples, size_t count)
{
    bool is_beyond = false;
    for (size_t i = 0; i < count; i++)
        is_beyond |= (fabs(samples[i]) > FLT_MAX) & (fabs(samples[i]) <= DBL_MAX);
    return !is_beyond ||
           call_fail(call, PROBLEM_BAD_SAMPLE,
                     "A sample is beyond %g, which a recording this long may not hold. Scale it down.", FLT_MAX);
}

static bool read_from_source(void *context, size_t first, size_t count, double *frames)
{
    struct audio_reader *reader = context;
    bool was_damaged = reader->faults.is_damaged;
    if (!audio_reader_seek(reader, first))
        return false;
    if (audio_reader_read(reader, frames, count) < count)
        return refuse_early_end(reader);
    if (reader->faults.is_damaged && !was_damaged)
        call_warn(reader->call, "truncated_audio", "The audio file is damaged, first within its opening %.6g s.",
                  seconds(reader, reader->position));
    bool is_compressed =
        reader->codec.part.container != CONTAINER_WAV && reader->codec.part.container != CONTAINER_AIFF;
    return is_compressed || check_range(reader->call, frames, count * reader->channel_count);
}

static bool leave_in_source(struct table *table, struct audio_reader *reader, size_t length)
{
    struct sample_source *source = arena_alloc(table->call->arena, 1, sizeof *source);
    if (!source)
        return false;
    *source = (struct sample_source){reader->channel_count, length, read_from_source, reader};
    table->sample_source = source;
    warn_of_faults(reader, length);
    return true;
}

/* A file that states no length is decoded to find it, but only as far as any of it could be used. */
static bool measure(struct audio_reader *reader, size_t *length)
{
    struct call *call = reader->call;
    size_t most = long_recording_most_frames(call, reader->channel_count);
    bool is_exact;
    if (!audio_reader_measure(reader, most, length, &is_exact))
        return false;
    return is_exact || long_recording_refuse_endless(call, *length, reader->channel_count);
}

bool audio_probe(const struct call *call, const struct source *bytes)
{
    (void)call;
    return container_of(bytes_of(bytes)) != CONTAINER_NONE;
}

bool audio_read(struct table *table)
{
    struct call *call = table->call;
    call->deferred = call->request->only_if_light; /* a few bytes can decode to minutes of sound */
    struct audio_reader *reader = call->deferred ? NULL : audio_reader_open(call, bytes_of(&table->source));
    if (!reader)
        return false;
    size_t width = reader->channel_count;
    if (width == 0)
        return call_fail(call, PROBLEM_BAD_AUDIO, "The audio header gives no channels.");
    if (width > MAX_CHANNELS)
        return table_refuse_channels(table);
    for (size_t i = 0; i < width; i++)
        if (!table_add_as(table, NULL, ROLE_SAMPLES))
            return false;
    table->header_rate_hz = (double)reader->rate_hz;

    size_t length = audio_reader_promised_length(reader);
    if (long_recording_is_due(call, length, width) && !measure(reader, &length))
        return false;
    return long_recording_is_due(call, length, width) ? leave_in_source(table, reader, length)
                                                      : fill_columns(table, reader, length);
}
