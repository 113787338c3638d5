#include "server/ops/metrics.h"

#include "api/encode/buffer.h"
#include "core/base/cache.h"
#include "core/base/common.h"
#include "core/base/memory.h"
#include "server/http/watchdog.h"
#include "server/ops/log.h"
#include "server/streams/feed.h"
#include "server/streams/topics.h"

#include <stdarg.h>
#include <stdio.h>

#define STATUS_END 600
#define MAX_LINE_BYTES 512

static const double bucket_ends_s[] = {0.0001, 0.00025, 0.0005, 0.001, 0.0025, 0.005, 0.01, 0.025, 0.05,
                                       0.1,    0.25,    0.5,    1,     2.5,    5,     10,   30};

static struct {
    atomic_uint_fast64_t by_status[STATUS_END];
    atomic_uint_fast64_t by_bucket[COUNT_OF(bucket_ends_s) + 1];
    atomic_uint_fast64_t total_ns;
} requests[MAX_ENDPOINTS];

static atomic_uint_fast64_t dropped_job_count;

void metrics_count_request(const struct endpoint *endpoint, unsigned status)
{
    requests[endpoint - endpoints].by_status[status]++;
}

void metrics_time_request(const struct endpoint *endpoint, double duration_s)
{
    size_t bucket = 0;
    while (bucket < COUNT_OF(bucket_ends_s) && duration_s > bucket_ends_s[bucket])
        bucket++;
    requests[endpoint - endpoints].by_bucket[bucket]++;
    requests[endpoint - endpoints].total_ns += (uint64_t)(duration_s * 1e9);
}

void metrics_count_dropped_job(void)
{
    dropped_job_count++;
}

__attribute__((format(printf, 2, 3))) static void add_line(struct buffer *out, const char *format, ...)
{
    char line[MAX_LINE_BYTES];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(line, sizeof line, format, arguments);
    va_end(arguments);
    buffer_add_text(out, line);
    buffer_add_text(out, "\n");
}

static void add_family(struct buffer *out, const char *name, const char *type, const char *help)
{
    add_line(out, "# HELP fftd_%s %s\n# TYPE fftd_%s %s", name, help, name, type);
}

static void add_request_counts(struct buffer *out)
{
    add_family(out, "requests_total", "counter", "Requests by route and status; 499 is a client that left.");
    for (size_t endpoint = 0; endpoint < endpoint_count; endpoint++) {
        for (unsigned status = 0; status < STATUS_END; status++) {
            size_t count = requests[endpoint].by_status[status];
            if (count > 0 || status == MHD_HTTP_OK)
                add_line(out, "fftd_requests_total{route=\"%s\",status=\"%u\"} %zu", endpoints[endpoint].name, status,
                         count);
        }
    }
}

static void add_durations(struct buffer *out)
{
    const char *name = "request_duration_seconds";
    add_family(out, name, "histogram",
               "Time from the request line to the last byte of the reply; not of watchers or endless uploads.");
    for (size_t endpoint = 0; endpoint < endpoint_count; endpoint++) {
        const char *route = endpoints[endpoint].name;
        size_t count = 0;
        for (size_t i = 0; i < COUNT_OF(bucket_ends_s); i++) {
            count += requests[endpoint].by_bucket[i];
            add_line(out, "fftd_%s_bucket{route=\"%s\",le=\"%g\"} %zu", name, route, bucket_ends_s[i], count);
        }
        count += requests[endpoint].by_bucket[COUNT_OF(bucket_ends_s)];
        add_line(out, "fftd_%s_bucket{route=\"%s\",le=\"+Inf\"} %zu", name, route, count);
        add_line(out, "fftd_%s_sum{route=\"%s\"} %.9f", name, route, 1e-9 * (double)requests[endpoint].total_ns);
        add_line(out, "fftd_%s_count{route=\"%s\"} %zu", name, route, count);
    }
}

const char *metrics_text(struct server *server, struct arena *arena)
{
    const struct settings *settings = &server->settings;
    struct pool_stats pool = pool_stats(server->pool);
    struct cache_stats cache = cache_stats();
    struct stream_stats streams = streams_stats();
    struct topic_stats topics = topics_stats();
    const struct {
        const char *name, *type;
        size_t value;
        const char *help;
    } scalars[] = {
        {"queue_depth", "gauge", pool.waiting, "Jobs that wait for a worker."},
        {"queue_limit", "gauge", settings->queue_length, "The most jobs that may wait."},
        {"workers", "gauge", settings->threads, "Workers, not counting the extra one for small requests."},
        {"workers_busy", "gauge", pool.busy, "Jobs that are running."},
        {"jobs_dropped_total", "counter", dropped_job_count, "Queued jobs whose client had left."},
        {"connections", "gauge", watchdog_connection_count(), "Open connections."},
        {"connections_limit", "gauge", settings->max_connections, "The most connections that are served."},
        {"memory_used_bytes", "gauge", memory_used_bytes(), "Memory that is charged to the budget."},
        {"memory_limit_bytes", "gauge", memory_limit_bytes(), "The memory budget."},
        {"plan_cache_hits_total", "counter", cache.hits, "Plans and windows that were found in the cache."},
        {"plan_cache_misses_total", "counter", cache.misses, "Plans and windows that had to be built."},
        {"plan_cache_bytes", "gauge", cache.bytes, "Memory that cached plans and windows hold."},
        {"streams", "gauge", streams.count, "Streams that are held."},
        {"streams_limit", "gauge", settings->max_streams, "The most streams."},
        {"streams_bytes", "gauge", streams.bytes, "Memory that is charged to streams."},
        {"streams_limit_bytes", "gauge", streams.limit_bytes, "The streams' share of the memory budget."},
        {"stream_uploads", "gauge", feed_count(), "Chunked uploads to streams that are open."},
        {"watchers", "gauge", topics.watcher_count, "Connections that wait for events."},
        {"watchers_limit", "gauge", settings->max_watchers, "The most watchers."},
        {"watched_queries", "gauge", topics.topic_count, "Different queries among the watchers."},
        {"events_total", "counter", topics.event_count, "Events that were computed, each for all who watch its query."},
        {"log_lines_dropped_total", "counter", log_dropped_line_count(),
         "Log lines that could not be written in time."},
    };

    struct buffer out = {.arena = arena};
    add_family(&out, "build_info", "gauge", "The version, and the vector kernel in use.");
    add_line(&out, "fftd_build_info{version=\"%s\",kernel=\"%s\"} 1", FFTD_VERSION,
             cpu_level_names[settings->api.level]);
    for (size_t i = 0; i < COUNT_OF(scalars); i++) {
        add_family(&out, scalars[i].name, scalars[i].type, scalars[i].help);
        add_line(&out, "fftd_%s %zu", scalars[i].name, scalars[i].value);
    }
    add_request_counts(&out);
    add_durations(&out);
    return buffer_finish(&out);
}
