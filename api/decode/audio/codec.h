/* The libraries that decode one part of an audio file, behind one interface. */
#pragma once

#include "api/decode/audio/container.h"

#define CODEC_UNKNOWN_LENGTH SIZE_MAX

/* It must not move while it is open. */
struct codec {
    /* Set by the caller. */
    struct audio_part part;

    /* Set by `open`. */
    size_t channel_count, rate_hz;
    size_t stated_length; /* in frames; may be untrue, or unknown */

    bool has_error;  /* since it was opened */
    char fault[200]; /* in the library's words */
    void *handle;    /* the library's; NULL unless open */
    size_t offset;   /* in the part's stream */
};

struct codec_library {
    /* False, with the fault, if the header cannot be read. It is to be closed either way. */
    bool (*open)(struct codec *codec);

    /* Up to `count` frames, interleaved, with full scale at 1. None at the end. */
    size_t (*read)(struct codec *codec, double *frames, size_t count);

    /* Moves to a frame, if that can be done without decoding and gives the very same samples. Else it stays. */
    bool (*jump)(struct codec *codec, size_t frame);

    /* The true length, if it can be had without decoding; else unknown. It can only be closed afterwards. */
    size_t (*find_length)(struct codec *codec);

    void (*close)(struct codec *codec);
};

extern const struct codec_library codec_sndfile, codec_mpg123;

/* The part's stream as a file, with its patch. They work as read and lseek do. */
size_t codec_read_bytes(struct codec *codec, void *to, size_t bytes);
int64_t codec_seek_bytes(struct codec *codec, int64_t offset, int whence);

/* Notes an error, and returns false. */
bool codec_fail(struct codec *codec, const char *fault);
