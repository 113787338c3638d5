/* The listening socket. */
#pragma once

#include "server/ops/settings.h"

#include <netdb.h>

/* The addresses of `host` at --port, for freeaddrinfo. NULL, after saying why, if it has none. */
struct addrinfo *listener_resolve(const struct settings *settings, const char *host);

/* Listens on --host and --port. Exits, after saying why, if it cannot. */
int listener_open(const struct settings *settings);

/* Prints the line that says that the daemon is ready, with the real address and port. */
void listener_announce(const struct settings *settings, int listener);
