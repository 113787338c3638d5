/* What a route works on: finite samples, on one even grid or, with gaps=fit, each channel at its own times. */
#pragma once

#include "api/signal/recording.h"

enum rate_source {
    RATE_DEFAULT, /* unknown, so 1: cycles per sample */
    RATE_OPTION,
    RATE_TIME,
    RATE_HEADER
};

struct channel {
    const char *name;      /* valid UTF-8, not empty, and unique in its signal */
    const char *unit;      /* or NULL */
    const double *re;      /* may point into the request body; NULL unless the signal is held */
    const double *im;      /* NULL for a real channel; a complex one is its signal's only channel */
    size_t filled;         /* how many samples were invented for gaps */
    struct samples origin; /* if `re` is an envelope, the samples that it was taken from; else zeroed */

    /* Only in a signal that is uneven, where `re` and `im` hold just the samples that exist. */
    const double *time_s; /* from the signal's start; never falling */
    size_t count;         /* of those, and of the samples; at least 1 */
};

struct signal {
    size_t length;        /* samples in each channel, at least 1; if uneven, in the longest */
    size_t channel_count; /* at least 1 */
    struct channel *channels;
    bool is_uneven;
    double sample_rate_hz; /* finite and positive; if uneven, that of the grid with gaps, or else the mean */
    enum rate_source rate_source;
    bool has_start_time; /* the timestamps were absolute */
    double start_epoch_s;
    struct read_note read;         /* the recording's */
    enum labelled_order bin_order; /* the same */
    struct excerpt excerpt;        /* the same */
};

/* Whether its samples are in memory. If not, it is a long recording, to be read through pieces.h. */
static inline bool signal_is_held(const struct signal *signal)
{
    return signal->channels[0].re;
}

/* Settles rate, time and gaps. It uses the recording up: what is not borrowed becomes the signal's, or is freed. */
bool signal_from_recording(struct call *call, struct recording *recording, struct signal *signal);
