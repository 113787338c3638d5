#include "server/endpoints.h"

#include "server/dispatch.h"
#include "server/http/header_list.h"
#include "server/http/request_head.h"
#include "server/ops/metrics.h"

#include <stdio.h>
#include <string.h>

#define STREAMS_PREFIX "/streams/"
#define STREAM_PATTERN STREAMS_PREFIX "{name}"
#define READ_ONLY "GET, HEAD, OPTIONS", "GET"

static struct api_reply success(const char *content_type, const char *body, size_t body_bytes)
{
    return (struct api_reply){
        .status = MHD_HTTP_OK, .content_type = content_type, .body = body, .body_bytes = body_bytes};
}

static void answer_health(struct exchange *exchange)
{
    static const char healthy[] = "{\"status\":\"ok\"}\n";
    exchange->reply = success("application/json", healthy, strlen(healthy));
}

static void answer_readiness(struct exchange *exchange)
{
    if (exchange->server->lifecycle == SERVING) {
        answer_health(exchange);
    } else {
        struct problem problem = dispatch_draining_problem();
        dispatch_refuse(exchange, &problem);
    }
}

static void answer_metrics(struct exchange *exchange)
{
    const char *text = metrics_text(exchange->server, &exchange->arena);
    if (text) {
        exchange->reply = success("text/plain; version=0.0.4; charset=utf-8", text, strlen(text));
    } else {
        struct problem problem = problem_out_of_memory(exchange->arena.refused_bytes);
        dispatch_refuse(exchange, &problem);
    }
}

static void answer_asset(struct exchange *exchange)
{
    const struct asset *asset = exchange->asset;
    const char *accepted = request_header(exchange, MHD_HTTP_HEADER_ACCEPT_ENCODING);
    bool takes_gzip = header_list_weight(accepted, "gzip", header_list_weight(accepted, "*", 0)) > 0;
    struct api_reply *reply = &exchange->reply;
    *reply = takes_gzip ? success(asset->content_type, asset->gzipped, asset->gzipped_bytes)
                        : success(asset->content_type, asset->bytes, asset->size_bytes);
    reply->headers[reply->header_count++] = (struct api_pair){"Vary", "Accept-Encoding"};
    if (takes_gzip)
        reply->headers[reply->header_count++] = (struct api_pair){"Content-Encoding", "gzip"};
}

/* The first two are not found by their names. */
struct endpoint endpoints[MAX_ENDPOINTS] = {
    {"other", ENDPOINT_UNKNOWN, .methods = "POST, OPTIONS"},
    {"static", ENDPOINT_FIXED, READ_ONLY, .answer = answer_asset},
    {"/healthz", ENDPOINT_FIXED, READ_ONLY, .answer = answer_health},
    {"/readyz", ENDPOINT_FIXED, READ_ONLY, .answer = answer_readiness},
    {"/metrics", ENDPOINT_FIXED, READ_ONLY, .answer = answer_metrics},
    {STREAM_PATTERN, ENDPOINT_STREAM, "GET, HEAD, POST, PUT, DELETE, OPTIONS", "POST, PUT, GET or DELETE",
     .route = &route_stream},
};
size_t endpoint_count;

const struct endpoint *const endpoint_unknown = &endpoints[0];
static const struct endpoint *const endpoint_of_assets = &endpoints[1];

static void add(struct endpoint endpoint, const char *path_prefix)
{
    snprintf(endpoint.name, sizeof endpoint.name, "%s%s", path_prefix, endpoint.route->path);
    endpoints[endpoint_count++] = endpoint;
}

void endpoints_init(void)
{
    while (*endpoints[endpoint_count].name)
        endpoint_count++;
    for (const struct route *route = routes; route < routes + route_count; route++) {
        add((struct endpoint){"", ENDPOINT_ROUTE, "POST, OPTIONS", "POST, with the samples as the body",
                              .route = route},
            "");
        if (route->option_groups & GROUP_SAMPLES)
            add((struct endpoint){"", ENDPOINT_STREAM_ROUTE, READ_ONLY, .route = route}, STREAM_PATTERN);
    }
}

static const struct endpoint *find_named(const char *name)
{
    for (const struct endpoint *endpoint = endpoint_of_assets + 1; endpoint < endpoints + endpoint_count; endpoint++)
        if (strcmp(name, endpoint->name) == 0)
            return endpoint;
    return endpoint_unknown;
}

void endpoints_find(struct exchange *exchange, const char *path)
{
    char pattern[sizeof endpoints->name + 1];
    if (strncmp(path, STREAMS_PREFIX, strlen(STREAMS_PREFIX)) == 0) {
        const char *name = path + strlen(STREAMS_PREFIX), *rest = strchrnul(name, '/');
        snprintf(exchange->stream_name, sizeof exchange->stream_name, "%.*s", (int)(rest - name), name);
        snprintf(pattern, sizeof pattern, STREAM_PATTERN "%s", rest);
        path = pattern;
    }
    exchange->endpoint = find_named(path);
    if (exchange->endpoint == endpoint_unknown && (exchange->asset = asset_find(path)))
        exchange->endpoint = endpoint_of_assets;
}
