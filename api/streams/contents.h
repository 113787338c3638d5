/* What a stream holds: the layout that its first write settled, and a tape for each channel and clock. */
#pragma once

#include "api/advice.h"
#include "api/signal/signal.h"
#include "api/streams/tape.h"

#include <pthread.h>
#include <stdatomic.h>

enum stream_timing {
    TIMED_BY_COUNT,       /* even samples: at a stated rate, or from a PUT that has none */
    TIMED_BY_STAMPS,      /* their own */
    TIMED_BY_ARRIVAL,     /* lone readings, stamped as they come */
    TIMED_BY_MEAN_ARRIVAL /* batches with no rate, whose arrival says little of each reading: taken as even */
};

struct stream_tally {
    uint64_t revision; /* of the latest write, among those of all streams, from 1 */
    size_t keep;
    size_t total;       /* the offset of the next sample */
    size_t first_total; /* after the first write */
    double first_arrival_s, last_arrival_s;
};

struct contents {
    atomic_size_t references;

    /* Constant, so anyone with a reference may read them. */
    struct arena arena;
    struct recording layout; /* without values, times or counts */
    enum stream_timing timing;
    struct options options;      /* of the first write */
    const struct choice *chosen; /* by `auto` for it */
    const json_t *warnings;      /* its decoder's, or NULL; they are this arena's, so a call needs a copy */

    /* Guards the tapes, `ordered_counts` and the tally, so that a reader sees whole posts only. It is held just to pin
     * or link blocks, never to copy numbers, and no other lock is taken under it. Only the holder of the stream's
     * writing turn (store.h) changes them, so that one may read them without it. */
    pthread_mutex_t lock;
    struct tape *tapes;     /* the layout's channels, then its clocks */
    size_t *ordered_counts; /* for each clock: how many of the newest times never go back */
    struct stream_tally tally;
};

static inline size_t contents_tape_count(const struct contents *contents)
{
    return contents->layout.channel_count + contents->layout.clock_count;
}

static inline struct tape *contents_clock_tape(const struct contents *contents, size_t clock)
{
    return &contents->tapes[contents->layout.channel_count + clock];
}

/* Empty contents, laid out like `first`, with the call's options, choices and warnings. NULL if there is no memory. */
struct contents *contents_create(struct call *call, const struct recording *first, enum stream_timing timing);

/* `contents` may be NULL. */
void contents_release(struct contents *contents);

/* The numbers in a stream's description. */
struct stream_summary {
    size_t count;
    struct stream_tally tally;
    double sample_rate_hz; /* the mean, where samples have times */
    enum rate_source rate_source;
};
struct stream_summary contents_summary(struct contents *contents);

/* The rate at which samples have come since the first write, or 0 if none have. */
double contents_arrival_rate_hz(const struct stream_tally *tally);
