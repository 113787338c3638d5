/* Start-up, housekeeping and shutdown. */
#include "core/base/cache.h"
#include "core/base/common.h"
#include "core/base/memory.h"
#include "server/http/connection.h"
#include "server/http/linger.h"
#include "server/http/listener.h"
#include "server/http/watchdog.h"
#include "server/ops/health_check.h"
#include "server/ops/log.h"
#include "server/streams/topics.h"

#include <math.h>
#include <poll.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#define SWEEP_INTERVAL_S 0.1
#define TRIM_INTERVAL_S 0.5
#define CLOSING_POLL_S 0.02
#define GRACE_S 1.0
#define WORKERS_PER_IO_THREAD 4
#define MAX_IO_THREADS 8
#define BUDGET_SHARE_OF_PLANS 4
#define EXIT_BY_SIGNAL 128

static sigset_t stop_signals;

/* Blocked before any thread starts, and then waited for. That also works as PID 1, which has no default actions. */
static void take_over_signals(void)
{
    sigemptyset(&stop_signals);
    sigaddset(&stop_signals, SIGTERM);
    sigaddset(&stop_signals, SIGINT);
    sigprocmask(SIG_BLOCK, &stop_signals, NULL);
    signal(SIGPIPE, SIG_IGN);
}

/* Enforces deadlines and returns idle streams and memory, until `end_s` or a stop signal. Returns the signal, or 0. */
static int keep_house_until(double end_s)
{
    static double next_trim_s;
    for (double now_s; (now_s = monotonic_s()) < end_s;) {
        struct timespec pause = {.tv_nsec = (long)(1e9 * fmin(SWEEP_INTERVAL_S, end_s - now_s))};
        int number = sigtimedwait(&stop_signals, NULL, &pause);
        if (number > 0)
            return number;
        watchdog_sweep();
        linger_sweep();
        if (now_s >= next_trim_s) {
            streams_expire(now_s);
            memory_trim();
            next_trim_s = now_s + TRIM_INTERVAL_S;
        }
    }
    return 0;
}

static struct MHD_Daemon *start_daemon(struct server *server, int listener)
{
    const struct settings *settings = &server->settings;
    size_t io_thread_count = min_size(settings->threads / WORKERS_PER_IO_THREAD, MAX_IO_THREADS);
    struct MHD_OptionItem options[9] = {
        {MHD_OPTION_LISTEN_SOCKET, listener, NULL},
        {MHD_OPTION_CONNECTION_LIMIT, (intptr_t)(settings->max_connections + settings->surplus_connections), NULL},
        {MHD_OPTION_CONNECTION_MEMORY_LIMIT, (intptr_t)settings->connection_buffer_bytes, NULL},
        {MHD_OPTION_STRICT_FOR_CLIENT, 1, NULL},
    };
    struct MHD_OptionItem *next = &options[4];
    if (io_thread_count > 1)
        *next++ = (struct MHD_OptionItem){MHD_OPTION_THREAD_POOL_SIZE, (intptr_t)io_thread_count, NULL};
    if (settings->tls_cert_pem) {
        *next++ = (struct MHD_OptionItem){MHD_OPTION_HTTPS_MEM_CERT, 0, (void *)settings->tls_cert_pem};
        *next++ = (struct MHD_OptionItem){MHD_OPTION_HTTPS_MEM_KEY, 0, (void *)settings->tls_key_pem};
        *next++ = (struct MHD_OptionItem){MHD_OPTION_HTTPS_PRIORITIES, 0, "NORMAL:-VERS-TLS1.0:-VERS-TLS1.1"};
    }
    /* poll, not epoll: libmicrohttpd's epoll loop stalls on exactly 128 events, and can miss a client's close. */
    unsigned flags =
        MHD_USE_POLL_INTERNAL_THREAD | MHD_ALLOW_SUSPEND_RESUME | (settings->tls_cert_pem ? MHD_USE_TLS : 0);
    /* clang-format off */
    return MHD_start_daemon(flags, 0, NULL, NULL, connection_on_progress, server,
                            MHD_OPTION_NOTIFY_CONNECTION, connection_on_open_or_close, server,
                            MHD_OPTION_URI_LOG_CALLBACK, connection_on_request_line, server,
                            MHD_OPTION_NOTIFY_COMPLETED, connection_on_request_end, server,
                            MHD_OPTION_UNESCAPE_CALLBACK, connection_unescape, NULL,
                            MHD_OPTION_ARRAY, options, MHD_OPTION_END);
    /* clang-format on */
}

static void wait_unless_signalled_again(double duration_s)
{
    int number = keep_house_until(monotonic_s() + duration_s);
    if (number)
        _exit(EXIT_BY_SIGNAL + number);
}

/* Closing it resets the connections in its backlog, so those are let in first. */
static void close_listener(struct MHD_Daemon *daemon, int listener)
{
    double deadline_s = monotonic_s() + GRACE_S;
    while (poll(&(struct pollfd){.fd = listener, .events = POLLIN}, 1, 0) > 0 && monotonic_s() < deadline_s)
        wait_unless_signalled_again(CLOSING_POLL_S);
    MHD_quiesce_daemon(daemon);
    shutdown(listener, SHUT_RDWR);               /* quiescing alone would leave new clients hanging */
    wait_unless_signalled_again(CLOSING_POLL_S); /* for requests that have arrived, but have not been read yet */
}

static bool requests_finish_within(const struct server *server, double duration_s)
{
    double deadline_s = monotonic_s() + duration_s;
    while (server->requests_in_flight > 0) {
        if (monotonic_s() > deadline_s)
            return false;
        wait_unless_signalled_again(CLOSING_POLL_S);
    }
    return true;
}

static void shut_down(struct server *server, struct MHD_Daemon *daemon, int listener)
{
    log_event(false, "draining");
    server->lifecycle = DRAINING;
    /* The streams are about to be lost, so their writers and watchers had better move to another replica now. */
    topics_stop();
    watchdog_end_feeds();
    wait_unless_signalled_again(server->settings.drain_delay_s);
    close_listener(daemon, listener);
    server->lifecycle = CLOSING;

    double deadline_s = monotonic_s() + server->settings.timeout_s;
    if (!requests_finish_within(server, server->settings.timeout_s)) {
        log_event(true, "some requests did not finish within --timeout");
        server->lifecycle = GIVING_UP;
        if (!requests_finish_within(server, GRACE_S)) {
            log_stop();
            _exit(EXIT_SUCCESS); /* libmicrohttpd aborts if it is stopped while a connection is suspended */
        }
    }

    /* Workers first, since one may still be inside MHD_resume_connection. A late scrape may still read the pool. */
    pool_finish(server->pool);
    MHD_stop_daemon(daemon);
    close(listener);
    pool_free(server->pool);
    while (linger_sweep() && monotonic_s() < deadline_s)
        wait_unless_signalled_again(CLOSING_POLL_S);
    log_event(false, "stopped");
    log_stop();
}

int main(int argc, char **argv)
{
    static struct server server;
    const struct settings *settings = &server.settings;
    settings_read(&server.settings, argc, argv);
    if (settings->is_healthcheck)
        return healthcheck(settings) ? EXIT_SUCCESS : EXIT_FAILURE;

    take_over_signals();
    api_init();
    memory_set_limit(settings->max_memory_bytes);
    cache_set_limit(settings->max_memory_bytes / BUDGET_SHARE_OF_PLANS);
    streams_set_limits((struct stream_limits){settings->max_streams, settings->stream_idle_s, topics_note_change});
    endpoints_init();
    linger_set_limit(settings->max_lingerers);
    int listener = listener_open(settings);

    server.pool = pool_start(settings->threads, settings->queue_length);
    if (!server.pool || !log_start(settings->log_level) || !topics_start(&server)) {
        fprintf(stderr, "fftd: cannot start %zu workers; lower --threads\n", settings->threads);
        return EXIT_BAD_SETTING;
    }
    struct MHD_Daemon *daemon = start_daemon(&server, listener);
    if (!daemon) {
        fputs(settings->tls_cert_pem
                  ? "fftd: --tls-cert and --tls-key must be a matching pair in PEM, with no password\n"
                  : "fftd: cannot start the HTTP threads; lower --threads\n",
              stderr);
        return EXIT_BAD_SETTING;
    }
    listener_announce(settings, listener);

    keep_house_until(INFINITY);
    shut_down(&server, daemon, listener);
    return EXIT_SUCCESS;
}
