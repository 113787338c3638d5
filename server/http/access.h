/* Who may ask: the bearer key, and the tokens that let a URL read one stream. */
#pragma once

#include "server/server.h"

/* For a request that needs the key, if the server has one. `token` is the query's, or NULL. On success, a request for
 * a stream has that stream's token in the exchange. */
bool access_check(struct exchange *exchange, const char *token, struct problem *problem);
