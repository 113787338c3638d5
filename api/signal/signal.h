/* What a route works on: evenly spaced, finite samples. */
#pragma once

#include "api/signal/recording.h"

enum rate_source {
    RATE_DEFAULT, /* unknown, so 1: cycles per sample */
    RATE_OPTION,
    RATE_TIME,
    RATE_HEADER
};

struct channel {
    const char *name; /* valid UTF-8, not empty, and unique in its signal */
    const char *unit; /* or NULL */
    const double *re; /* may point into the request body */
    const double *im; /* NULL for a real channel; a complex one is its signal's only channel */
    size_t filled;    /* how many samples were invented for gaps */
};

struct signal {
    size_t length;        /* samples in each channel, at least 1 */
    size_t channel_count; /* at least 1 */
    struct channel *channels;
    double sample_rate_hz; /* finite and positive */
    enum rate_source rate_source;
    bool has_start_time; /* the timestamps were absolute */
    double start_epoch_s;
    struct read_note read;         /* the recording's */
    enum labelled_order bin_order; /* the same */
};

/* Settles rate, time and gaps. It uses the recording up: what is not borrowed becomes the signal's, or is freed. */
bool signal_from_recording(struct call *call, struct recording *recording, struct signal *signal);
