/* Tiny requests: those that take a few tens of microseconds at most, whatever their body and options hold. Handing one
 * to a worker would cost more than answering it.
 *
 * The bound comes from admitting only what is known to be cheap, so a new route, format or option is not tiny until it
 * is added here. The checks pass any request that is not `only_if_tiny`; when they fail, the call is deferred. */
#pragma once

#include "api/call.h"
#include "api/signal/recording.h"
#include "api/streams/contents.h"

#define TINY_MAX_POINTS 256
#define TINY_MAX_WORK_BYTES (96 * KIB)

/* Once the query has been read: the body is raw samples or plain JSON, and not packed in anything. */
bool tiny_check_body(struct call *call);

/* Once the body has been read: the samples need no work before their transform. */
bool tiny_check_recording(struct call *call, const struct recording *recording);

/* Once the query of a post to a stream has been read: it adds raw samples to a few even channels. `contents` are the
 * stream's, or NULL. */
bool tiny_check_append(struct call *call, struct contents *contents);

/* Once that post has been placed: it frees few samples beyond those that it replaces. */
bool tiny_check_freeing(struct call *call, size_t freed_count);
