#include "server/http/respond.h"

#include "api/number/number.h"
#include "core/base/common.h"
#include "server/http/request_head.h"

#include <gnutls/gnutls.h>
#include <math.h>
#include <stdio.h>
#include <string.h>
#include <sys/socket.h>

#define MAX_HEADERS (API_MAX_HEADERS + 16)
#define UNCHUNKED_BLOCK_BYTES (4 * KIB) /* for HTTP/1.0; chunks are made in the connection's own buffer */
#define EXPOSED_HEADERS                                                                                                \
    "X-FFT-Arrays, X-FFT-Dtype, X-FFT-Shape, X-FFT-Info, X-FFT-Warnings, X-FFT-Chosen, X-Request-Id, Server-Timing, "  \
    "Retry-After"
#define CONTENT_POLICY                                                                                                 \
    "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self' data: blob:; connect-src 'self'; "        \
    "media-src blob:; base-uri 'none'; form-action 'none'; frame-ancestors 'none'"

struct headers {
    struct api_pair pairs[MAX_HEADERS];
    size_t count;
    char timing[(1 + STAGE_COUNT) * (sizeof ", transform;dur=" + NUMBER_MAX_BYTES) + NUMBER_PADDING_BYTES];
};

static void add(struct headers *headers, const char *name, const char *value)
{
    if (value && *value)
        headers->pairs[headers->count++] = (struct api_pair){name, value};
}

static char *print_milliseconds(char *out, const char *label, double seconds)
{
    return number_print(stpcpy(out, label), round(seconds * 1e6) / 1e3, 0);
}

static void add_timing(struct headers *headers, const struct exchange *exchange)
{
    char *at = print_milliseconds(headers->timing, "queue;dur=", exchange->queue_wait_s);
    at = print_milliseconds(at, ", decode;dur=", exchange->reply.stage_s[STAGE_DECODE]);
    at = print_milliseconds(at, ", transform;dur=", exchange->reply.stage_s[STAGE_TRANSFORM]);
    at = print_milliseconds(at, ", encode;dur=", exchange->reply.stage_s[STAGE_ENCODE]);
    *at = '\0';
    add(headers, "Server-Timing", headers->timing);
}

static void add_cors(struct headers *headers, const struct exchange *exchange)
{
    const struct settings *settings = &exchange->server->settings;
    if (settings->origin_count > 0 && strcmp(settings->origins[0], "*") != 0)
        add(headers, "Vary", "Origin");
    if (!exchange->allowed_origin)
        return;
    add(headers, "Access-Control-Allow-Origin", exchange->allowed_origin);
    if (exchange->is_preflight && !exchange->reply.problem_code) {
        const char *asked = request_header(exchange, "Access-Control-Request-Headers");
        add(headers, "Access-Control-Allow-Methods", "GET, POST, PUT, DELETE, OPTIONS");
        add(headers, "Access-Control-Allow-Headers", asked ? asked : "Authorization, Content-Type, X-Request-Id");
        add(headers, "Access-Control-Max-Age", "86400");
    } else {
        add(headers, "Access-Control-Expose-Headers", EXPOSED_HEADERS);
        add(headers, "Timing-Allow-Origin", exchange->allowed_origin);
    }
}

static void collect(struct headers *headers, const struct exchange *exchange)
{
    const struct api_reply *reply = &exchange->reply;
    headers->count = 0;
    add(headers, "Content-Type", reply->content_type);
    add(headers, "X-Content-Type-Options", "nosniff");
    add(headers, "X-Request-Id", exchange->id);
    add(headers, "Allow", exchange->allow);
    for (size_t i = 0; i < reply->header_count; i++)
        add(headers, reply->headers[i].name, reply->headers[i].value);
    add_cors(headers, exchange);
    if (exchange->was_worked_on)
        add_timing(headers, exchange);
    if (exchange->asset)
        add(headers, "Content-Security-Policy", CONTENT_POLICY);
    if (exchange->asset || *exchange->stream_name)
        add(headers, "Cache-Control", "no-cache");
    if (reply->status == MHD_HTTP_UNAUTHORIZED)
        add(headers, "WWW-Authenticate", "Bearer");
    if (reply->status == MHD_HTTP_SERVICE_UNAVAILABLE)
        add(headers, "Retry-After", "1");
    /* While draining, this moves keep-alive clients on to another replica. */
    if (exchange->must_close || exchange->server->lifecycle != SERVING)
        add(headers, "Connection", "close");
}

static enum MHD_Result queue(struct exchange *exchange, struct MHD_Response *response)
{
    if (!response)
        return MHD_NO;
    struct headers headers;
    collect(&headers, exchange);
    enum MHD_Result result = MHD_YES;
    for (size_t i = 0; i < headers.count && result == MHD_YES; i++)
        result = MHD_add_response_header(response, headers.pairs[i].name, headers.pairs[i].value);
    if (result == MHD_YES)
        result = MHD_queue_response(exchange->connection, exchange->reply.status, response);
    MHD_destroy_response(response);
    return result;
}

enum MHD_Result respond(struct exchange *exchange)
{
    const struct api_reply *reply = &exchange->reply;
    return queue(exchange,
                 MHD_create_response_from_buffer(reply->body_bytes, (void *)reply->body, MHD_RESPMEM_PERSISTENT));
}

enum MHD_Result respond_without_end(struct exchange *exchange, MHD_ContentReaderCallback read, void *context)
{
    return queue(exchange,
                 MHD_create_response_from_callback(MHD_SIZE_UNKNOWN, UNCHUNKED_BLOCK_BYTES, read, context, NULL));
}

void respond_directly(struct exchange *exchange, void *tls_session)
{
    const struct api_reply *reply = &exchange->reply;
    struct headers headers;
    exchange->must_close = true;
    collect(&headers, exchange);

    char date[sizeof "Thu, 01 Jan 1970 00:00:00 GMT"];
    struct tm utc;
    strftime(date, sizeof date, "%a, %d %b %Y %T GMT", gmtime_r(&(time_t){time(NULL)}, &utc));
    add(&headers, "Date", date);

    char text[8 * KIB];
    size_t length = (size_t)snprintf(text, sizeof text, "HTTP/1.1 %u %s\r\nContent-Length: %zu\r\n", reply->status,
                                     MHD_get_reason_phrase_for(reply->status), reply->body_bytes);
    for (size_t i = 0; i < headers.count && length < sizeof text; i++)
        length += (size_t)snprintf(text + length, sizeof text - length, "%s: %s\r\n", headers.pairs[i].name,
                                   headers.pairs[i].value);
    if (length < sizeof text)
        length += (size_t)snprintf(text + length, sizeof text - length, "\r\n%s", reply->body);

    /* One try is enough: only a client that is not reading has a full buffer. */
    if (length < sizeof text && tls_session)
        gnutls_record_send(tls_session, text, length);
    else if (length < sizeof text)
        send(exchange->socket, text, length, MSG_NOSIGNAL | MSG_DONTWAIT);
    shutdown(exchange->socket, SHUT_WR);
}
