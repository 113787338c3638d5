/* What the outer structure of an audio file shows. Decoders read as much of a faulty file as they can and say nothing,
 * so these look for themselves.
 *
 * A file is one or more parts, each a whole stream with its own header: files joined by cat, or chained Ogg. */
#pragma once

#include "api/decode/bytes.h"

enum container {
    CONTAINER_NONE,
    CONTAINER_WAV,
    CONTAINER_AIFF,
    CONTAINER_FLAC,
    CONTAINER_OGG,
    CONTAINER_MP3
};

/* A field of the header that the decoder is to see in place of the file's own. */
struct header_patch {
    size_t offset, bytes; /* no bytes, if there is none */
    unsigned char content[8];
};

struct audio_part {
    enum container container;
    struct span bytes;  /* up to the next part */
    struct span stream; /* those of them that the decoder is to see; all, if this has no start */
    struct header_patch patch;
    bool is_damaged;    /* it stops before its structure says that it does, or has holes */
    bool is_overlong;   /* samples follow the end that its header states, and the patch takes them in */
    bool is_irregular;  /* MP3: it has other frames than its header counts, so only decoding tells its length */
    size_t most_frames; /* MP3: what its frames would give with nothing trimmed; 0 if they were not understood */
};

enum container container_of(struct span file);

/* The part at the start of `file`. It has at least one byte, unless its container is CONTAINER_NONE. */
struct audio_part container_first_part(struct span file);

/* The size of the ID3v2 tag that `bytes` start with, as far as it is there; or 0. */
size_t container_id3_bytes(struct span bytes);

/* One for each kind of container. */
struct audio_part chunks_first_part(struct span file, enum container container);
struct audio_part ogg_first_part(struct span file);
struct audio_part mp3_first_part(struct span file);

/* Whether `bytes` start with two MP3 frames. Raw samples can look like one frame's header, but hardly like two. */
bool mp3_starts(struct span bytes);

/* If an Ogg part holds FLAC, writes it as a plain FLAC stream and returns its size; else 0. `flac` has room for as
 * many bytes as the part, or is NULL to write nothing. */
size_t ogg_extract_flac(struct span part, char *flac);
