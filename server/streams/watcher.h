/* One client's server-sent events. These run on its connection's I/O thread. */
#pragma once

#include "server/http/watchdog.h"
#include "server/streams/topics.h"

/* A zeroed struct is one that is not watching. */
struct watcher {
    struct subscription subscription; /* first, so that a subscription is its watcher */
    struct exchange *exchange;        /* NULL unless it is subscribed */
    struct watch *deadline;
    struct event *event; /* that is being sent, or NULL */
    const char *unsent;
    size_t unsent_bytes;
};

/* Queues the reply: events without end; a refusal of bad options; or, if there is no place for the watcher just now,
 * word to come back. `deadline` is the connection's. */
enum MHD_Result watcher_begin(struct watcher *watcher, struct exchange *exchange, struct watch *deadline,
                              bool has_place);

/* Call when the request ends, whether or not it was a watcher's. */
void watcher_end(struct watcher *watcher);
