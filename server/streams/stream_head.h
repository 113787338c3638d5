/* What the head of a request under /streams/ asks for. */
#pragma once

#include "server/server.h"

/* Sets the request's stream, and the exchange's manner. Takes out of the query the two parameters that are the server's
 * own: `interval`, and `token`, which it leaves in `*token`. False, with `problem` set, if the request is refused. */
bool stream_head_read(struct exchange *exchange, const char **token, struct problem *problem);
