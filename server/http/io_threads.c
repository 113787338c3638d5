#include "server/http/io_threads.h"

#include "core/base/common.h"
#include "server/http/connection.h"

#include <poll.h>
#include <pthread.h>
#include <semaphore.h>
#include <sys/eventfd.h>
#include <unistd.h>

#define WORKERS_PER_IO_THREAD 4
#define MAX_IO_THREADS 8

/* With epoll, a turn costs by the connections that have something to do, where with poll it costs by all. But we must
 * drive it ourselves, since libmicrohttpd's own wait stalls on exactly 128 events. And TLS cannot have it at all: under
 * epoll, libmicrohttpd spins for as long as a handshake waits. */
#define PLAIN_FLAGS (MHD_USE_EPOLL | MHD_ALLOW_SUSPEND_RESUME)
#define TLS_FLAGS (MHD_USE_POLL_INTERNAL_THREAD | MHD_ALLOW_SUSPEND_RESUME | MHD_USE_TLS)

enum wakefulness {
    AWAKE,
    CALLED, /* since its turn began, so it takes another */
    ASLEEP
};

struct io_thread {
    struct MHD_Daemon *daemon;

    /* The rest is only for a daemon that we drive. */
    pthread_t thread;
    int bell; /* an eventfd, which is rung only if the thread is ASLEEP */
    _Atomic enum wakefulness wakefulness;
    atomic_bool must_stop_accepting, must_stop;
};

static struct io_thread threads[MAX_IO_THREADS];
static size_t thread_count;
static bool we_drive;
static sem_t stopped_accepting;

static void call(struct io_thread *thread)
{
    if (atomic_exchange(&thread->wakefulness, CALLED) == ASLEEP)
        eventfd_write(thread->bell, 1);
}

static void sleep_unless_called(struct io_thread *thread, int epoll)
{
    if (atomic_exchange(&thread->wakefulness, ASLEEP) == CALLED)
        return;
    struct pollfd sources[] = {{.fd = thread->bell, .events = POLLIN}, {.fd = epoll, .events = POLLIN}};
    if (poll(sources, COUNT_OF(sources), -1) > 0 && sources[0].revents)
        eventfd_read(thread->bell, &(eventfd_t){0});
}

/* libmicrohttpd keeps no deadlines for us, so it asks for a time-out only if it has work left. */
static bool has_work_left(struct MHD_Daemon *daemon)
{
    MHD_UNSIGNED_LONG_LONG timeout_ms;
    return MHD_get_timeout(daemon, &timeout_ms) == MHD_YES;
}

static void *drive(void *context)
{
    struct io_thread *thread = context;
    int epoll = MHD_get_daemon_info(thread->daemon, MHD_DAEMON_INFO_EPOLL_FD)->epoll_fd;
    for (;;) {
        thread->wakefulness = AWAKE; /* before looking, so that no call is missed */
        if (thread->must_stop)
            return NULL;
        if (thread->must_stop_accepting) {
            thread->must_stop_accepting = false;
            MHD_quiesce_daemon(thread->daemon);
            sem_post(&stopped_accepting);
        }
        MHD_run(thread->daemon);
        if (!has_work_left(thread->daemon))
            sleep_unless_called(thread, epoll);
    }
}

static struct MHD_Daemon *start_daemon(struct server *server, int listener, size_t connection_limit)
{
    const struct settings *settings = &server->settings;
    struct MHD_OptionItem options[] = {
        {MHD_OPTION_LISTEN_SOCKET, listener, NULL},
        {MHD_OPTION_CONNECTION_LIMIT, (intptr_t)connection_limit, NULL},
        {MHD_OPTION_CONNECTION_MEMORY_LIMIT, (intptr_t)settings->connection_buffer_bytes, NULL},
        {MHD_OPTION_STRICT_FOR_CLIENT, 1, NULL},
        {MHD_OPTION_SIGPIPE_HANDLED_BY_APP, 1, NULL}, /* or headers and body would be sent apart */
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

bool io_threads_start(struct server *server, int listener)
{
    const struct settings *settings = &server->settings;
    size_t connection_limit = settings->max_connections + settings->surplus_connections;
    size_t wanted = min_size(max_size(settings->threads / WORKERS_PER_IO_THREAD, 1), MAX_IO_THREADS);
    thread_count = min_size(wanted, connection_limit);
    we_drive = !settings->tls_cert_pem;
    sem_init(&stopped_accepting, 0, 0);
    for (size_t i = 0; i < thread_count; i++) {
        size_t share = connection_limit / thread_count + (i < connection_limit % thread_count);
        if (!(threads[i].daemon = start_daemon(server, listener, share)))
            return false;
    }
    for (struct io_thread *thread = threads; we_drive && thread < threads + thread_count; thread++) {
        thread->bell = eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK);
        if (thread->bell < 0 || pthread_create(&thread->thread, NULL, drive, thread) != 0)
            return false;
    }
    return true;
}

static struct io_thread *thread_of(struct MHD_Connection *connection)
{
    const struct MHD_Daemon *daemon = MHD_get_connection_info(connection, MHD_CONNECTION_INFO_DAEMON)->daemon;
    struct io_thread *thread = threads;
    while (thread->daemon != daemon)
        thread++;
    return thread;
}

void io_threads_resume(struct MHD_Connection *connection)
{
    struct io_thread *thread = we_drive ? thread_of(connection) : NULL; /* first: once resumed, it may be closed */
    MHD_resume_connection(connection);
    if (thread)
        call(thread);
}

void io_threads_stop_accepting(void)
{
    for (struct io_thread *thread = threads; thread < threads + thread_count; thread++) {
        if (we_drive) {
            thread->must_stop_accepting = true;
            call(thread);
            while (sem_wait(&stopped_accepting) != 0)
                continue;
        } else {
            MHD_quiesce_daemon(thread->daemon);
        }
    }
}

void io_threads_stop(void)
{
    for (struct io_thread *thread = threads; thread < threads + thread_count; thread++) {
        if (we_drive) {
            thread->must_stop = true;
            call(thread);
            pthread_join(thread->thread, NULL);
        }
        MHD_stop_daemon(thread->daemon);
    }
}
