#include "server/http/watchdog.h"

#include "core/base/common.h"

#include <linux/tcp.h>
#include <math.h>
#include <netinet/in.h>
#include <pthread.h>
#include <sys/epoll.h>
#include <sys/socket.h>

#define MIN_BYTES_PER_S (64.0 * KIB)
#define LINGER_S 1.0 /* closing on unread bytes resets the connection, and the client may then lose our last words */
#define NOT_YET_READ UINT64_MAX
#define MAX_CLOSES_PER_SWEEP 256 /* the others have their turn in later ones */

/* Guards the list, and the watchdog's fields of all in it. say_last_words runs under it, and so may take the memory
 * budget's lock and the cache's. It is itself taken under the topics' lock, so nothing under it may call those. */
static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static struct watch *watches;
static size_t watch_count;
static bool feeds_must_end;

static int closed_by_clients; /* an epoll set of all the sockets, which reports those that will bring no more bytes */

bool watchdog_start(void)
{
    closed_by_clients = epoll_create1(EPOLL_CLOEXEC);
    return closed_by_clients >= 0;
}

void watchdog_add(struct watch *watch)
{
    watch->phase = WATCH_IDLE;
    watch->deadline_s = monotonic_s() + watch->timeout_s;
    pthread_mutex_lock(&lock);
    watch->next = watches;
    watch->link = &watches;
    if (watches)
        watches->link = &watch->next;
    watches = watch;
    watch_count++;
    pthread_mutex_unlock(&lock);
    epoll_ctl(closed_by_clients, EPOLL_CTL_ADD, watch->socket, &(struct epoll_event){EPOLLRDHUP, {.ptr = watch}});
}

void watchdog_remove(struct watch *watch)
{
    epoll_ctl(closed_by_clients, EPOLL_CTL_DEL, watch->socket, NULL);
    pthread_mutex_lock(&lock);
    *watch->link = watch->next;
    if (watch->next)
        watch->next->link = watch->link;
    watch_count--;
    pthread_mutex_unlock(&lock);
}

bool watchdog_enter(struct watch *watch, enum watch_phase phase)
{
    pthread_mutex_lock(&lock);
    bool is_live = watch->phase != WATCH_EXPIRED;
    if (is_live) {
        watch->phase = phase;
        watch->acknowledged_bytes = NOT_YET_READ;
        if (phase == WATCH_FEED)
            watch->deadline_s = monotonic_s() + watch->feed_timeout_s;
        else if (phase != WATCH_BODY)
            watch->deadline_s = phase == WATCH_WORK ? INFINITY : monotonic_s() + watch->timeout_s;
    }
    pthread_mutex_unlock(&lock);
    return is_live;
}

/* Credit is capped at one time-out, so a fast start buys no long stall. */
static void extend(struct watch *watch, uint64_t bytes, double now_s)
{
    watch->deadline_s = fmin(watch->deadline_s + (double)bytes / MIN_BYTES_PER_S, now_s + watch->timeout_s);
}

bool watchdog_credit(struct watch *watch, size_t bytes)
{
    pthread_mutex_lock(&lock);
    bool is_live = watch->phase != WATCH_EXPIRED;
    if (watch->phase == WATCH_FEED)
        watch->deadline_s = monotonic_s() + watch->feed_timeout_s;
    else if (is_live)
        extend(watch, bytes, monotonic_s());
    pthread_mutex_unlock(&lock);
    return is_live;
}

/* libmicrohttpd does not tell how far a reply has got, but the kernel does. */
static void credit_reader(struct watch *watch, double now_s)
{
    struct tcp_info info = {0};
    socklen_t size = sizeof info;
    if (getsockopt(watch->socket, IPPROTO_TCP, TCP_INFO, &info, &size) != 0)
        return;
    if (watch->acknowledged_bytes != NOT_YET_READ)
        extend(watch, info.tcpi_bytes_acked - watch->acknowledged_bytes, now_s);
    watch->acknowledged_bytes = info.tcpi_bytes_acked;
}

static void expire(struct watch *watch, double now_s)
{
    if (watch->phase == WATCH_HEADERS || watch->phase == WATCH_BODY || watch->phase == WATCH_FEED) {
        watch->say_last_words(watch, watch->phase);
        shutdown(watch->socket, SHUT_WR);
        watch->deadline_s = now_s + LINGER_S;
    } else {
        /* The kernel would go on holding the unsent part of a reply. */
        if (watch->phase == WATCH_REPLY)
            setsockopt(watch->socket, SOL_SOCKET, SO_LINGER, &(struct linger){.l_onoff = 1}, sizeof(struct linger));
        shutdown(watch->socket, SHUT_RDWR);
        watch->deadline_s = INFINITY;
    }
    watch->phase = WATCH_EXPIRED;
}

void watchdog_dismiss_silent_surplus(void)
{
    struct watch *oldest = NULL;
    pthread_mutex_lock(&lock);
    for (struct watch *watch = watches; watch; watch = watch->next)
        if (watch->is_surplus && watch->phase == WATCH_IDLE)
            oldest = watch;
    if (oldest) {
        oldest->say_last_words(oldest, WATCH_IDLE);
        expire(oldest, monotonic_s());
    }
    pthread_mutex_unlock(&lock);
}

void watchdog_end_feeds(void)
{
    pthread_mutex_lock(&lock);
    feeds_must_end = true;
    pthread_mutex_unlock(&lock);
}

/* Under epoll, libmicrohttpd misses a close that came with the last bytes. Shutting a side that is closed already
 * changes nothing, but has the socket reported again. */
static void point_out_closes(void)
{
    struct epoll_event closes[MAX_CLOSES_PER_SWEEP];
    int count = epoll_wait(closed_by_clients, closes, MAX_CLOSES_PER_SWEEP, 0);
    for (int i = 0; i < count; i++)
        shutdown(((const struct watch *)closes[i].data.ptr)->socket, SHUT_RD);
}

void watchdog_sweep(void)
{
    pthread_mutex_lock(&lock);
    point_out_closes();
    double now_s = monotonic_s();
    for (struct watch *watch = watches; watch; watch = watch->next) {
        if (watch->phase == WATCH_REPLY)
            credit_reader(watch, now_s);
        bool is_ended_feed = watch->phase == WATCH_FEED && (feeds_must_end || watch->must_end_feed);
        if (now_s > watch->deadline_s || is_ended_feed)
            expire(watch, now_s);
    }
    pthread_mutex_unlock(&lock);
}

size_t watchdog_connection_count(void)
{
    pthread_mutex_lock(&lock);
    size_t count = watch_count;
    pthread_mutex_unlock(&lock);
    return count;
}
