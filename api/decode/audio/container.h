/* What the outer structure of an audio file shows. libsndfile reads as much of a damaged file as it can and says
 * nothing, so these look for themselves. */
#pragma once

#include "api/decode/table/text.h"

enum container {
    CONTAINER_NONE,
    CONTAINER_WAV,
    CONTAINER_AIFF,
    CONTAINER_FLAC,
    CONTAINER_OGG,
    CONTAINER_MP3
};

enum container container_of(const struct source *file);

/* Whether the file stops before its own structure says it does, or holds clearly more than the frames decoded. */
bool container_is_incomplete(const struct source *file, size_t decoded_frames);
