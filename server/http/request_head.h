/* Reading a request's head, and deciding from it alone whether to go on. */
#pragma once

#include "server/server.h"

/* False, with `problem` set, for a query of so many parameters that libmicrohttpd would drop it without a reply. */
bool request_check_uri(struct exchange *exchange, const char *uri, struct problem *problem);

/* Fills in the exchange from the request line and headers. False, with `problem` set, if the request is refused. */
bool request_read_head(struct exchange *exchange, const char *method, const char *target, const char *version,
                       struct problem *problem);

/* False, with `problem` set, if a body of `bytes` passes --max-body. */
bool request_check_body_size(const struct settings *settings, size_t bytes, struct problem *problem);

/* The value for Access-Control-Allow-Origin, or NULL. `origin` may be NULL. */
const char *request_allowed_origin(const struct settings *settings, const char *origin);

/* NULL if there is no such header. */
const char *request_header(const struct exchange *exchange, const char *name);

/* The length of a header's value without the trailing blanks that libmicrohttpd leaves in it. */
size_t request_trimmed_length(const char *value);
