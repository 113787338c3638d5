/* Counters, and the Prometheus text for /metrics. No label comes from a user. Thread-safe. */
#pragma once

#include "server/server.h"

void metrics_count_request(const struct endpoint *endpoint, unsigned status);
void metrics_time_request(const struct endpoint *endpoint, double duration_s);
void metrics_count_dropped_job(void);

/* NULL if there is no memory. */
const char *metrics_text(struct server *server, struct arena *arena);
