/* Streams: named, bounded recordings in memory. This is what the rest of fftd sees of them.
 *
 * Requests for a stream go through api_handle like any other. A read takes its recording from the stream instead of
 * from a body, and from there on no route can tell the difference. Every function here is thread-safe. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define STREAM_MAX_NAME_BYTES 64

struct api_reply;
struct call;
struct recording;

enum stream_action {
    STREAM_NONE, /* a one-off request */
    STREAM_READ,
    STREAM_CHECK_WATCH, /* 204 if a watcher could use the request's options */
    STREAM_APPEND,
    STREAM_REPLACE,
    STREAM_DESCRIBE,
    STREAM_DELETE
};

/* The part of an api_request that is about a stream. */
struct stream_request {
    enum stream_action action;
    const char *name;
    const char *token;    /* to give out in the description; or NULL */
    size_t *upload_count; /* for a piece of an upload: the samples in those before it, to which it adds; or NULL */
    bool can_wait;        /* for such a piece: more is to come, so it may be sent again with that */
    uint64_t *revision;   /* for a read: gets a number that is the same only for the same samples; or NULL */
};

struct stream_limits {
    size_t max_count;
    double idle_s; /* after which a stream that nobody writes or reads goes */
    /* Called after every write and removal, with no lock held; or NULL. */
    void (*on_change)(const char *name);
};

/* Call before any thread starts. Until then no stream can be made. */
void streams_set_limits(struct stream_limits given);

/* 1 to 64 letters, digits, '-', '_' and '.'. */
bool streams_is_name(const char *text, size_t length);

/* For STREAM_READ, once the request's options are read: the held samples, as decode_recording would give them. */
bool streams_read(struct call *call, struct recording *recording);

/* For the other actions, once the request's options are read. */
bool streams_act(struct call *call, struct api_reply *reply);

/* Removes the streams that were last used before `now_s` less the idle time. Call it about once a second. */
void streams_expire(double now_s);

struct stream_stats {
    size_t count, bytes, limit_bytes;
};
struct stream_stats streams_stats(void);
