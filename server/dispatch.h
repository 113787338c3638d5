/* Producing the reply to a request that has fully arrived. */
#pragma once

#include "server/server.h"

/* The first step for a request that needs a worker. A request that takes less time than handing it to a worker would
 * (api/tiny.h) is answered on this thread. False if it was not. */
bool dispatch_try_tiny(struct exchange *exchange);

/* The second step. Call with the connection suspended: it is resumed once the reply is set, by a worker or, if the
 * queue is full, at once. */
void dispatch_submit(struct exchange *exchange);

/* For preflights and the fixed endpoints, which are quick enough for the I/O thread, and must not wait for a worker. */
void dispatch_answer_now(struct exchange *exchange);

/* Sets the reply, and frees the body. */
void dispatch_refuse(struct exchange *exchange, const struct problem *problem);

/* The refusal of a server that is shutting down. */
struct problem dispatch_draining_problem(void);
