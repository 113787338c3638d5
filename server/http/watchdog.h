/* Deadlines for connections. libmicrohttpd knows only idleness, which a client that drips bytes never reaches.
 * Every function is thread-safe. */
#pragma once

#include <stdatomic.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum watch_phase {
    WATCH_IDLE,       /* before a request line */
    WATCH_HEADERS,    /* starts the time to receive a request */
    WATCH_BODY,       /* continues it */
    WATCH_FEED,       /* a body that may never end: it only has to keep coming */
    WATCH_WORK,       /* no deadline */
    WATCH_REPLY,      /* starts the time to send */
    WATCH_DISCARDING, /* refused; time for the client to finish sending, and read why */
    WATCH_EXPIRED     /* set by the watchdog, and final */
};

/* One for each connection. The caller sets the first five fields; the rest are the watchdog's. */
struct watch {
    int socket;
    double timeout_s, feed_timeout_s;
    bool is_surplus;
    /* Called if a request is late or the connection is dismissed, while its thread is held back from changing phase.
     * It may write to the socket. */
    void (*say_last_words)(struct watch *watch, enum watch_phase phase);

    atomic_bool must_end_feed; /* any thread may set it: WATCH_FEED then expires at the next sweep */

    struct watch *next, **link;
    enum watch_phase phase;
    double deadline_s;
    uint64_t acknowledged_bytes;
};

/* Call once, first. False if there is no descriptor for it. */
bool watchdog_start(void);

/* Starts in WATCH_IDLE. */
void watchdog_add(struct watch *watch);

/* Call before the socket is closed. */
void watchdog_remove(struct watch *watch);

/* False if the connection has expired. */
bool watchdog_enter(struct watch *watch, enum watch_phase phase);

/* Extends the deadline for bytes of a body. False if the connection has expired. */
bool watchdog_credit(struct watch *watch, size_t bytes);

/* Shuts down the oldest surplus connection that has sent no request, if there is one. */
void watchdog_dismiss_silent_surplus(void);

/* From now on, WATCH_FEED expires at the next sweep. */
void watchdog_end_feeds(void);

/* Shuts down the sockets that are overdue, and tells their threads of those that clients have closed.
 * Call it a few times a second. */
void watchdog_sweep(void);

size_t watchdog_connection_count(void);
