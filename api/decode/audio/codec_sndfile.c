/* WAV, AIFF, FLAC and Ogg, through libsndfile. Its other formats never reach it. */
#include "api/decode/audio/codec.h"
#include "api/decode/audio/vorbis.h"

#include <pthread.h>
#include <sndfile.h>
#include <stdio.h>

static sf_count_t file_length(void *codec)
{
    return (sf_count_t)((struct codec *)codec)->part.stream.bytes;
}

static sf_count_t file_seek(sf_count_t offset, int whence, void *codec)
{
    return codec_seek_bytes(codec, offset, whence);
}

static sf_count_t file_tell(void *codec)
{
    return codec_seek_bytes(codec, 0, SEEK_CUR);
}

static sf_count_t file_read(void *to, sf_count_t bytes, void *codec)
{
    return bytes > 0 ? (sf_count_t)codec_read_bytes(codec, to, (size_t)bytes) : 0;
}

static bool open_part(struct codec *codec)
{
    if (codec->part.container == CONTAINER_OGG && vorbis_is_damaged(codec->part.stream))
        return codec_fail(codec, "its headers are damaged");

    /* Every open writes libsndfile's one global error, so opening and reading that error must not be interleaved. */
    static pthread_mutex_t opening = PTHREAD_MUTEX_INITIALIZER;
    SF_VIRTUAL_IO io = {.get_filelen = file_length, .seek = file_seek, .read = file_read, .tell = file_tell};
    SF_INFO info = {0};
    pthread_mutex_lock(&opening);
    codec->handle = sf_open_virtual(&io, SFM_READ, &info, codec);
    if (!codec->handle)
        codec_fail(codec, sf_strerror(NULL));
    pthread_mutex_unlock(&opening);

    /* A handle that has opened has at least one channel, and a positive rate. */
    codec->channel_count = (size_t)info.channels;
    codec->rate_hz = (size_t)info.samplerate;
    codec->stated_length = info.frames == SF_COUNT_MAX ? CODEC_UNKNOWN_LENGTH : (size_t)info.frames;
    return codec->handle;
}

static size_t read_frames(struct codec *codec, double *frames, size_t count)
{
    sf_count_t given = sf_readf_double(codec->handle, frames, (sf_count_t)count);
    if (sf_error(codec->handle) != SF_ERR_NO_ERROR)
        codec_fail(codec, sf_strerror(codec->handle));
    return given > 0 ? (size_t)given : 0;
}

/* A lossy decoder needs the frames before, and FLAC's cannot go on after a jump that failed. */
static bool jump(struct codec *codec, size_t frame)
{
    bool is_plain = codec->part.container == CONTAINER_WAV || codec->part.container == CONTAINER_AIFF;
    return is_plain && frame < codec->stated_length && sf_seek(codec->handle, (sf_count_t)frame, SEEK_SET) >= 0;
}

/* The stated length is true if its last frame is there. */
static size_t find_length(struct codec *codec)
{
    double frame[MAX_CHANNELS];
    size_t length = codec->stated_length;
    bool is_true = length > 0 && length != CODEC_UNKNOWN_LENGTH &&
                   (codec->part.container != CONTAINER_OGG || !codec->part.is_damaged) &&
                   sf_seek(codec->handle, (sf_count_t)length - 1, SEEK_SET) >= 0 && read_frames(codec, frame, 1) == 1;
    return is_true ? length : CODEC_UNKNOWN_LENGTH;
}

static void close_part(struct codec *codec)
{
    sf_close(codec->handle);
}

const struct codec_library codec_sndfile = {open_part, read_frames, jump, find_length, close_part};
