/* Every path that the server answers, in one table. */
#pragma once

#include "api/routes/table.h"

/* For arrays with a place for each endpoint: the fixed ones, and each route both for a body and for a stream. */
#define MAX_ENDPOINTS (6 + 2 * MAX_ROUTES)

struct exchange;

enum endpoint_kind {
    ENDPOINT_FIXED, /* a probe, the metrics, or a file */
    ENDPOINT_UNKNOWN,
    ENDPOINT_ROUTE,
    ENDPOINT_STREAM,
    ENDPOINT_STREAM_ROUTE
};

struct endpoint {
    char name[40]; /* its path, or a word for a family of paths; the label in /metrics */
    enum endpoint_kind kind;
    const char *methods; /* as in an Allow header */
    const char *usage;   /* the same in words */
    /* Sets the reply on the I/O thread, so it must be quick. NULL for an endpoint that needs the key and a worker. */
    void (*answer)(struct exchange *exchange);
    const struct route *route;
};

extern struct endpoint endpoints[MAX_ENDPOINTS];
extern size_t endpoint_count;

/* That of any path that has no other. */
extern const struct endpoint *const endpoint_unknown;

/* Adds the routes to the table. Call it before any thread starts. */
void endpoints_init(void);

/* Sets the exchange's endpoint, and its asset or stream's name if it has one. The name may not be a valid one. */
void endpoints_find(struct exchange *exchange, const char *path);
