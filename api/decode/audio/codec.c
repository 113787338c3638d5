#include "api/decode/audio/codec.h"

#include "core/base/common.h"

#include <stdio.h>

size_t codec_read_bytes(struct codec *codec, void *to, size_t bytes)
{
    const struct header_patch *patch = &codec->part.patch;
    struct span rest = bytes_after(codec->part.stream, codec->offset);
    bytes = min_size(bytes, rest.bytes);
    memcpy(to, rest.start, bytes);
    for (size_t i = 0, at = patch->offset; i < patch->bytes; i++, at++)
        if (at >= codec->offset && at - codec->offset < bytes)
            ((unsigned char *)to)[at - codec->offset] = patch->content[i];
    codec->offset += bytes;
    return bytes;
}

int64_t codec_seek_bytes(struct codec *codec, int64_t offset, int whence)
{
    size_t base = whence == SEEK_SET ? 0 : whence == SEEK_CUR ? codec->offset : codec->part.stream.bytes;
    int64_t position;
    if (__builtin_add_overflow(base, offset, &position) || position < 0)
        return -1;
    codec->offset = (size_t)position;
    return position;
}

bool codec_fail(struct codec *codec, const char *fault)
{
    codec->has_error = true;
    snprintf(codec->fault, sizeof codec->fault, "%s", fault);
    return false;
}
