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

/* A refusal becomes `event: problem`. NULL if there is no room. */
struct event *event_create(const struct api_reply *reply);

/* `event` may be NULL. */
void event_release(struct event *event);
