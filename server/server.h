/* The state that all connections share, and the state of one request. */
#pragma once

#include "api/problem.h"
#include "server/assets.h"
#include "server/endpoints.h"
#include "server/http/upload.h"
#include "server/ops/settings.h"
#include "server/pool.h"

#include <microhttpd.h>
#include <stdatomic.h>

#define MAX_QUERY_PAIRS 64
#define MAX_REQUEST_ID_BYTES 128
#define TOKEN_DIGITS 32
#define STATUS_CLIENT_LEFT 499 /* as nginx logs it; never sent */

enum lifecycle {
    SERVING,
    DRAINING, /* /readyz fails, and work is still taken */
    CLOSING,  /* requests that begin now are refused */
    GIVING_UP /* and so are those that still wait for a worker */
};

struct server {
    struct settings settings;
    struct pool *pool;
    _Atomic enum lifecycle lifecycle;
    atomic_size_t requests_in_flight;
};

/* How a request gets its reply. */
enum manner {
    MANNER_AT_ONCE, /* on the I/O thread, and any body is skipped */
    MANNER_BY_WORKER,
    MANNER_AS_EVENTS,
    MANNER_AS_FEED /* its body may be appended to a stream as it comes */
};

/* One request and its reply. A worker owns it while the connection is suspended; the I/O thread does otherwise. */
struct exchange {
    struct job job; /* first, so that a job is its exchange */
    struct server *server;
    struct MHD_Connection *connection;
    int socket;
    struct arena arena; /* the body, then the reply */

    char id[MAX_REQUEST_ID_BYTES + 1];
    char method[16], path[96]; /* cut short: they are for the log */
    const struct endpoint *endpoint;
    enum manner manner;
    const struct asset *asset;
    char stream_name[STREAM_MAX_NAME_BYTES + 2]; /* with room to show that it is too long */
    char token[TOKEN_DIGITS + 1];
    double interval_s;          /* between events */
    const char *allowed_origin; /* or NULL */
    const char *allow;          /* the endpoint's methods, where the reply should list them */
    bool is_preflight;
    bool must_close;

    size_t declared_bytes; /* or UPLOAD_LENGTH_UNKNOWN */
    size_t received_bytes;
    struct upload upload;
    struct api_pair query[MAX_QUERY_PAIRS];
    struct api_request request;
    struct api_reply reply; /* its status is 0 until there is one */

    double began_s, queued_s, queue_wait_s;
    bool was_worked_on;
};
