/* Producing the reply to a request that has fully arrived. */
#pragma once

#include "server/server.h"

/* For a POST route. Call with the connection suspended: a worker sets the reply and resumes it.
 * False if the queue is full; the connection is then still suspended. */
bool work_submit(struct exchange *exchange);

/* For preflights and GET routes, which are quick enough for the I/O thread, and must not wait for a worker. */
void work_answer_now(struct exchange *exchange);

/* Sets the reply, and frees the body. */
void work_refuse(struct exchange *exchange, const struct problem *problem);

/* The refusal of a server that is shutting down. */
struct problem work_draining_problem(void);
