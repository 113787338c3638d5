/* One reply as a server-sent event, which all the watchers of a topic share. Constant, and counted. Thread-safe. */
#pragma once

#include "api/api.h"

#include <stdatomic.h>

struct event {
    atomic_size_t references;
    size_t capacity;
    size_t length;
    char text[];
};

/* A refusal becomes `event: problem`. NULL if there is no room. The room of `replaced`, which the caller holds and
 * which may be NULL, counts as free: or else an event that fits once would be refused every other time. */
struct event *event_create(const struct api_reply *reply, const struct event *replaced);

/* `event` may be NULL. */
void event_release(struct event *event);
