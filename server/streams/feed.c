#include "server/streams/feed.h"

#include "api/encode/buffer.h"
#include "core/base/common.h"
#include "server/dispatch.h"
#include "server/streams/kept_request.h"

#include <pthread.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>

/* Reading pauses at this much, so that a piece is usually a light job. */
#define FULL_INBOX_BYTES (128 * KIB)
#define OVERFULL_INBOX_BYTES (2 * FULL_INBOX_BYTES)

/* An unfinished line is searched anew as it grows, and may be held for as long as --stream-idle. */
#define MAX_LINE_BYTES MIB

struct feed {
    struct job job; /* first, so that a job is its feed */
    struct server *server;
    int socket;
    struct piece_cutter cutter; /* constant from the first feed_add on */

    /* The worker's while `is_running`, and constant once `is_over`. */
    struct arena request_arena, reply_arena;
    struct api_request request;
    struct api_reply reply; /* to the latest piece */
    size_t sample_count;
    bool was_deferred;
    atomic_bool is_over;

    /* Guards the rest. The pool's lock, libmicrohttpd's, the memory budget's and the cache's may be taken under it. */
    pthread_mutex_t lock;
    struct MHD_Connection *connection; /* NULL once it has closed the feed */
    atomic_bool *has_failed;
    struct arena inbox_arena;
    struct buffer inbox; /* what has come, and has not been appended */
    bool has_news;       /* since a worker last looked at the inbox */
    bool is_complete, is_running, is_suspended;
};

static atomic_size_t open_count;

size_t feed_count(void)
{
    return open_count;
}

static void destroy(struct feed *feed)
{
    arena_clear(&feed->request_arena);
    arena_clear(&feed->reply_arena);
    arena_clear(&feed->inbox_arena);
    pthread_mutex_destroy(&feed->lock);
    free(feed);
    open_count--;
}

static struct problem problem_of_no_place(const struct server *server)
{
    if (server->lifecycle != SERVING)
        return dispatch_draining_problem();
    struct problem problem = problem_none();
    problem.limit = server->settings.max_feeds;
    problem_set(&problem, PROBLEM_BUSY,
                "All %zu places for chunked uploads are in use: a quarter of --max-connections. Try again shortly, or "
                "send posts with a Content-Length.",
                problem.limit);
    return problem;
}

struct feed *feed_open(struct exchange *exchange, atomic_bool *has_failed)
{
    struct server *server = exchange->server;
    bool has_place = ++open_count <= server->settings.max_feeds && server->lifecycle == SERVING;
    struct feed *feed = has_place ? calloc(1, sizeof *feed) : NULL;
    if (!feed) {
        open_count--;
        struct problem problem = has_place ? problem_out_of_memory(sizeof *feed) : problem_of_no_place(server);
        dispatch_refuse(exchange, &problem);
        return NULL;
    }
    *feed = (struct feed){.server = server,
                          .socket = exchange->socket,
                          .connection = exchange->connection,
                          .has_failed = has_failed,
                          .inbox = {.arena = &feed->inbox_arena}};
    pthread_mutex_init(&feed->lock, NULL);
    if (!kept_request_copy(&feed->request_arena, &exchange->request, &feed->request)) {
        struct problem problem = problem_out_of_memory(feed->request_arena.refused_bytes);
        dispatch_refuse(exchange, &problem);
    } else if (pieces_begin(&server->settings.api, &feed->request, &feed->cutter, &exchange->arena, &exchange->reply)) {
        feed->request.stream.upload_count = &feed->sample_count;
        return feed;
    }
    destroy(feed);
    return NULL;
}

enum piece_kind feed_recognise(struct feed *feed, const char *start, size_t bytes)
{
    if (feed->cutter.kind == PIECES_UNKNOWN && bytes > 0)
        pieces_recognise(&feed->cutter, start, bytes);
    return feed->cutter.kind;
}

struct upload_piece {
    struct arena arena;
    const char *bytes;
    size_t count;
    bool is_last;
    struct problem problem; /* why there is none, and never will be */
};

static size_t max_line_bytes(const struct feed *feed)
{
    return min_size(feed->server->settings.api.max_body_bytes, MAX_LINE_BYTES);
}

/* A copy of as much of the inbox as can be appended. */
static void cut_piece(struct feed *feed, struct upload_piece *piece)
{
    bool is_first = feed->sample_count == 0;
    pthread_mutex_lock(&feed->lock);
    const struct buffer *inbox = &feed->inbox;
    feed->has_news = false;
    piece->is_last = feed->is_complete;
    piece->count = piece->is_last ? inbox->length : pieces_cut(&feed->cutter, inbox->bytes, inbox->length, is_first);
    bool may_take_nothing = piece->count == 0 || is_first; /* a header stays until its rows come */
    char *copy = arena_alloc(&piece->arena, piece->count + API_BODY_PADDING_BYTES, 1);
    if (!copy || feed->inbox_arena.refused_bytes) {
        piece->problem = problem_out_of_memory(max_size(piece->arena.refused_bytes, feed->inbox_arena.refused_bytes));
    } else if (may_take_nothing && inbox->length - piece->count > max_line_bytes(feed)) {
        piece->problem.limit = max_line_bytes(feed);
        problem_set(&piece->problem, PROBLEM_TOO_LARGE,
                    "A line is over the limit of %zu bytes (--max-body, or 1 MiB in a chunked upload). End each "
                    "reading with a line feed, or send a Content-Length.",
                    max_line_bytes(feed));
    } else {
        memset(piece->count ? mempcpy(copy, inbox->bytes, piece->count) : copy, 0, API_BODY_PADDING_BYTES);
        piece->bytes = copy;
    }
    pthread_mutex_unlock(&feed->lock);
}

static void consume(struct feed *feed, size_t bytes)
{
    pthread_mutex_lock(&feed->lock);
    feed->inbox.length -= bytes;
    feed->has_news |= feed->inbox.length > max_line_bytes(feed); /* a line to be refused */
    if (feed->inbox.length > 0)
        memmove(feed->inbox.bytes, feed->inbox.bytes + bytes, feed->inbox.length);
    pthread_mutex_unlock(&feed->lock);
}

/* Returns whether the feed is over. */
static bool append_piece(struct feed *feed, const struct upload_piece *piece)
{
    bool is_first = feed->sample_count == 0;
    bool is_blank = pieces_is_blank(&feed->cutter, piece->bytes, piece->count);
    if (is_blank && !is_first) {
        consume(feed, piece->count);
        return piece->is_last;
    }
    if (is_blank && !piece->is_last && piece->count <= PIECES_MAX_PREAMBLE_BYTES)
        return false; /* it stays, since an opening comment may name the columns, or give the rate */
    struct api_request request = feed->request;
    request.body = piece->bytes;
    request.body_bytes = piece->count;
    request.stream.can_wait = !piece->is_last;
    request.only_if_light = feed->job.is_light;
    arena_clear(&feed->reply_arena);
    api_handle(&feed->server->settings.api, &request, &feed->reply_arena, &feed->reply);
    feed->was_deferred = feed->reply.deferred;
    if (feed->was_deferred)
        return false;
    if (feed->reply.problem_code)
        return piece->is_last || !is_first ||
               !pieces_may_be_preamble(&feed->cutter, piece->bytes, piece->count, &feed->reply);
    consume(feed, piece->count);
    return piece->is_last;
}

static void run(struct job *job)
{
    struct feed *feed = (struct feed *)job;
    struct upload_piece piece = {.problem = problem_none()};
    feed->was_deferred = false;
    cut_piece(feed, &piece);
    if (!piece.bytes)
        problem_reply(&piece.problem, &feed->reply_arena, &feed->reply);
    bool is_over = !piece.bytes || append_piece(feed, &piece);
    arena_clear(&piece.arena);
    feed->is_over = is_over;
}

static void hand_back(struct job *job);

/* A feed has one job at most, and feeds are counted, so a full queue need not end an upload of days. */
static void submit_locked(struct feed *feed, bool is_light)
{
    feed->is_running = true;
    feed->job = (struct job){.run = run, .hand_back = hand_back, .is_light = is_light, .needs_no_room = true};
    pool_submit(feed->server->pool, &feed->job);
}

static void resume_locked(struct feed *feed)
{
    if (feed->is_suspended)
        MHD_resume_connection(feed->connection);
    feed->is_suspended = false;
}

static void hand_back(struct job *job)
{
    struct feed *feed = (struct feed *)job;
    pthread_mutex_lock(&feed->lock);
    feed->is_running = false;
    if (!feed->is_over && (feed->was_deferred || feed->has_news))
        submit_locked(feed, !feed->was_deferred);
    if (feed->is_over && !feed->is_complete && feed->has_failed)
        *feed->has_failed = true;
    bool has_caught_up = !feed->is_running || feed->inbox.length < FULL_INBOX_BYTES;
    if (feed->is_complete ? feed->is_over : has_caught_up)
        resume_locked(feed);
    bool is_unused = !feed->connection && !feed->is_running;
    pthread_mutex_unlock(&feed->lock);
    if (is_unused)
        destroy(feed);
}

/* On resuming, libmicrohttpd reads before all else, and drops the request if it finds that the client has closed its
 * sending side. So a pause had better wait until there are bytes for that read. */
static bool should_pause_locked(const struct feed *feed)
{
    int unread_bytes = 0;
    if (feed->inbox.length < FULL_INBOX_BYTES)
        return false;
    return feed->inbox.length >= OVERFULL_INBOX_BYTES || ioctl(feed->socket, FIONREAD, &unread_bytes) != 0 ||
           unread_bytes > 0;
}

void feed_add(struct feed *feed, const char *bytes, size_t count)
{
    pthread_mutex_lock(&feed->lock);
    if (!feed->is_over) {
        buffer_add(&feed->inbox, bytes, count);
        feed->has_news = true;
        /* Chunks that were already read still come after a suspension, and must not cause another. */
        if (!feed->is_suspended && should_pause_locked(feed)) {
            feed->is_suspended = true;
            MHD_suspend_connection(feed->connection);
        }
        if (!feed->is_running)
            submit_locked(feed, true);
    }
    pthread_mutex_unlock(&feed->lock);
}

void feed_finish(struct feed *feed)
{
    pthread_mutex_lock(&feed->lock);
    feed->is_complete = feed->has_news = feed->is_suspended = true;
    if (feed->is_over)
        resume_locked(feed);
    else if (!feed->is_running)
        submit_locked(feed, true);
    pthread_mutex_unlock(&feed->lock);
}

const struct api_reply *feed_reply(struct feed *feed)
{
    return feed->is_over ? &feed->reply : NULL;
}

void feed_close(struct feed *feed)
{
    if (!feed)
        return;
    pthread_mutex_lock(&feed->lock);
    feed->connection = NULL;
    feed->has_failed = NULL;
    bool is_unused = !feed->is_running;
    pthread_mutex_unlock(&feed->lock);
    if (is_unused)
        destroy(feed);
}
