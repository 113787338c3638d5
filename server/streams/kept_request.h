/* A copy of a stream's request that outlives its connection, whose memory the original points into. */
#pragma once

#include "api/api.h"

/* Without the body, and with the query in order of name, so that equal queries compare equal. False if `arena` has no
 * room. */
bool kept_request_copy(struct arena *arena, const struct api_request *request, struct api_request *copy);

/* Whether two copies have the same stream, route and query. */
bool kept_request_is_same(const struct api_request *a, const struct api_request *b);
