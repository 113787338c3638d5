/* JSON lines on standard error. A thread of its own writes them, so that a stalled reader of the log cannot stall
 * requests; lines that find its buffer full are dropped and counted. */
#pragma once

#include "server/server.h"

/* False if the thread cannot be started. */
bool log_start(enum log_level level);

/* Never logs samples, the query, the key, or an error's detail, which may quote them. */
void log_request(const struct exchange *exchange, double duration_s);

/* A fault is logged at every level but "none"; other events only at "requests". */
void log_event(bool is_fault, const char *message);

uint64_t log_dropped_line_count(void);

/* Writes what is left, waiting a moment at most. */
void log_stop(void);
