#include "server/http/request_head.h"

#include "core/base/common.h"
#include "core/base/memory.h"
#include "server/http/access.h"
#include "server/http/header_list.h"
#include "server/streams/stream_head.h"

#include <ctype.h>
#include <inttypes.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/random.h>

#define MAX_PARSED_QUERY_PAIRS 128

const char *request_header(const struct exchange *exchange, const char *name)
{
    return MHD_lookup_connection_value(exchange->connection, MHD_HEADER_KIND, name);
}

const char *request_allowed_origin(const struct settings *settings, const char *origin)
{
    for (size_t i = 0; i < settings->origin_count; i++) {
        if (strcmp(settings->origins[i], "*") == 0)
            return "*";
        if (origin && strcasecmp(settings->origins[i], origin) == 0)
            return origin;
    }
    return NULL;
}

size_t request_trimmed_length(const char *value)
{
    size_t length = strlen(value);
    while (length > 0 && isblank((unsigned char)value[length - 1]))
        length--;
    return length;
}

static uint64_t process_nonce;

static void draw_process_nonce(void)
{
    if (getrandom(&process_nonce, sizeof process_nonce, 0) != sizeof process_nonce)
        process_nonce = (uint64_t)(monotonic_s() * 1e9);
}

static void take_or_make_id(struct exchange *exchange)
{
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    static atomic_uint_fast64_t made_count;

    const char *given = request_header(exchange, "X-Request-Id");
    size_t length = given ? request_trimmed_length(given) : 0;
    bool is_usable = length > 0 && length <= MAX_REQUEST_ID_BYTES;
    for (size_t i = 0; is_usable && i < length; i++)
        is_usable = isgraph((unsigned char)given[i]);
    if (is_usable) {
        memcpy(exchange->id, given, length);
        return;
    }
    pthread_once(&once, draw_process_nonce);
    snprintf(exchange->id, sizeof exchange->id, "%016" PRIx64 "-%" PRIxFAST64, process_nonce, ++made_count);
}

/* A client that takes us for a proxy sends a whole URL (RFC 9112, 3.2.2). */
static const char *path_of(const char *target)
{
    bool is_url = strncasecmp(target, "http://", strlen("http://")) == 0 ||
                  strncasecmp(target, "https://", strlen("https://")) == 0;
    const char *path = is_url ? strchr(strstr(target, "//") + 2, '/') : target;
    return path ? path : "/";
}

struct framing {
    size_t header_count; /* of those that say where the body ends */
    size_t host_count;
    size_t declared_bytes;
    const char *fault;
};

static enum MHD_Result note_framing(void *context, enum MHD_ValueKind kind, const char *name, const char *value)
{
    struct framing *framing = context;
    (void)kind;
    if (!*name || strpbrk(name, " \t\r")) {
        framing->fault = "A header's name is empty or holds a blank";
    } else if (strcasecmp(name, MHD_HTTP_HEADER_TRANSFER_ENCODING) == 0) {
        framing->header_count++;
        framing->declared_bytes = UPLOAD_LENGTH_UNKNOWN;
        if (strcasecmp(value, "chunked") != 0)
            framing->fault = "The only Transfer-Encoding that is understood is \"chunked\"";
    } else if (strcasecmp(name, MHD_HTTP_HEADER_HOST) == 0) {
        framing->host_count++;
    } else if (strcasecmp(name, MHD_HTTP_HEADER_CONTENT_LENGTH) == 0) {
        framing->header_count++;
        framing->declared_bytes = min_size(strtoull(value, NULL, 10), UPLOAD_LENGTH_UNKNOWN - 1);
    }
    return MHD_YES;
}

/* libmicrohttpd guesses where a proxy before it might guess otherwise, which is how requests are smuggled. */
static bool check_framing(struct exchange *exchange, const char *version, struct problem *problem)
{
    struct framing framing = {0};
    MHD_get_connection_values(exchange->connection, MHD_HEADER_KIND, note_framing, &framing);
    exchange->declared_bytes = framing.declared_bytes;
    if (framing.header_count > 1)
        framing.fault = "More than one header says where the body ends";
    if (framing.host_count > 1)
        framing.fault = "There is more than one Host header";
    /* HTTP/1.0 has no chunks, so a proxy of that age may have passed on only part of them (RFC 9112, 6.1). */
    if (framing.declared_bytes == UPLOAD_LENGTH_UNKNOWN && strcmp(version, MHD_HTTP_VERSION_1_0) == 0)
        exchange->must_close = true;
    if (!framing.fault)
        return true;
    exchange->must_close = true;
    problem_set(problem, PROBLEM_BAD_REQUEST,
                "%s. Send one Host, and one Content-Length or Transfer-Encoding: chunked.", framing.fault);
    return false;
}

static bool refuse_path(const struct exchange *exchange, struct problem *problem)
{
    const char *manual = asset_find("/reference") ? "/reference, or /openapi.json," : "/openapi.json";
    problem_set(problem, PROBLEM_NOT_FOUND,
                "There is no route %s. POST samples to %s; or to /streams/NAME, and then GET /streams/NAME/spectrum. "
                "GET %s describes them.",
                exchange->path, route_list_taking(GROUP_COMMON, " or ").text, manual);
    return false;
}

static bool is_listed(const char *method, const char *methods)
{
    for (struct header_item item; header_list_next(&methods, &item);)
        if (strlen(method) == item.length && strncmp(method, item.word, item.length) == 0)
            return true;
    return false;
}

static bool check_route(struct exchange *exchange, const char *method, struct problem *problem)
{
    const struct endpoint *endpoint = exchange->endpoint;
    /* Even for an unknown path: a page can read the 404 only if its preflight passes. */
    exchange->is_preflight = strcmp(method, "OPTIONS") == 0;
    if (endpoint == endpoint_unknown && !exchange->is_preflight)
        return refuse_path(exchange, problem);
    if (!exchange->is_preflight && is_listed(method, endpoint->methods))
        return true;
    exchange->allow = endpoint->methods;
    if (!exchange->is_preflight)
        problem_set(problem, PROBLEM_METHOD_NOT_ALLOWED, "%s takes %s, not %s.", exchange->path, endpoint->usage,
                    exchange->method);
    return exchange->is_preflight;
}

bool request_check_body_size(const struct settings *settings, size_t bytes, struct problem *problem)
{
    if (bytes <= settings->api.max_body_bytes)
        return true;
    problem->limit = settings->api.max_body_bytes;
    problem_set(problem, PROBLEM_TOO_LARGE,
                "The body is over the limit of %zu bytes (--max-body). Send fewer samples, send them as raw bytes "
                "(dtype=f32), or raise the limit.",
                settings->api.max_body_bytes);
    return false;
}

struct codings {
    size_t compression_count;
    struct header_item unknown; /* has no word if there is none */
};

static enum MHD_Result note_codings(void *context, enum MHD_ValueKind kind, const char *name, const char *value)
{
    struct codings *codings = context;
    (void)kind;
    const char *list = strcasecmp(name, MHD_HTTP_HEADER_CONTENT_ENCODING) == 0 ? value : NULL;
    for (struct header_item item; header_list_next(&list, &item);)
        if (header_item_is(&item, "gzip") || header_item_is(&item, "x-gzip") || header_item_is(&item, "deflate"))
            codings->compression_count++;
        else if (!header_item_is(&item, "identity"))
            codings->unknown = item;
    return MHD_YES;
}

/* The header is a list, and may be repeated. */
static struct codings read_codings(const struct exchange *exchange)
{
    struct codings codings = {0};
    MHD_get_connection_values(exchange->connection, MHD_HEADER_KIND, note_codings, &codings);
    return codings;
}

static bool check_body(const struct exchange *exchange, struct problem *problem)
{
    struct header_item unknown = read_codings(exchange).unknown;
    if (unknown.word) {
        problem_set(problem, PROBLEM_UNSUPPORTED_FORMAT,
                    "Content-Encoding: %.*s is not supported. Use gzip, or send the body uncompressed.",
                    (int)min_size(unknown.length, 20), unknown.word);
        return false;
    }
    if (exchange->declared_bytes == UPLOAD_LENGTH_UNKNOWN)
        return true;
    if (!request_check_body_size(&exchange->server->settings, exchange->declared_bytes, problem))
        return false;
    if (exchange->declared_bytes <= memory_request_limit_bytes())
        return true;
    *problem = problem_out_of_memory(exchange->declared_bytes);
    return false;
}

static bool refuse_query(struct problem *problem)
{
    problem_set(problem, PROBLEM_BAD_OPTION,
                "The query holds %%00, or over %d parameters. It takes options only; samples go in the body.",
                MAX_QUERY_PAIRS);
    return false;
}

bool request_check_uri(struct exchange *exchange, const char *uri, struct problem *problem)
{
    size_t pair_count = 1;
    for (const char *at = uri; (at = strchr(at, '&')); at++)
        pair_count++;
    exchange->allowed_origin = request_allowed_origin(&exchange->server->settings, NULL);
    return pair_count <= MAX_PARSED_QUERY_PAIRS || refuse_query(problem);
}

/* Stops at a pair that does not fit, or that holds a NUL. */
static enum MHD_Result take_query_pair(void *context, enum MHD_ValueKind kind, const char *name, size_t name_length,
                                       const char *value, size_t value_length)
{
    struct exchange *exchange = context;
    (void)kind;
    if (exchange->request.query_count == MAX_QUERY_PAIRS || strlen(name) != name_length ||
        (value && strlen(value) != value_length))
        return MHD_NO;
    exchange->query[exchange->request.query_count++] = (struct api_pair){name, value};
    return MHD_YES;
}

static bool read_api_request(struct exchange *exchange, struct problem *problem)
{
    exchange->request = (struct api_request){.route = exchange->endpoint->route,
                                             .query = exchange->query,
                                             .compression_count = read_codings(exchange).compression_count,
                                             .content_type = request_header(exchange, MHD_HTTP_HEADER_CONTENT_TYPE),
                                             .accept = request_header(exchange, MHD_HTTP_HEADER_ACCEPT)};
    int visited = MHD_get_connection_values_n(exchange->connection, MHD_GET_ARGUMENT_KIND, take_query_pair, exchange);
    return (size_t)visited == exchange->request.query_count || refuse_query(problem);
}

bool request_read_head(struct exchange *exchange, const char *method, const char *target, const char *version,
                       struct problem *problem)
{
    const char *path = path_of(target);
    memcpy(exchange->method, method, strnlen(method, sizeof exchange->method - 1));
    memcpy(exchange->path, path, strnlen(path, sizeof exchange->path - 1));
    take_or_make_id(exchange);
    endpoints_find(exchange, path);
    exchange->allowed_origin = request_allowed_origin(&exchange->server->settings, request_header(exchange, "Origin"));

    if (!check_framing(exchange, version, problem) || !check_route(exchange, method, problem))
        return false;
    if (exchange->endpoint->answer || exchange->is_preflight)
        return true;
    exchange->manner = MANNER_BY_WORKER;
    const char *token = NULL;
    return read_api_request(exchange, problem) &&
           (exchange->endpoint->kind == ENDPOINT_ROUTE || stream_head_read(exchange, &token, problem)) &&
           access_check(exchange, token, problem) && check_body(exchange, problem);
}
