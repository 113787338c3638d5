/* Start-up, housekeeping and shutdown. */
#include "core/base/cache.h"
#include "core/base/common.h"
#include "core/base/memory.h"
#include "server/http/io_threads.h"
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
        io_threads_sweep();
        linger_sweep();
        if (now_s >= next_trim_s) {
            streams_expire(now_s);
            memory_trim();
            next_trim_s = now_s + TRIM_INTERVAL_S;
        }
    }
    return 0;
}

static void wait_unless_signalled_again(double duration_s)
{
    int number = keep_house_until(monotonic_s() + duration_s);
    if (number)
        _exit(EXIT_BY_SIGNAL + number);
}

/* Closing it resets the connections in its backlog, so those are let in first. */
static void close_listener(int listener)
{
    double deadline_s = monotonic_s() + GRACE_S;
    while (poll(&(struct pollfd){.fd = listener, .events = POLLIN}, 1, 0) > 0 && monotonic_s() < deadline_s)
        wait_unless_signalled_again(CLOSING_POLL_S);
    io_threads_stop_accepting();
    shutdown(listener, SHUT_RDWR);               /* or new clients would hang in the backlog */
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

static void shut_down(struct server *server, int listener)
{
    log_event(false, "draining");
    server->lifecycle = DRAINING;
    /* The streams are about to be lost, so their writers and watchers had better move to another replica now. */
    topics_stop();
    watchdog_end_feeds();
    wait_unless_signalled_again(server->settings.drain_delay_s);
    close_listener(listener);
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
    io_threads_stop();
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
    if (!watchdog_start() || !io_threads_start(&server, listener)) {
        fputs(settings->tls_cert_pem
                  ? "fftd: --tls-cert and --tls-key must be a matching pair in PEM, with no password\n"
                  : "fftd: cannot start the HTTP threads; lower --threads\n",
              stderr);
        return EXIT_BAD_SETTING;
    }
    listener_announce(settings, listener);

    keep_house_until(INFINITY);
    shut_down(&server, listener);
    return EXIT_SUCCESS;
}
