#include "server/streams/watcher.h"

#include "core/base/common.h"
#include "server/http/respond.h"

#include <netinet/in.h>
#include <netinet/tcp.h>
#include <string.h>

#define EVENT_STREAM "text/event-stream"
#define RETRY_LINE "retry: 1000\n\n"
#define HEARTBEAT ":\n\n"
#define ENDING_TIMEOUT_S 1U

/* Left to itself, the kernel queues megabytes of stale events for a client that reads slowly. */
#define MAX_UNSENT_BYTES 4096

static void suspend(struct subscription *subscription)
{
    struct watcher *watcher = (struct watcher *)subscription;
    watchdog_enter(watcher->deadline, WATCH_WORK);
    MHD_suspend_connection(watcher->exchange->connection);
}

static void resume(struct subscription *subscription)
{
    MHD_resume_connection(((struct watcher *)subscription)->exchange->connection);
}

static void send_next(struct watcher *watcher, const char *text, size_t bytes)
{
    watchdog_enter(watcher->deadline, WATCH_REPLY);
    watcher->unsent = text;
    watcher->unsent_bytes = bytes;
}

/* libmicrohttpd calls it whenever it can send more. Returning 0 without suspending would make it spin. */
static ssize_t read_events(void *context, uint64_t position, char *buffer, size_t room)
{
    struct watcher *watcher = context;
    (void)position;
    if (watcher->unsent_bytes == 0) {
        event_release(watcher->event);
        watcher->event = NULL;
        switch (topics_take_news(&watcher->subscription, &watcher->event)) {
        case NEWS_NONE:
            return 0;
        case NEWS_END:
            watchdog_enter(watcher->deadline, WATCH_REPLY);
            /* Under epoll, libmicrohttpd would close an HTTP/1.0 connection here and forget to free it. But it looks at
             * all that have a time-out. */
            MHD_set_connection_option(watcher->exchange->connection, MHD_CONNECTION_OPTION_TIMEOUT, ENDING_TIMEOUT_S);
            return MHD_CONTENT_READER_END_OF_STREAM;
        case NEWS_HEARTBEAT:
            send_next(watcher, HEARTBEAT, strlen(HEARTBEAT));
            break;
        case NEWS_EVENT:
            send_next(watcher, watcher->event->text, watcher->event->length);
            break;
        }
    }
    size_t bytes = min_size(room, watcher->unsent_bytes);
    memcpy(buffer, watcher->unsent, bytes);
    watcher->unsent += bytes;
    watcher->unsent_bytes -= bytes;
    watcher->exchange->reply.body_bytes += bytes;
    return (ssize_t)bytes;
}

enum MHD_Result watcher_begin(struct watcher *watcher, struct exchange *exchange, struct watch *deadline,
                              bool has_place)
{
    struct api_request check = exchange->request;
    check.stream.action = STREAM_CHECK_WATCH;
    api_handle(&exchange->server->settings.api, &check, &exchange->arena, &exchange->reply);
    if (exchange->reply.problem_code && exchange->reply.status != MHD_HTTP_SERVICE_UNAVAILABLE)
        return respond(exchange);

    has_place &= !exchange->reply.problem_code;
    exchange->must_close = true;
    exchange->reply = (struct api_reply){.status = MHD_HTTP_OK,
                                         .content_type = EVENT_STREAM,
                                         .headers = {{"X-Accel-Buffering", "no"}}, /* for nginx */
                                         .header_count = 1};
    *watcher = (struct watcher){.subscription = {.socket = exchange->socket, .sleep = suspend, .wake = resume},
                                .deadline = deadline,
                                .unsent = RETRY_LINE,
                                .unsent_bytes = strlen(RETRY_LINE)};

    /* EventSource gives up for good on any status but 200. */
    if (!has_place || !topics_subscribe(&watcher->subscription, &exchange->request, exchange->interval_s)) {
        exchange->reply.body = ": This server is busy or shutting down.\n" RETRY_LINE;
        exchange->reply.body_bytes = strlen(exchange->reply.body);
        return respond(exchange);
    }
    watcher->exchange = exchange;
    setsockopt(exchange->socket, IPPROTO_TCP, TCP_NOTSENT_LOWAT, &(int){MAX_UNSENT_BYTES}, sizeof(int));
    return respond_without_end(exchange, read_events, watcher);
}

void watcher_end(struct watcher *watcher)
{
    if (!watcher->exchange)
        return;
    topics_unsubscribe(&watcher->subscription);
    event_release(watcher->event);
    *watcher = (struct watcher){0};
}
