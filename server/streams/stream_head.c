#include "server/streams/stream_head.h"

#include "api/options/quantity.h"
#include "server/http/header_list.h"
#include "server/http/request_head.h"

#include <stdio.h>
#include <string.h>

#define DEFAULT_INTERVAL_S 0.1
#define MAX_INTERVAL_S 3600

/* Removes every parameter of that name. Returns the last one's value, or NULL. */
static const char *take_parameter(struct exchange *exchange, const char *name)
{
    const char *value = NULL;
    size_t kept_count = 0;
    for (size_t i = 0; i < exchange->request.query_count; i++) {
        struct api_pair pair = exchange->query[i];
        if (strcasecmp(pair.name, name) == 0)
            value = pair.value ? pair.value : "";
        else
            exchange->query[kept_count++] = pair;
    }
    exchange->request.query_count = kept_count;
    return value;
}

static bool read_interval(struct exchange *exchange, struct problem *problem)
{
    const char *text = take_parameter(exchange, "interval");
    double *interval_s = &exchange->interval_s;
    *interval_s = DEFAULT_INTERVAL_S;
    if (!text || (quantity_read_number(text, interval_s) && *interval_s >= 0 && *interval_s <= MAX_INTERVAL_S))
        return true;
    snprintf(problem->option, sizeof problem->option, "interval");
    problem_set(problem, PROBLEM_BAD_OPTION,
                "interval, the least time between events, must be from 0 to %d seconds, not \"%.60s\".", MAX_INTERVAL_S,
                text);
    return false;
}

static enum stream_action action_of(const struct exchange *exchange)
{
    if (exchange->endpoint->kind == ENDPOINT_STREAM_ROUTE)
        return STREAM_READ;
    if (strcmp(exchange->method, "POST") == 0)
        return STREAM_APPEND;
    if (strcmp(exchange->method, "PUT") == 0)
        return STREAM_REPLACE;
    return strcmp(exchange->method, "DELETE") == 0 ? STREAM_DELETE : STREAM_DESCRIBE;
}

static bool check_name(const struct exchange *exchange, struct problem *problem)
{
    if (exchange->server->settings.max_streams == 0)
        problem_set(problem, PROBLEM_NOT_FOUND,
                    "Streams are turned off here (--max-streams 0). POST the samples to /spectrum with each request.");
    else if (!streams_is_name(exchange->stream_name, strlen(exchange->stream_name)))
        problem_set(problem, PROBLEM_BAD_REQUEST,
                    "\"%s\" cannot name a stream. Use 1 to %d letters, digits, \"-\", \"_\" and \".\".",
                    exchange->stream_name, STREAM_MAX_NAME_BYTES);
    return problem->code == PROBLEM_NONE;
}

bool stream_head_read(struct exchange *exchange, const char **token, struct problem *problem)
{
    enum stream_action action = action_of(exchange);
    exchange->request.stream = (struct stream_request){action, .name = exchange->stream_name};
    *token = take_parameter(exchange, "token");
    if (!check_name(exchange, problem) || (action == STREAM_READ && !read_interval(exchange, problem)))
        return false;

    bool asks_for_events = header_list_weight(exchange->request.accept, "text/event-stream", 0) > 0;
    if (action == STREAM_READ && asks_for_events && strcmp(exchange->method, "GET") == 0) {
        exchange->manner = MANNER_AS_EVENTS;
        exchange->request.accept = NULL;
    } else if (action == STREAM_APPEND && exchange->declared_bytes == UPLOAD_LENGTH_UNKNOWN) {
        exchange->manner = MANNER_AS_FEED;
    }
    return true;
}
