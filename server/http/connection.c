#include "server/http/connection.h"

#include "core/base/common.h"
#include "server/dispatch.h"
#include "server/http/admission.h"
#include "server/http/linger.h"
#include "server/http/request_head.h"
#include "server/http/respond.h"
#include "server/http/watchdog.h"
#include "server/ops/log.h"
#include "server/ops/metrics.h"
#include "server/streams/feed.h"
#include "server/streams/watcher.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#define MAX_QUIETLY_SKIPPED_BYTES (64 * KIB) /* a refused body this small is read first, to keep the connection */
#define MAX_DISCARDED_BYTES (256 * MIB)      /* beyond --max-body */
#define SURPLUS_TIMEOUT_S 2.0

/* libmicrohttpd's calls do not say which of them they are, so the phase is kept here. */
enum phase {
    NO_REQUEST,
    AWAITING_HEADERS,
    RECEIVING,
    RECOGNISING, /* as RECEIVING, until the body shows whether it can be fed to its stream in pieces */
    FEEDING,
    RECEIVED,
    SKIPPING,   /* the body is not wanted, and the reply follows it */
    DISCARDING, /* the body is not wanted, and the reply has been sent */
    WORKING,
    REPLYING
};

struct connection {
    struct watch watch; /* first, so that a watch is its connection */
    struct server *server;
    enum admission admission;
    bool replied_early;  /* the client may still be sending */
    bool began_too_late; /* this request began after the listener closed */
    struct last_words {
        unsigned status; /* 0 if there were none */
        const char *problem_code;
    } last_words; /* the watchdog's, until it has been told of the request's end */
    enum phase phase;
    struct exchange exchange;
    struct feed *feed; /* or NULL; it does not change in WATCH_FEED */
    size_t fed_bytes;
    struct watcher watcher;
};

static struct problem timeout_problem(double timeout_s)
{
    struct problem problem = problem_none();
    problem_set(&problem, PROBLEM_TIMEOUT,
                "The request did not arrive within %g s (--timeout). Keep it moving at 64 KiB/s or more, and check "
                "that Content-Length matches the body.",
                timeout_s);
    return problem;
}

static struct problem problem_of_lateness(const struct connection *connection, enum watch_phase phase)
{
    const struct watch *watch = &connection->watch;
    if (phase != WATCH_FEED)
        return watch->is_surplus ? admission_problem(&connection->server->settings, connection->admission)
                                 : timeout_problem(watch->timeout_s);
    if (connection->server->lifecycle != SERVING)
        return dispatch_draining_problem();
    struct problem problem = problem_none();
    problem_set(&problem, PROBLEM_TIMEOUT, "The upload sent nothing for %g s (--stream-idle). Start another.",
                watch->feed_timeout_s);
    return problem;
}

/* On any thread. The real exchange is its I/O thread's, so only what is settled by now is read from it. */
static void say_last_words(struct watch *watch, enum watch_phase phase)
{
    struct connection *connection = (struct connection *)watch;
    const struct settings *settings = &connection->server->settings;
    struct exchange late = {.server = connection->server,
                            .socket = watch->socket,
                            .allowed_origin = request_allowed_origin(settings, NULL)};
    if (phase == WATCH_BODY || phase == WATCH_FEED) {
        memcpy(late.id, connection->exchange.id, sizeof late.id);
        late.allowed_origin = connection->exchange.allowed_origin;
    }
    const struct api_reply *refusal = phase == WATCH_FEED ? feed_reply(connection->feed) : NULL;
    if (refusal) {
        late.reply = *refusal;
    } else {
        struct problem problem = problem_of_lateness(connection, phase);
        problem_reply(&problem, &late.arena, &late.reply);
    }
    connection->last_words = (struct last_words){late.reply.status, late.reply.problem_code};
    if (!settings->tls_cert_pem) /* a TLS session cannot be shared between threads */
        respond_directly(&late, NULL);
    arena_clear(&late.arena);
}

static struct connection *open_connection(struct server *server, int socket)
{
    const struct settings *settings = &server->settings;
    struct connection *connection = calloc(1, sizeof *connection);
    if (!connection) {
        shutdown(socket, SHUT_RDWR);
        return NULL;
    }
    connection->server = server;
    connection->admission = admission_enter(settings);
    bool is_surplus = connection->admission != ADMITTED;
    connection->watch =
        (struct watch){.socket = socket,
                       .timeout_s = is_surplus ? fmin(SURPLUS_TIMEOUT_S, settings->timeout_s) : settings->timeout_s,
                       .feed_timeout_s = settings->stream_idle_s,
                       .is_surplus = is_surplus,
                       .say_last_words = say_last_words};

    /* Taking the last place, it frees another, so that probes get in. Past the last place, it goes itself. */
    size_t surplus_count = is_surplus ? admission_surplus_count() : 0;
    if (surplus_count == settings->surplus_connections)
        watchdog_dismiss_silent_surplus();
    watchdog_add(&connection->watch);
    if (surplus_count > settings->surplus_connections)
        watchdog_dismiss_silent_surplus();
    return connection;
}

/* The status with which libmicrohttpd refused the request unasked, as for a bad chunk or no Host; or 0. */
static unsigned library_refusal(const struct connection *connection)
{
    const union MHD_ConnectionInfo *queued =
        MHD_get_connection_info(connection->exchange.connection, MHD_CONNECTION_INFO_HTTP_STATUS);
    bool we_replied = connection->phase == REPLYING || connection->phase == DISCARDING;
    return queued && !we_replied ? queued->http_status : 0;
}

static void close_feed(struct connection *connection)
{
    feed_close(connection->feed);
    connection->feed = NULL;
    connection->fed_bytes = 0;
}

static void end_request(struct connection *connection, bool was_sent)
{
    struct exchange *exchange = &connection->exchange;
    if (connection->phase == NO_REQUEST)
        return;
    watchdog_enter(&connection->watch, WATCH_IDLE);
    bool was_watcher = connection->watcher.exchange; /* for which leaving is the usual end */
    if (connection->last_words.status)
        exchange->reply = (struct api_reply){.status = connection->last_words.status,
                                             .problem_code = connection->last_words.problem_code};
    else if (library_refusal(connection))
        exchange->reply = (struct api_reply){.status = library_refusal(connection)};
    else if (!was_sent && !was_watcher && connection->phase != DISCARDING)
        exchange->reply = (struct api_reply){.status = STATUS_CLIENT_LEFT};

    double duration_s = monotonic_s() - exchange->began_s;
    metrics_count_request(exchange->endpoint, exchange->reply.status);
    if (!was_watcher && !connection->feed) /* they last for as long as the client likes */
        metrics_time_request(exchange->endpoint, duration_s);
    log_request(exchange, duration_s);
    watcher_end(&connection->watcher);
    close_feed(connection);
    upload_release(&exchange->upload, &exchange->arena);
    arena_clear(&exchange->arena);
    connection->phase = NO_REQUEST;
    connection->server->requests_in_flight--;
}

static void close_connection(struct connection *connection)
{
    const struct settings *settings = &connection->server->settings;
    end_request(connection, false);
    watchdog_remove(&connection->watch);
    if (connection->replied_early)
        linger(connection->watch.socket, connection->watch.timeout_s);
    else if (connection->server->lifecycle != SERVING)
        linger_if_unsent(connection->watch.socket, connection->watch.timeout_s);
    admission_leave(settings, connection->admission);
    free(connection);
}

void connection_on_open_or_close(void *server, struct MHD_Connection *mhd, void **socket_context,
                                 enum MHD_ConnectionNotificationCode event)
{
    if (event == MHD_CONNECTION_NOTIFY_STARTED) {
        int socket = MHD_get_connection_info(mhd, MHD_CONNECTION_INFO_CONNECTION_FD)->connect_fd;
        *socket_context = open_connection(server, socket);
    } else if (*socket_context) {
        close_connection(*socket_context);
    }
}

/* The exchange's reply is a refusal. */
static void refuse_and_discard(struct connection *connection)
{
    struct exchange *exchange = &connection->exchange;
    const union MHD_ConnectionInfo *tls =
        MHD_get_connection_info(exchange->connection, MHD_CONNECTION_INFO_GNUTLS_SESSION);
    connection->phase = DISCARDING;
    if (watchdog_enter(&connection->watch, WATCH_DISCARDING))
        respond_directly(exchange, tls ? tls->tls_session : NULL);
}

void *connection_on_request_line(void *server, const char *uri, struct MHD_Connection *mhd)
{
    struct connection *connection = MHD_get_connection_info(mhd, MHD_CONNECTION_INFO_SOCKET_CONTEXT)->socket_context;
    if (!connection || !watchdog_enter(&connection->watch, WATCH_HEADERS))
        return NULL;
    connection->phase = AWAITING_HEADERS;
    connection->exchange = (struct exchange){.server = server,
                                             .connection = mhd,
                                             .socket = connection->watch.socket,
                                             .endpoint = endpoint_unknown,
                                             .began_s = monotonic_s()};
    /* In this order, shutdown either sees the request and waits for it, or the request sees shutdown and is refused. */
    connection->server->requests_in_flight++;
    connection->began_too_late = connection->server->lifecycle >= CLOSING;

    struct problem problem = problem_none();
    if (!request_check_uri(&connection->exchange, uri, &problem)) {
        connection->replied_early = true;
        dispatch_refuse(&connection->exchange, &problem);
        refuse_and_discard(connection);
    }
    return connection;
}

size_t connection_unescape(void *unused, struct MHD_Connection *mhd, char *text)
{
    (void)unused, (void)mhd;
    return MHD_http_unescape(text);
}

static enum MHD_Result send_reply(struct connection *connection)
{
    if (!watchdog_enter(&connection->watch, WATCH_REPLY))
        return MHD_NO;
    connection->phase = REPLYING;
    return respond(&connection->exchange);
}

/* The exchange's reply is a refusal. */
static enum MHD_Result refuse_on_headers(struct connection *connection)
{
    struct exchange *exchange = &connection->exchange;
    bool has_bad_framing = exchange->reply.problem_code == problem_kinds[PROBLEM_BAD_REQUEST].name;
    bool client_waits = request_header(exchange, MHD_HTTP_HEADER_EXPECT) != NULL;
    if (has_bad_framing || client_waits) {
        connection->replied_early = true;
        return send_reply(connection);
    }
    if (exchange->declared_bytes <= MAX_QUIETLY_SKIPPED_BYTES && exchange->reply.status != MHD_HTTP_CONTENT_TOO_LARGE)
        connection->phase = SKIPPING;
    else
        refuse_and_discard(connection);
    return MHD_YES;
}

/* Probes and scrapes are answered even now: an overloaded server is not a dead one. */
static bool check_capacity(const struct connection *connection, struct problem *problem)
{
    if (connection->began_too_late)
        *problem = dispatch_draining_problem();
    else if (connection->admission != ADMITTED)
        *problem = admission_problem(&connection->server->settings, connection->admission);
    return problem->code == PROBLEM_NONE;
}

/* Once it has shown that it has frames or lines, the body goes to the feed. Otherwise it is a post like any other. */
static void recognise(struct connection *connection)
{
    struct exchange *exchange = &connection->exchange;
    struct upload *upload = &exchange->upload;
    enum piece_kind kind = feed_recognise(connection->feed, upload->bytes, upload->length);
    if (kind == PIECES_UNKNOWN)
        return;
    if (kind != PIECES_NONE) {
        connection->phase = FEEDING;
        if (upload->length > 0)
            feed_add(connection->feed, upload->bytes, upload->length);
        upload_release(upload, &exchange->arena);
        return;
    }
    connection->phase = RECEIVING;
    if (watchdog_enter(&connection->watch, WATCH_HEADERS)) /* which starts the usual time to receive */
        watchdog_enter(&connection->watch, WATCH_BODY);
    close_feed(connection);
}

static enum MHD_Result begin_feed(struct connection *connection)
{
    struct exchange *exchange = &connection->exchange;
    /* Under TLS only this thread can tell the client of a refusal, which it does when the next bytes come. */
    bool has_tls = connection->server->settings.tls_cert_pem;
    connection->watch.must_end_feed = false;
    connection->feed = feed_open(exchange, has_tls ? NULL : &connection->watch.must_end_feed);
    if (!connection->feed)
        return refuse_on_headers(connection);
    if (!watchdog_enter(&connection->watch, WATCH_FEED))
        return MHD_NO;
    connection->phase = RECOGNISING;
    recognise(connection);
    return MHD_YES;
}

static enum MHD_Result take_headers(struct connection *connection, const char *method, const char *path,
                                    const char *version)
{
    struct exchange *exchange = &connection->exchange;
    struct problem problem = problem_none();
    exchange->must_close = connection->admission != ADMITTED;
    bool passed = request_read_head(exchange, method, path, version, &problem);
    bool needs_worker = exchange->manner == MANNER_BY_WORKER || exchange->manner == MANNER_AS_FEED;
    if (!watchdog_enter(&connection->watch, WATCH_BODY))
        return MHD_NO;
    if (!passed || (needs_worker && !check_capacity(connection, &problem))) {
        dispatch_refuse(exchange, &problem);
        return refuse_on_headers(connection);
    }
    if (exchange->manner == MANNER_AS_FEED)
        return begin_feed(connection);
    connection->phase = needs_worker ? RECEIVING : SKIPPING;
    return MHD_YES;
}

static void store_piece(struct connection *connection, const char *piece, size_t bytes)
{
    struct exchange *exchange = &connection->exchange;
    struct problem problem = problem_none();
    if (request_check_body_size(&connection->server->settings, exchange->received_bytes, &problem)) {
        if (upload_append(&exchange->upload, &exchange->arena, exchange->declared_bytes, piece, bytes))
            return;
        problem = problem_out_of_memory(exchange->arena.refused_bytes);
    }
    dispatch_refuse(exchange, &problem);
    refuse_and_discard(connection);
}

static void feed_piece(struct connection *connection, const char *piece, size_t bytes)
{
    const struct api_reply *refusal = feed_reply(connection->feed);
    connection->fed_bytes = connection->exchange.received_bytes;
    if (refusal) {
        connection->exchange.reply = *refusal;
        refuse_and_discard(connection);
    } else {
        feed_add(connection->feed, piece, bytes);
    }
}

static enum MHD_Result take_piece(struct connection *connection, const char *piece, size_t bytes)
{
    connection->exchange.received_bytes += bytes;
    if (watchdog_credit(&connection->watch, bytes)) {
        if (connection->phase == FEEDING)
            feed_piece(connection, piece, bytes);
        else if (connection->phase == RECEIVING || connection->phase == RECOGNISING)
            store_piece(connection, piece, bytes);
        if (connection->phase == RECOGNISING)
            recognise(connection);
    }
    size_t unfed_bytes = connection->exchange.received_bytes - connection->fed_bytes;
    return unfed_bytes <= connection->server->settings.api.max_body_bytes + MAX_DISCARDED_BYTES ? MHD_YES : MHD_NO;
}

/* Suspending now would leave libmicrohttpd waiting to read, and on resuming it would take a client that has closed its
 * sending side for one that has left. It stops reading if it is kept waiting for one turn. */
static enum MHD_Result end_upload(struct connection *connection)
{
    connection->phase = RECEIVED;
    return watchdog_enter(&connection->watch, WATCH_WORK) ? MHD_YES : MHD_NO;
}

static enum MHD_Result hand_to_worker(struct connection *connection)
{
    connection->phase = WORKING;
    MHD_suspend_connection(connection->exchange.connection); /* first, since the worker may resume it at once */
    if (connection->feed)
        feed_finish(connection->feed);
    else
        dispatch_submit(&connection->exchange);
    return MHD_YES;
}

static enum MHD_Result answer_without_worker(struct connection *connection)
{
    struct exchange *exchange = &connection->exchange;
    if (exchange->reply.status)
        return send_reply(connection);
    if (exchange->manner != MANNER_AS_EVENTS) {
        dispatch_answer_now(exchange);
        return send_reply(connection);
    }
    if (!watchdog_enter(&connection->watch, WATCH_REPLY))
        return MHD_NO;
    connection->phase = REPLYING;
    return watcher_begin(&connection->watcher, exchange, &connection->watch, connection->admission == ADMITTED);
}

enum MHD_Result connection_on_progress(void *server, struct MHD_Connection *mhd, const char *path, const char *method,
                                       const char *version, const char *piece, size_t *piece_bytes,
                                       void **request_context)
{
    struct connection *connection = *request_context;
    (void)server, (void)mhd;
    if (!connection)
        return MHD_NO;
    if (*piece_bytes > 0) {
        size_t bytes = *piece_bytes;
        *piece_bytes = 0;
        return take_piece(connection, piece, bytes);
    }
    switch (connection->phase) {
    case AWAITING_HEADERS:
        return take_headers(connection, method, path, version);
    case RECOGNISING: /* it ended within its first line */
        if (!watchdog_enter(&connection->watch, WATCH_BODY))
            return MHD_NO;
        close_feed(connection);
        __attribute__((fallthrough));
    case RECEIVING:
        return dispatch_try_tiny(&connection->exchange) ? send_reply(connection) : end_upload(connection);
    case FEEDING:
        return end_upload(connection);
    case RECEIVED:
        return hand_to_worker(connection);
    case SKIPPING:
        return answer_without_worker(connection);
    case WORKING:
        if (connection->feed)
            connection->exchange.reply = *feed_reply(connection->feed);
        return send_reply(connection);
    default:
        return MHD_NO;
    }
}

void connection_on_request_end(void *server, struct MHD_Connection *mhd, void **request_context,
                               enum MHD_RequestTerminationCode how)
{
    (void)server, (void)mhd;
    if (*request_context)
        end_request(*request_context, how == MHD_REQUEST_TERMINATED_COMPLETED_OK);
}
