/* Decodes an audio file a block at a time, through all of its parts. */
#pragma once

#include "api/decode/audio/codec.h"

/* Ways in which what was decoded is not simply what the file's header promised. */
struct audio_faults {
    bool is_damaged;
    bool is_overlong;
    bool has_unlike_part; /* of another rate or number of channels, where the reader stops */
    bool has_too_many_parts;
};

struct audio_reader {
    size_t channel_count, rate_hz; /* of the first part */
    size_t position;               /* the next frame */
    size_t part_count;             /* opened so far */
    struct audio_faults faults;    /* found so far */
    struct codec codec;            /* of the present part */

    struct call *call;
    struct span file;
    const struct codec_library *library;
    size_t part_start; /* the position of its first frame */
    char *plain_flac;  /* the part, if it had to be taken out of Ogg */
    bool has_ended;
};

/* NULL on failure. The call's arena closes it. */
struct audio_reader *audio_reader_open(struct call *call, struct span file);

/* Up to `count` frames, interleaved; fewer only at the end. They may be at most SOURCE_READ_SAMPLES samples. */
size_t audio_reader_read(struct audio_reader *reader, double *frames, size_t count);

/* Moves to a frame, or to the end if there is no such frame. */
bool audio_reader_seek(struct audio_reader *reader, size_t frame);

/* For a reader that is at its start. The most frames that the header promises, if the file has only one; else
 * CODEC_UNKNOWN_LENGTH. */
size_t audio_reader_promised_length(const struct audio_reader *reader);

/* For a reader that is at its start, and leaves it there. Finds the true length. Where that takes decoding, it stops
 * beyond `most` frames, and `is_exact` is false. */
bool audio_reader_measure(struct audio_reader *reader, size_t most, size_t *length, bool *is_exact);
