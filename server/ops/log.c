#include "server/ops/log.h"

#include "api/jansson_arena.h"
#include "core/base/common.h"
#include "server/http/request_head.h"

#include <errno.h>
#include <math.h>
#include <netdb.h>
#include <pthread.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#define BUFFER_BYTES (512 * KIB)

struct lines {
    size_t length;
    char text[BUFFER_BYTES];
};

static enum log_level log_level;
static pthread_t writer;
static atomic_uint_fast64_t dropped_line_count;

/* Guards `filling`, what it points to, and `is_stopping`. No other lock is taken under it. */
static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static pthread_cond_t has_news = PTHREAD_COND_INITIALIZER;
static struct lines buffers[2], *filling = buffers;
static bool is_stopping;

static void write_out(struct lines *lines)
{
    for (size_t written = 0; written < lines->length;) {
        ssize_t count = write(STDERR_FILENO, lines->text + written, lines->length - written);
        if (count < 0 && errno != EINTR)
            break;
        written += count > 0 ? (size_t)count : 0;
    }
    lines->length = 0;
}

static void *run_writer(void *unused)
{
    pthread_mutex_lock(&lock);
    while (filling->length > 0 || !is_stopping) {
        struct lines *full = filling;
        if (full->length == 0) {
            pthread_cond_wait(&has_news, &lock);
            continue;
        }
        filling = &buffers[full == buffers];
        pthread_mutex_unlock(&lock);
        write_out(full);
        pthread_mutex_lock(&lock);
    }
    pthread_mutex_unlock(&lock);
    return unused;
}

bool log_start(enum log_level level)
{
    log_level = level;
    return pthread_create(&writer, NULL, run_writer, NULL) == 0;
}

void log_stop(void)
{
    pthread_mutex_lock(&lock);
    is_stopping = true;
    pthread_cond_signal(&has_news);
    pthread_mutex_unlock(&lock);
    struct timespec deadline;
    clock_gettime(CLOCK_REALTIME, &deadline);
    deadline.tv_sec++;
    pthread_timedjoin_np(writer, NULL, &deadline);
}

uint64_t log_dropped_line_count(void)
{
    return dropped_line_count;
}

static bool is_wanted(bool is_fault)
{
    return log_level == LOG_REQUESTS || (log_level == LOG_ERRORS && is_fault);
}

static json_t *new_entry(const char *level)
{
    struct timespec now;
    struct tm utc;
    char text[64];
    clock_gettime(CLOCK_REALTIME, &now);
    size_t length = strftime(text, sizeof text, "%FT%T", gmtime_r(&now.tv_sec, &utc));
    snprintf(text + length, sizeof text - length, ".%03ldZ", now.tv_nsec / 1000000);
    json_t *entry = json_object();
    json_object_set_new(entry, "time", json_string(text));
    json_object_set_new(entry, "level", json_string(level));
    return entry;
}

static void submit(const json_t *entry)
{
    const char *line = jansson_dump_line(entry);
    size_t length = line ? strlen(line) : 0;
    pthread_mutex_lock(&lock);
    if (line && length <= BUFFER_BYTES - filling->length) {
        memcpy(filling->text + filling->length, line, length);
        filling->length += length;
        pthread_cond_signal(&has_news);
    } else {
        dropped_line_count++;
    }
    pthread_mutex_unlock(&lock);
}

static json_t *client_address(const struct exchange *exchange)
{
    char host[NI_MAXHOST] = "";
    const struct sockaddr *address =
        MHD_get_connection_info(exchange->connection, MHD_CONNECTION_INFO_CLIENT_ADDRESS)->client_addr;
    socklen_t size = address->sa_family == AF_INET6 ? sizeof(struct sockaddr_in6) : sizeof(struct sockaddr_in);
    getnameinfo(address, size, host, sizeof host, NULL, 0, NI_NUMERICHOST);
    return json_string(host);
}

void log_request(const struct exchange *exchange, double duration_s)
{
    const struct api_reply *reply = &exchange->reply;
    bool is_fault = reply->status >= MHD_HTTP_BAD_REQUEST;
    if (!is_wanted(is_fault))
        return;
    struct arena arena = {0};
    struct arena *outer = jansson_arena_use(&arena);
    json_t *entry = new_entry(reply->status >= MHD_HTTP_INTERNAL_SERVER_ERROR ? "error"
                              : is_fault                                      ? "warning"
                                                                              : "info");
    json_object_set_new(entry, "request_id", json_string(exchange->id));
    json_object_set_new(entry, "client", client_address(exchange));
    json_object_set_new(entry, "method", jansson_repaired_string(exchange->method));
    json_object_set_new(entry, "path", jansson_repaired_string(exchange->path));
    json_object_set_new(entry, "status", json_integer(reply->status));
    if (reply->problem_code)
        json_object_set_new(entry, "code", json_string(reply->problem_code));
    json_object_set_new(entry, "request_bytes", json_integer((json_int_t)exchange->received_bytes));
    json_object_set_new(entry, "reply_bytes", json_integer((json_int_t)reply->body_bytes));
    json_object_set_new(entry, "duration_us", json_integer(llround(duration_s * 1e6)));
    submit(entry);
    jansson_arena_use(outer);
    arena_clear(&arena);
}

void log_event(bool is_fault, const char *message)
{
    if (!is_wanted(is_fault))
        return;
    struct arena arena = {0};
    struct arena *outer = jansson_arena_use(&arena);
    json_t *entry = new_entry(is_fault ? "error" : "info");
    json_object_set_new(entry, "message", json_string(message));
    submit(entry);
    jansson_arena_use(outer);
    arena_clear(&arena);
}
