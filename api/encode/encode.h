/* Result to reply bytes. */
#pragma once

#include "api/call.h"
#include "api/result.h"

/* The format that an Accept header asks for. Any but JSON has to be named, and only JSON, CSV and binary can be:
 * clients send text/plain or image types out of habit, and expect JSON. */
enum format encode_accepted_format(const char *accept);

/* The most points along the axis that the format can show, so that a route need not make more. */
size_t encode_most_points(const struct options *options);

/* Call before the work, with the result's counts set and its arrays still NULL: fails if a reply of that shape could
 * never fit in memory beside `work_bytes` more. */
bool encode_check_room(struct call *call, const struct result *shape, size_t work_bytes);

/* Writes `result` in the format that the options ask for. The reply's body and header values are allocations of the
 * call's arena. */
bool encode_result(struct call *call, const struct result *result, struct api_reply *reply);
