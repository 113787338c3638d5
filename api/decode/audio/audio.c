/* WAV, AIFF, FLAC, Ogg and MP3, through libsndfile. Its other formats never reach it. */
#include "api/decode/audio/audio.h"

#include "api/decode/audio/container.h"
#include "api/decode/audio/vorbis.h"
#include "core/base/common.h"

#include <dlfcn.h>
#include <pthread.h>
#include <sndfile.h>
#include <stdio.h>

#define BLOCK_SAMPLES 8192
#define TRUSTED_SAMPLES_PER_BYTE 16 /* a header that claims more has to prove it by decoding */

struct stream {
    const struct source *file;
    sf_count_t position;
};

static sf_count_t stream_length(void *context)
{
    return (sf_count_t)source_bytes(((struct stream *)context)->file);
}

static sf_count_t stream_tell(void *context)
{
    return ((struct stream *)context)->position;
}

static sf_count_t stream_seek(sf_count_t offset, int whence, void *context)
{
    struct stream *stream = context;
    sf_count_t base = whence == SEEK_SET ? 0 : whence == SEEK_CUR ? stream->position : stream_length(stream), position;
    if (__builtin_add_overflow(base, offset, &position) || position < 0)
        return -1;
    return stream->position = position;
}

static sf_count_t stream_read(void *to, sf_count_t bytes, void *context)
{
    struct stream *stream = context;
    sf_count_t left = stream_length(stream) - stream->position;
    if (left <= 0 || bytes <= 0)
        return 0;
    bytes = bytes < left ? bytes : left;
    memcpy(to, stream->file->start + stream->position, (size_t)bytes);
    stream->position += bytes;
    return bytes;
}

/* libmpg123 complains on standard error about every damaged frame, and libsndfile has no way to pass it the flag that
 * stops that. The dynamic linker gives libsndfile this function instead of the library's own. */
__attribute__((weak)) void *mpg123_new(const char *decoder, int *error)
{
    const int add_flags = 2, quiet = 0x20; /* MPG123_ADD_FLAGS and MPG123_QUIET */
    void *(*create)(const char *, int *) = (void *(*)(const char *, int *))dlsym(RTLD_NEXT, "mpg123_new");
    int (*set)(void *, int, long, double) = (int (*)(void *, int, long, double))dlsym(RTLD_NEXT, "mpg123_param");
    void *handle = create ? create(decoder, error) : NULL;
    if (handle && set)
        set(handle, add_flags, quiet, 0);
    return handle;
}

static bool refuse_file(struct call *call, const char *reason)
{
    return call_fail(
        call, PROBLEM_BAD_AUDIO,
        "The audio file cannot be read (%.200s). Check that it is whole, and sent with curl's --data-binary "
        "rather than -d; or convert it to PCM WAV.",
        reason);
}

static SNDFILE *open_stream(struct call *call, struct stream *stream, SF_INFO *info)
{
    /* Every open writes libsndfile's one global error, so opening and reading that error must not be interleaved. */
    static pthread_mutex_t opening = PTHREAD_MUTEX_INITIALIZER;
    SF_VIRTUAL_IO io = {.get_filelen = stream_length, .seek = stream_seek, .read = stream_read, .tell = stream_tell};
    pthread_mutex_lock(&opening);
    SNDFILE *sound = sf_open_virtual(&io, SFM_READ, info, stream);
    if (!sound)
        refuse_file(call, sf_strerror(NULL));
    pthread_mutex_unlock(&opening);
    return sound;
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

static bool check_length(struct table *table, SNDFILE *sound, const SF_INFO *info, bool has_error)
{
    size_t frames = table->columns[0]->count;
    /* An MP3's stated length may be an estimate, off by a frame or two. */
    size_t slack = (info->format & SF_FORMAT_TYPEMASK) == SF_FORMAT_MPEG ? 2 * 1152 : 0;
    bool is_short = info->frames != SF_COUNT_MAX && (sf_count_t)(frames + slack) < info->frames;
    if (!has_error && !is_short && !container_is_incomplete(&table->source, frames))
        return true;
    if (frames == 0)
        return call_fail(
            table->call, PROBLEM_BAD_AUDIO,
            "The audio file is cut short or damaged before its first sample (%.200s). Send the whole file.",
            has_error ? sf_strerror(sound) : "no data");
    call_warn(table->call, "truncated_audio",
              "The audio file is cut short, damaged, or was written as a stream of unknown length. The %zu frames "
              "(%.6g s) that could be decoded were used.",
              frames, (double)frames / info->samplerate);
    return true;
}

static bool read_frames(struct table *table, SNDFILE *sound, const SF_INFO *info)
{
    if (info->channels > MAX_CHANNELS)
        return table_refuse_channels(table);
    if (info->channels < 1 || info->samplerate < 1)
        return call_fail(table->call, PROBLEM_BAD_AUDIO, "The audio header gives no channels or no sample rate.");
    size_t width = (size_t)info->channels;
    for (size_t i = 0; i < width; i++)
        if (!table_add_as(table, NULL, ROLE_SAMPLES))
            return false;
    double *block = arena_alloc(table->call->arena, BLOCK_SAMPLES, sizeof *block);
    if (!block)
        return false;
    size_t expected = min_size((size_t)info->frames, source_bytes(&table->source) * TRUSTED_SAMPLES_PER_BYTE / width);
    bool has_error = false;
    for (sf_count_t frames; (frames = sf_readf_double(sound, block, (sf_count_t)(BLOCK_SAMPLES / width))) > 0;) {
        has_error |= sf_error(sound) != SF_ERR_NO_ERROR;
        if (!append_block(table, block, (size_t)frames, expected))
            return false;
    }
    arena_free(table->call->arena, block);
    for (size_t i = 0; i < width; i++)
        if (!column_check_floats(table, table->columns[i]))
            return false;
    table->header_rate_hz = info->samplerate;
    return check_length(table, sound, info, has_error || sf_error(sound) != SF_ERR_NO_ERROR);
}

bool audio_probe(const struct call *call, const struct source *bytes)
{
    (void)call;
    return container_of(bytes) != CONTAINER_NONE;
}

bool audio_read(struct table *table)
{
    struct call *call = table->call;
    call->deferred = call->request->only_if_light; /* a few bytes can decode to minutes of sound */
    if (call->deferred)
        return false;
    if (container_of(&table->source) == CONTAINER_OGG && vorbis_is_damaged(&table->source))
        return refuse_file(call, "its headers are damaged");
    struct stream stream = {&table->source, 0};
    SF_INFO info = {0};
    SNDFILE *sound = open_stream(call, &stream, &info);
    if (!sound)
        return false;
    bool is_read = read_frames(table, sound, &info);
    sf_close(sound);
    return is_read;
}
