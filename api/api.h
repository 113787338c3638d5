/* The routes and streams as one call: request bytes in, reply bytes out. No sockets, so it can be tested and fuzzed
 * alone. */
#pragma once

#include "api/routes/table.h"
#include "api/streams/streams.h"
#include "core/base/arena.h"
#include "core/base/cpu.h"

/* A body is followed by this many zero bytes, so that scanners need no bounds checks. */
#define API_BODY_PADDING_BYTES 64
#define API_MAX_HEADERS 8

struct api_settings {
    size_t max_body_bytes;        /* also what a compressed one may inflate to */
    size_t max_samples;           /* over all channels */
    size_t max_recording_samples; /* the same for samples that can be decoded in pieces, if it is more */
    enum cpu_level level;
};

struct api_pair {
    const char *name;
    const char *value;
};

struct api_request {
    const struct route *route;
    const struct api_pair *query; /* percent-decoded; a bare name has a NULL value */
    size_t query_count;
    const char *content_type; /* NULL if absent */
    size_t compression_count; /* how many times Content-Encoding says gzip or deflate */
    const char *accept;       /* NULL if absent */
    const char *body;         /* never changed */
    size_t body_bytes;
    struct stream_request stream; /* zeroed for a one-off request */
    bool only_if_light; /* give up, with `deferred`, on finding more than a few milliseconds of work: see light.h */
    bool only_if_tiny;  /* the same, for a few tens of microseconds; only where api_may_be_tiny() */
};

enum api_stage {
    STAGE_DECODE,
    STAGE_TRANSFORM,
    STAGE_ENCODE,
    STAGE_COUNT
};

struct api_reply {
    bool deferred; /* if set, nothing else is */
    unsigned status;
    const char *content_type;
    const char *problem_code; /* NULL on success */
    struct api_pair headers[API_MAX_HEADERS];
    size_t header_count;
    const char *body;
    size_t body_bytes;
    double stage_s[STAGE_COUNT];
};

/* Call once, before any thread starts. */
void api_init(void);

/* A first look, at the route and the sizes alone. */
bool api_may_be_tiny(const struct api_request *request);

/* Always gives a reply, even with no memory. The reply lives in `owner`; working memory is released before it returns.
 * What `owner` already holds counts as this request's when telling "too large" from "busy". */
void api_handle(const struct api_settings *settings, const struct api_request *request, struct arena *owner,
                struct api_reply *reply);
