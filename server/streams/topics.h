/* What watchers watch. A topic is one query on one stream: it is computed once for all who ask the same, when the
 * stream has changed, its interval has passed and one of them can take the result. It keeps only its newest event,
 * so a slow watcher skips some, and delays nobody. Every function is thread-safe. */
#pragma once

#include "server/server.h"
#include "server/streams/event.h"

/* One for each watcher. The caller sets the first three fields; the rest are the topics'. */
struct subscription {
    int socket;
    /* Called in turns, under the topics' lock: when there is no news, and when there is some again. */
    void (*sleep)(struct subscription *subscription);
    void (*wake)(struct subscription *subscription);

    struct topic *topic;
    struct subscription *next, **link;
    uint64_t event_number; /* of the last that it took */
    double began_s, spoke_s;
    bool is_asleep, must_end;
};

enum news {
    NEWS_NONE, /* `sleep` has been called */
    NEWS_EVENT,
    NEWS_HEARTBEAT,
    NEWS_END
};

/* Starts the thread that schedules the topics. False if it cannot be started. */
bool topics_start(struct server *server);

/* Ends every subscription, and takes no more. Once it returns, no further job goes to the pool. */
void topics_stop(void);

/* False if there are too many watchers, there is no memory, or the topics have stopped. */
bool topics_subscribe(struct subscription *subscription, const struct api_request *request, double interval_s);
void topics_unsubscribe(struct subscription *subscription);

/* For a watcher that has sent all it had. With NEWS_EVENT, `*event` is a reference for the caller to release. */
enum news topics_take_news(struct subscription *subscription, struct event **event);

void topics_note_change(const char *stream_name);

struct topic_stats {
    size_t watcher_count, topic_count, event_count;
};
struct topic_stats topics_stats(void);
