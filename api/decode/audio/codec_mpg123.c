/* MP3, through libmpg123. libsndfile uses it too, but stops at its estimate of the length, which at a variable bit rate
 * can be a small part of the file, and lets it complain on standard error. */
#include "api/decode/audio/codec.h"
#include "core/base/common.h"

#include <mpg123.h>

#define BLOCK_SAMPLES 4096

static ssize_t file_read(void *codec, void *to, size_t bytes)
{
    return (ssize_t)codec_read_bytes(codec, to, bytes);
}

static off_t file_seek(void *codec, off_t offset, int whence)
{
    return codec_seek_bytes(codec, offset, whence);
}

static bool open_part(struct codec *codec)
{
    mpg123_handle *handle = codec->handle = mpg123_new(NULL, NULL);
    if (!handle)
        return codec_fail(codec, "its decoder has no memory");
    const long flags = MPG123_QUIET | MPG123_FORCE_FLOAT | MPG123_GAPLESS | MPG123_SKIP_ID3V2;
    long rate_hz;
    int channel_count, encoding;
    if (mpg123_param(handle, MPG123_FLAGS, flags, 0) != MPG123_OK ||
        mpg123_replace_reader_handle(handle, file_read, file_seek, NULL) != MPG123_OK ||
        mpg123_open_handle(handle, codec) != MPG123_OK ||
        mpg123_getformat(handle, &rate_hz, &channel_count, &encoding) != MPG123_OK || encoding != MPG123_ENC_FLOAT_32)
        return codec_fail(codec, "it holds no whole MP3 frame");
    codec->channel_count = (size_t)channel_count;
    codec->rate_hz = (size_t)rate_hz;
    codec->stated_length = CODEC_UNKNOWN_LENGTH;
    return true;
}

static size_t read_frames(struct codec *codec, double *frames, size_t count)
{
    if (codec->has_error)
        return 0;
    float block[BLOCK_SAMPLES];
    size_t width = codec->channel_count, bytes = 0;
    int result =
        mpg123_read(codec->handle, block, min_size(count, BLOCK_SAMPLES / width) * width * sizeof *block, &bytes);
    if (result != MPG123_OK && result != MPG123_DONE)
        codec_fail(codec, result == MPG123_NEW_FORMAT ? "its format changes" : mpg123_strerror(codec->handle));
    for (size_t i = 0; i < bytes / sizeof *block; i++)
        frames[i] = block[i];
    return bytes / sizeof *block / width;
}

/* A frame borrows bits from those before it. */
static bool jump(struct codec *codec, size_t frame)
{
    (void)codec, (void)frame;
    return false;
}

static size_t find_length(struct codec *codec)
{
    bool is_regular = codec->part.most_frames && !codec->part.is_irregular;
    off_t length = is_regular && mpg123_scan(codec->handle) == MPG123_OK ? mpg123_length(codec->handle) : -1;
    return length >= 0 ? (size_t)length : CODEC_UNKNOWN_LENGTH;
}

static void close_part(struct codec *codec)
{
    mpg123_delete(codec->handle);
}

const struct codec_library codec_mpg123 = {open_part, read_frames, jump, find_length, close_part};
