#include "api/streams/store.h"

#include "core/base/common.h"
#include "core/base/memory.h"

#include <search.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define BUDGET_SHARE_OF_STREAMS 2 /* a half: the rest is for the requests that write and read them, and all others */
#define NAME_CHARACTERS "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789-_."

struct stream {
    char name[STREAM_MAX_NAME_BYTES + 1]; /* first, so that the tree compares streams and names alike */
    pthread_mutex_t turn;                 /* any other lock may be taken under it, and it under none */

    /* Under the store's lock. The one whose turn it is may read `contents` without. */
    struct stream *next, **link;
    size_t writer_count; /* that have the turn or wait for it */
    struct contents *contents;
    size_t charged_bytes;
    double used_s;
};

static struct stream_limits limits;

/* Guards all below, and the fields of streams that say so. No other lock is waited for under it. */
static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static void *streams_by_name; /* a balanced tree, which no choice of names can make slow */
static struct stream *streams;
static size_t stream_count, all_charged_bytes;

void streams_set_limits(struct stream_limits given)
{
    limits = given;
}

bool streams_is_name(const char *text, size_t length)
{
    return length >= 1 && length <= STREAM_MAX_NAME_BYTES && strspn(text, NAME_CHARACTERS) >= length;
}

size_t store_share_bytes(void)
{
    return memory_limit_bytes() / BUDGET_SHARE_OF_STREAMS;
}

static int compare_names(const void *a, const void *b)
{
    return strcmp(a, b);
}

static struct stream *find_locked(const char *name)
{
    struct stream **node = tfind(name, &streams_by_name, compare_names);
    return node ? *node : NULL;
}

/* NULL if there is no memory. */
static struct stream *add_locked(const char *name)
{
    struct stream *stream = calloc(1, sizeof *stream);
    if (stream)
        snprintf(stream->name, sizeof stream->name, "%s", name);
    if (!stream || !tsearch(stream, &streams_by_name, compare_names)) {
        free(stream);
        return NULL;
    }
    pthread_mutex_init(&stream->turn, NULL);
    stream->next = streams;
    stream->link = &streams;
    if (streams)
        streams->link = &stream->next;
    streams = stream;
    stream_count++;
    return stream;
}

static void unlist_locked(struct stream *stream)
{
    tdelete(stream, &streams_by_name, compare_names);
    *stream->link = stream->next;
    if (stream->next)
        stream->next->link = stream->link;
    stream_count--;
    all_charged_bytes -= stream->charged_bytes;
}

static void destroy(struct stream *stream)
{
    contents_release(stream->contents);
    pthread_mutex_destroy(&stream->turn);
    free(stream);
}

static void announce_change(const char *name)
{
    if (limits.on_change)
        limits.on_change(name);
}

struct contents *store_find(const struct call *call)
{
    pthread_mutex_lock(&lock);
    struct stream *stream = find_locked(call->request->stream.name);
    struct contents *contents = stream ? stream->contents : NULL;
    if (contents) {
        contents->references++;
        stream->used_s = monotonic_s();
    }
    pthread_mutex_unlock(&lock);
    return contents;
}

bool store_refuse_missing(struct call *call)
{
    const char *name = call->request->stream.name;
    return call_fail(call, PROBLEM_NOT_FOUND,
                     "There is no stream \"%s\". POST samples to /streams/%s to start it. A stream goes when it is "
                     "deleted, after %g s without use, and when the server restarts.",
                     name, name, limits.idle_s);
}

/* NULL if there is no such stream, and none may or can be added. */
static struct stream *take_turn(const char *name, bool may_add)
{
    pthread_mutex_lock(&lock);
    struct stream *stream = find_locked(name);
    if (!stream && may_add && stream_count < limits.max_count)
        stream = add_locked(name);
    if (stream)
        stream->writer_count++;
    pthread_mutex_unlock(&lock);
    if (stream)
        pthread_mutex_lock(&stream->turn);
    return stream;
}

/* NULL unless the stream is there, and nobody has its turn or waits for it. */
static struct stream *take_free_turn(const char *name)
{
    pthread_mutex_lock(&lock);
    struct stream *stream = find_locked(name);
    bool is_taken = stream && stream->writer_count == 0 && pthread_mutex_trylock(&stream->turn) == 0;
    if (is_taken)
        stream->writer_count++;
    pthread_mutex_unlock(&lock);
    return is_taken ? stream : NULL;
}

struct stream *store_take_turn(struct call *call)
{
    if (call->request->only_if_tiny) {
        struct stream *stream = take_free_turn(call->request->stream.name);
        call->deferred = !stream;
        return stream;
    }
    struct stream *stream = take_turn(call->request->stream.name, true);
    if (!stream) {
        call->problem.limit = limits.max_count;
        call_fail(call, PROBLEM_BUSY,
                  "All %zu streams are in use (--max-streams). DELETE one, wait for one to expire, or raise the limit.",
                  limits.max_count);
    }
    return stream;
}

struct contents *store_contents(const struct stream *stream)
{
    return stream->contents;
}

void store_set_contents(struct stream *stream, struct contents *contents)
{
    struct contents *old = stream->contents;
    pthread_mutex_lock(&lock);
    stream->contents = contents;
    pthread_mutex_unlock(&lock);
    contents_release(old);
}

bool store_charge(struct call *call, struct stream *stream, size_t bytes)
{
    pthread_mutex_lock(&lock);
    size_t others_bytes = all_charged_bytes - stream->charged_bytes;
    bool fits = others_bytes + bytes <= store_share_bytes();
    if (fits) {
        all_charged_bytes = others_bytes + bytes;
        stream->charged_bytes = bytes;
    }
    pthread_mutex_unlock(&lock);
    if (fits)
        return true;
    call->problem.limit = store_share_bytes();
    return call_fail(call, bytes > store_share_bytes() ? PROBLEM_TOO_LARGE : PROBLEM_BUSY,
                     "This stream would hold %zu KiB and the others hold %zu, but streams have %zu KiB together: half "
                     "of --max-memory. Give a smaller keep, DELETE a stream, or raise the budget.",
                     bytes / KIB, others_bytes / KIB, store_share_bytes() / KIB);
}

void store_end_turn(struct stream *stream, bool has_changed)
{
    pthread_mutex_unlock(&stream->turn);
    if (has_changed)
        announce_change(stream->name);
    pthread_mutex_lock(&lock);
    stream->used_s = monotonic_s();
    bool is_gone = --stream->writer_count == 0 && !stream->contents;
    if (is_gone)
        unlist_locked(stream);
    pthread_mutex_unlock(&lock);
    if (is_gone)
        destroy(stream);
}

bool store_remove(const struct call *call)
{
    struct stream *stream = take_turn(call->request->stream.name, false);
    if (!stream)
        return false;
    bool was_there = stream->contents;
    store_set_contents(stream, NULL);
    store_end_turn(stream, was_there);
    return was_there;
}

void streams_expire(double now_s)
{
    struct stream *expired = NULL;
    pthread_mutex_lock(&lock);
    for (struct stream *stream = streams, *next; stream; stream = next) {
        next = stream->next;
        if (stream->writer_count == 0 && now_s - stream->used_s > limits.idle_s) {
            unlist_locked(stream);
            stream->next = expired;
            expired = stream;
        }
    }
    pthread_mutex_unlock(&lock);
    for (struct stream *next; expired; expired = next) {
        next = expired->next;
        announce_change(expired->name);
        destroy(expired);
    }
}

struct stream_stats streams_stats(void)
{
    pthread_mutex_lock(&lock);
    struct stream_stats stats = {stream_count, all_charged_bytes, store_share_bytes()};
    pthread_mutex_unlock(&lock);
    return stats;
}
