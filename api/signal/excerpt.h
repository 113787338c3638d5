/* The channels and the stretch of a sample source that a request asked for. Only they count against its limits. */
#pragma once

#include "api/call.h"
#include "api/signal/sample_source.h"

/* The most that a decoder is made to pass through, wanted or not: six hours of stereo at 48 kHz. */
#define MAX_DECODED_SAMPLES ((size_t)1 << 31)

struct excerpt {
    const struct sample_source *source; /* NULL if the samples were in memory from the start */
    size_t first;                       /* the source's frame where it starts */
    size_t *channels;                   /* which of the source's, in order */
    size_t channel_count;
};

/* Whether this many samples, over all channels, are simply held in memory. */
bool excerpt_is_short(const struct call *call, size_t sample_count);

/* The most samples that an excerpt may have over all of its channels, and the flag that sets that. */
struct excerpt_limit {
    size_t samples;
    const char *flag;
};
struct excerpt_limit excerpt_limit_of(const struct api_settings *settings);

/* Fails with too_large, giving the size, if `length` frames of it pass a limit. */
bool excerpt_check_size(struct call *call, const struct excerpt *excerpt, size_t length);

/* Writes `count` samples of each channel, from the excerpt's frame `first`, to channels[i] + offset. */
bool excerpt_read(const struct excerpt *excerpt, size_t first, size_t count, double *const *channels, size_t offset);

/* An array of `length` doubles for each channel, each a block of the arena; or NULL. */
double **excerpt_allocate(struct call *call, size_t channel_count, size_t length);

/* The same for all of an excerpt. If it is too long for that, the refusal says that `needer` needs it whole. */
double **excerpt_allocate_whole(struct call *call, const struct excerpt *excerpt, size_t length, const char *needer);
