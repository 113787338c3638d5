#include "server/http/io_threads.h"

#include "core/base/common.h"
#include "server/http/connection.h"
#include "server/http/watchdog.h"

#include <fcntl.h>
#include <sys/epoll.h>
#include <sys/eventfd.h>
#include <unistd.h>

#define WORKERS_PER_IO_THREAD 4
#define MAX_IO_THREADS 8

/* With epoll, a turn costs by the connections that have something to do, where with poll it costs by all. But under
 * epoll, libmicrohttpd spins for as long as a TLS handshake waits. */
#define PLAIN_FLAGS (MHD_USE_EPOLL_INTERNAL_THREAD | MHD_ALLOW_SUSPEND_RESUME)
#define TLS_FLAGS (MHD_USE_POLL_INTERNAL_THREAD | MHD_ALLOW_SUSPEND_RESUME | MHD_USE_TLS)

/* When one wait gives it exactly 128 events, it waits for another before it serves them. Two may be its own. */
#define MIN_CONNECTIONS_TO_STALL 126

struct io_thread {
    struct MHD_Daemon *daemon;
    int listener; /* a duplicate, which the daemon closes unless it was quiesced */
    int epoll;    /* the daemon's, or -1 */
};

static struct io_thread threads[MAX_IO_THREADS];
static size_t thread_count;
static int nudge; /* an eventfd in every daemon's epoll set */
static bool has_stopped_accepting;

/* libmicrohttpd wakes for an event that has no pointer, and otherwise ignores it. */
static bool set_empty_event(const struct io_thread *thread, int operation, int descriptor, uint32_t events)
{
    return epoll_ctl(thread->epoll, operation, descriptor, &(struct epoll_event){events, {.ptr = NULL}}) == 0;
}

static struct MHD_Daemon *start_daemon(struct server *server, int listener, size_t connection_limit)
{
    const struct settings *settings = &server->settings;
    struct MHD_OptionItem options[] = {
        {MHD_OPTION_LISTEN_SOCKET, listener, NULL},
        {MHD_OPTION_CONNECTION_LIMIT, (intptr_t)connection_limit, NULL},
        {MHD_OPTION_CONNECTION_MEMORY_LIMIT, (intptr_t)settings->connection_buffer_bytes, NULL},
        {MHD_OPTION_STRICT_FOR_CLIENT, 1, NULL},
        {MHD_OPTION_END, 0, NULL}};
    struct MHD_OptionItem tls_options[] = {{MHD_OPTION_HTTPS_MEM_CERT, 0, (void *)settings->tls_cert_pem},
                                           {MHD_OPTION_HTTPS_MEM_KEY, 0, (void *)settings->tls_key_pem},
                                           {MHD_OPTION_HTTPS_PRIORITIES, 0, "NORMAL:-VERS-TLS1.0:-VERS-TLS1.1"},
                                           {MHD_OPTION_END, 0, NULL}};
    bool has_tls = settings->tls_cert_pem;
    /* clang-format off */
    return MHD_start_daemon(has_tls ? TLS_FLAGS : PLAIN_FLAGS, 0, NULL, NULL, connection_on_progress, server,
                            MHD_OPTION_NOTIFY_CONNECTION, connection_on_open_or_close, server,
                            MHD_OPTION_URI_LOG_CALLBACK, connection_on_request_line, server,
                            MHD_OPTION_NOTIFY_COMPLETED, connection_on_request_end, server,
                            MHD_OPTION_UNESCAPE_CALLBACK, connection_unescape, NULL,
                            MHD_OPTION_ARRAY, options,
                            has_tls ? MHD_OPTION_ARRAY : MHD_OPTION_END, tls_options, MHD_OPTION_END);
    /* clang-format on */
}

static bool start_thread(struct io_thread *thread, struct server *server, int listener, size_t connection_limit)
{
    *thread = (struct io_thread){.listener = fcntl(listener, F_DUPFD_CLOEXEC, 0), .epoll = -1};
    if (thread->listener < 0 || !(thread->daemon = start_daemon(server, thread->listener, connection_limit)))
        return false;
    if (server->settings.tls_cert_pem)
        return true;
    thread->epoll = MHD_get_daemon_info(thread->daemon, MHD_DAEMON_INFO_EPOLL_FD)->epoll_fd;
    return set_empty_event(thread, EPOLL_CTL_ADD, nudge, EPOLLIN | EPOLLET);
}

bool io_threads_start(struct server *server, int listener)
{
    const struct settings *settings = &server->settings;
    size_t connection_limit = settings->max_connections + settings->surplus_connections;
    size_t wanted = min_size(max_size(settings->threads / WORKERS_PER_IO_THREAD, 1), MAX_IO_THREADS);
    thread_count = min_size(wanted, connection_limit);
    nudge = eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK);
    for (size_t i = 0; i < thread_count; i++) {
        size_t share = connection_limit / thread_count + (i < connection_limit % thread_count);
        if (nudge < 0 || !start_thread(&threads[i], server, listener, share))
            return false;
    }
    return true;
}

/* Under epoll, quiescing races with the daemon's thread to remove the listener, and aborts if it wins. So the listener
 * stays in the set, disarmed. */
static void disarm_listeners(void)
{
    for (const struct io_thread *thread = threads; thread < threads + thread_count; thread++)
        if (thread->epoll >= 0)
            set_empty_event(thread, EPOLL_CTL_MOD, thread->listener, EPOLLONESHOT);
}

void io_threads_sweep(void)
{
    if (watchdog_connection_count() >= MIN_CONNECTIONS_TO_STALL)
        eventfd_write(nudge, 1);
    if (has_stopped_accepting) /* a daemon that was at its limit puts its listener back */
        disarm_listeners();
}

void io_threads_stop_accepting(void)
{
    has_stopped_accepting = true;
    disarm_listeners();
    for (const struct io_thread *thread = threads; thread < threads + thread_count; thread++)
        if (thread->epoll < 0)
            MHD_quiesce_daemon(thread->daemon);
}

void io_threads_stop(void)
{
    for (const struct io_thread *thread = threads; thread < threads + thread_count; thread++) {
        MHD_stop_daemon(thread->daemon);
        if (thread->epoll < 0)
            close(thread->listener);
    }
    thread_count = 0;
}
