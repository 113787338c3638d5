#include "server/streams/topics.h"

#include "core/base/common.h"
#include "server/streams/kept_request.h"

#include <math.h>
#include <poll.h>
#include <pthread.h>
#include <stdlib.h>
#include <string.h>

#define ROUND_S 0.5 /* between looks at the sleeping watchers */
#define HEARTBEAT_S 15.0
#define RETRY_S 1.0 /* after finding no memory */

/* A run that began late lets the next begin this share of an interval sooner. Otherwise a watcher that asks for the
 * sensor's own pace would fall further behind with each post, and need the scheduler for every run. */
#define CATCH_UP_SHARE 0.03

struct topic {
    struct job job; /* first, so that a job is its topic */

    /* Constant. */
    struct arena arena;
    struct api_request request;
    double interval_s;

    /* The worker's, while `is_running`. */
    struct {
        struct event *event;
        enum {
            RAN,
            FOUND_NO_STREAM,
            FOUND_NO_ROOM,
            FOUND_HEAVY
        } outcome;
        uint64_t revision; /* 0 if no samples were read */
        double began_s, ended_s;
    } run;

    /* Under the lock. */
    struct topic *next, **link;
    struct topic *next_stale, **stale_link; /* the link is NULL unless samples have come that no run has begun on */
    struct subscription *subscriptions;
    size_t asleep_count;
    struct event *event; /* the newest, or NULL; constant while `is_running`, so the worker may read it */
    uint64_t event_number, event_revision;
    double changed_s, due_s;
    bool is_running, is_heavy;
};

static struct server *server;
static pthread_t scheduler;

/* Guards all below, the topics' fields that say so, and subscriptions. The pool's lock, libmicrohttpd's, the
 * watchdog's and the memory budget's may be taken under it. */
static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static pthread_cond_t has_work;
static struct topic *topics, *stale_topics;
static struct topic_stats stats;
static size_t running_counts[2]; /* light, heavy */
static double scheduler_wakes_s;
static bool is_stopping;

/* Watchers have at most one light job in the pool for each worker, so that they never build a queue before a writer or
 * a one-off request. And their heavy jobs leave half of the workers alone, if there are several. */
static bool has_free_place(bool is_heavy)
{
    size_t worker_count = server->settings.threads;
    return running_counts[is_heavy] < (is_heavy ? max_size(worker_count / 2, 1) : worker_count);
}

static bool is_stale(const struct topic *topic)
{
    return topic->stale_link;
}

static void mark_stale(struct topic *topic)
{
    if (is_stale(topic))
        return;
    topic->next_stale = stale_topics;
    topic->stale_link = &stale_topics;
    if (stale_topics)
        stale_topics->stale_link = &topic->next_stale;
    stale_topics = topic;
}

static void mark_fresh(struct topic *topic)
{
    if (!is_stale(topic))
        return;
    *topic->stale_link = topic->next_stale;
    if (topic->next_stale)
        topic->next_stale->stale_link = topic->stale_link;
    topic->stale_link = NULL;
}

static bool wants_to_run(const struct topic *topic)
{
    return is_stale(topic) && !topic->is_running && topic->asleep_count > 0;
}

static void wake(struct subscription *subscription)
{
    if (!subscription->is_asleep)
        return;
    subscription->is_asleep = false;
    subscription->topic->asleep_count--;
    subscription->wake(subscription);
}

static void destroy(struct topic *topic)
{
    event_release(topic->event);
    arena_clear(&topic->arena);
    free(topic);
}

static void remove_if_unused(struct topic *topic)
{
    if (topic->subscriptions || topic->is_running)
        return;
    *topic->link = topic->next;
    if (topic->next)
        topic->next->link = topic->link;
    mark_fresh(topic);
    stats.topic_count--;
    destroy(topic);
}

static struct event *event_of_no_room(struct arena *arena, struct api_reply *reply)
{
    struct problem problem = problem_none();
    problem_set(&problem, PROBLEM_BUSY,
                "There is no room for a reply of %zu KiB: events have an eighth of --max-memory together. Ask for "
                "less, with max_points.",
                reply->body_bytes / KIB);
    problem_reply(&problem, arena, reply);
    return event_create(reply, NULL);
}

static void compute(struct job *job)
{
    struct topic *topic = (struct topic *)job;
    struct api_request request = topic->request;
    struct arena arena = {0};
    struct api_reply reply;
    request.only_if_light = job->is_light;
    request.stream.revision = &topic->run.revision;
    topic->run.revision = 0;
    topic->run.began_s = monotonic_s();
    api_handle(&server->settings.api, &request, &arena, &reply);

    topic->run.event = reply.deferred ? NULL : event_create(&reply, topic->event);
    if (!reply.deferred && !topic->run.event)
        topic->run.event = event_of_no_room(&arena, &reply);
    topic->run.outcome = reply.deferred                                 ? FOUND_HEAVY
                         : reply.status == MHD_HTTP_NOT_FOUND           ? FOUND_NO_STREAM
                         : reply.status == MHD_HTTP_SERVICE_UNAVAILABLE ? FOUND_NO_ROOM
                                                                        : RAN;
    arena_clear(&arena);
    topic->run.ended_s = monotonic_s();
}

static void publish(struct topic *topic, struct event *event)
{
    event_release(topic->event);
    topic->event = event;
    topic->event_number++;
    stats.event_count++;
    for (struct subscription *subscription = topic->subscriptions; subscription; subscription = subscription->next)
        wake(subscription);
}

/* A topic rests for as long as it ran, so that however slow it is, it takes half of a worker at most. */
static void take_result(struct topic *topic)
{
    double began_s = topic->run.began_s, ended_s = topic->run.ended_s;
    bool still_waits_for_stream = topic->run.outcome == FOUND_NO_STREAM && !topic->event;
    /* A write that came just as the last run began was both read by it, and noted as a change. */
    bool is_repeat = topic->run.revision > 0 && topic->run.revision == topic->event_revision;
    if (topic->run.outcome == FOUND_HEAVY) {
        topic->is_heavy = true;
        mark_stale(topic);
    } else if (still_waits_for_stream || is_repeat) {
        event_release(topic->run.event);
    } else {
        bool tries_again = topic->run.outcome == FOUND_NO_ROOM;
        topic->event_revision = tries_again ? 0 : topic->run.revision;
        if (tries_again)
            mark_stale(topic);
        double paced_s = fmax(topic->due_s, began_s - CATCH_UP_SHARE * topic->interval_s) + topic->interval_s;
        topic->due_s = fmax(paced_s, ended_s + (tries_again ? RETRY_S : ended_s - began_s));
        if (topic->run.event)
            publish(topic, topic->run.event);
    }
}

static void end_run(struct job *job);

static void start_run(struct topic *topic)
{
    mark_fresh(topic);
    topic->is_running = true;
    running_counts[topic->is_heavy]++;
    topic->job =
        (struct job){.run = compute, .hand_back = end_run, .is_light = !topic->is_heavy, .needs_no_room = true};
    pool_submit(server->pool, &topic->job);
}

/* The one that has been due for longest, or will be first. */
static struct topic *next_to_run(void)
{
    struct topic *next = NULL;
    for (struct topic *topic = stale_topics; topic; topic = topic->next_stale)
        if (wants_to_run(topic) && has_free_place(topic->is_heavy) && (!next || topic->due_s < next->due_s))
            next = topic;
    return next;
}

/* Returns when the next one is due. */
static double start_due_runs(double now_s)
{
    struct topic *next = NULL;
    while (!is_stopping && (next = next_to_run()) && next->due_s <= now_s)
        start_run(next);
    return next ? next->due_s : INFINITY;
}

/* For a thread that has made a run possible. It starts what is due itself, which spares the scheduler a wake-up. */
static void start_or_schedule_runs(void)
{
    if (start_due_runs(monotonic_s()) < scheduler_wakes_s)
        pthread_cond_signal(&has_work);
}

static void end_run(struct job *job)
{
    struct topic *topic = (struct topic *)job;
    pthread_mutex_lock(&lock);
    bool others_may_wait = !has_free_place(!job->is_light);
    running_counts[!job->is_light]--;
    topic->is_running = false;
    take_result(topic);
    if (others_may_wait || wants_to_run(topic))
        start_or_schedule_runs();
    remove_if_unused(topic);
    pthread_mutex_unlock(&lock);
}

/* libmicrohttpd does not look at a suspended connection, and would notice a close only at the second write. */
static bool has_left(const struct subscription *subscription)
{
    return poll(&(struct pollfd){.fd = subscription->socket, .events = POLLRDHUP}, 1, 0) > 0;
}

static bool needs_heartbeat(const struct subscription *subscription, double now_s)
{
    return now_s - subscription->spoke_s > HEARTBEAT_S - ROUND_S;
}

/* A quiet stream may have moved to another replica. Its watchers are sent away, come back, and so follow it. */
static void look_at_sleepers(struct topic *topic, double now_s)
{
    for (struct subscription *each = topic->subscriptions; each; each = each->next) {
        if (!each->is_asleep || now_s - each->spoke_s < ROUND_S)
            continue;
        bool is_quiet = now_s - fmax(topic->changed_s, each->began_s) > server->settings.watcher_quiet_s;
        each->must_end = (is_quiet && !is_stale(topic) && !topic->is_running) || has_left(each);
        if (each->must_end || needs_heartbeat(each, now_s))
            wake(each);
    }
}

static void *run_scheduler(void *unused)
{
    double next_round_s = 0;
    pthread_mutex_lock(&lock);
    while (!is_stopping) {
        double now_s = monotonic_s();
        if (now_s >= next_round_s) {
            for (struct topic *topic = topics; topic; topic = topic->next)
                look_at_sleepers(topic, now_s);
            next_round_s = now_s + ROUND_S;
        }
        scheduler_wakes_s = fmin(start_due_runs(now_s), next_round_s);
        struct timespec wakes = {(time_t)scheduler_wakes_s, (long)(1e9 * fmod(scheduler_wakes_s, 1))};
        pthread_cond_timedwait(&has_work, &lock, &wakes);
    }
    pthread_mutex_unlock(&lock);
    return unused;
}

bool topics_start(struct server *owner)
{
    pthread_condattr_t attributes;
    pthread_condattr_init(&attributes);
    pthread_condattr_setclock(&attributes, CLOCK_MONOTONIC);
    pthread_cond_init(&has_work, &attributes);
    pthread_condattr_destroy(&attributes);
    server = owner;
    return pthread_create(&scheduler, NULL, run_scheduler, NULL) == 0;
}

void topics_stop(void)
{
    pthread_mutex_lock(&lock);
    is_stopping = true;
    for (struct topic *topic = topics; topic; topic = topic->next)
        for (struct subscription *each = topic->subscriptions; each; each = each->next)
            wake(each);
    pthread_cond_signal(&has_work);
    pthread_mutex_unlock(&lock);
    pthread_join(scheduler, NULL);
}

/* The listed topic that is the same as `fresh`; that itself, if there was none. */
static struct topic *find_or_list(struct topic *fresh)
{
    for (struct topic *topic = topics; topic; topic = topic->next)
        if (topic->interval_s == fresh->interval_s && kept_request_is_same(&topic->request, &fresh->request))
            return topic;
    fresh->next = topics;
    fresh->link = &topics;
    if (topics)
        topics->link = &fresh->next;
    topics = fresh;
    mark_stale(fresh);
    stats.topic_count++;
    return fresh;
}

static void join(struct topic *topic, struct subscription *subscription, double now_s)
{
    /* If only stalled watchers had the topic, its event may be old. The newcomer waits for the next, which is due. */
    bool is_overdue = is_stale(topic) && topic->due_s <= now_s;
    if (is_overdue)
        topic->event_revision = 0; /* so that the next is sent even if it turns out to be the same */
    subscription->topic = topic;
    subscription->event_number = is_overdue ? topic->event_number : 0;
    subscription->began_s = subscription->spoke_s = now_s;
    subscription->is_asleep = subscription->must_end = false;
    subscription->next = topic->subscriptions;
    subscription->link = &topic->subscriptions;
    if (subscription->next)
        subscription->next->link = &subscription->next;
    topic->subscriptions = subscription;
    stats.watcher_count++;
}

bool topics_subscribe(struct subscription *subscription, const struct api_request *request, double interval_s)
{
    struct topic *fresh = calloc(1, sizeof *fresh), *topic = NULL;
    if (!fresh)
        return false;
    double now_s = monotonic_s();
    *fresh = (struct topic){.interval_s = interval_s, .due_s = now_s};
    bool is_copied = kept_request_copy(&fresh->arena, request, &fresh->request);

    pthread_mutex_lock(&lock);
    if (is_copied && !is_stopping && stats.watcher_count < server->settings.max_watchers) {
        topic = find_or_list(fresh);
        join(topic, subscription, now_s);
    }
    pthread_mutex_unlock(&lock);
    if (topic != fresh)
        destroy(fresh);
    return topic != NULL;
}

void topics_unsubscribe(struct subscription *subscription)
{
    pthread_mutex_lock(&lock);
    *subscription->link = subscription->next;
    if (subscription->next)
        subscription->next->link = subscription->link;
    stats.watcher_count--;
    remove_if_unused(subscription->topic);
    pthread_mutex_unlock(&lock);
}

static enum news find_news(struct subscription *subscription, double now_s)
{
    if (is_stopping || subscription->must_end)
        return NEWS_END;
    if (subscription->event_number < subscription->topic->event_number)
        return NEWS_EVENT;
    return needs_heartbeat(subscription, now_s) ? NEWS_HEARTBEAT : NEWS_NONE;
}

enum news topics_take_news(struct subscription *subscription, struct event **event)
{
    struct topic *topic = subscription->topic;
    double now_s = monotonic_s();
    pthread_mutex_lock(&lock);
    enum news news = find_news(subscription, now_s);
    if (news == NEWS_EVENT) {
        *event = topic->event;
        topic->event->references++;
        subscription->event_number = topic->event_number;
    }
    if (news == NEWS_NONE) {
        subscription->is_asleep = true;
        subscription->sleep(subscription);
        if (topic->asleep_count++ == 0 && wants_to_run(topic))
            start_or_schedule_runs();
    } else {
        subscription->spoke_s = now_s;
    }
    pthread_mutex_unlock(&lock);
    return news;
}

void topics_note_change(const char *stream_name)
{
    double now_s = monotonic_s();
    bool has_new_run = false;
    pthread_mutex_lock(&lock);
    for (struct topic *topic = topics; topic; topic = topic->next) {
        if (strcmp(topic->request.stream.name, stream_name) != 0)
            continue;
        topic->changed_s = now_s;
        if (!is_stale(topic)) {
            mark_stale(topic);
            has_new_run |= wants_to_run(topic);
        }
    }
    if (has_new_run)
        start_or_schedule_runs();
    pthread_mutex_unlock(&lock);
}

struct topic_stats topics_stats(void)
{
    pthread_mutex_lock(&lock);
    struct topic_stats copy = stats;
    pthread_mutex_unlock(&lock);
    return copy;
}
