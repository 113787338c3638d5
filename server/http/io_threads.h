/* The I/O threads. Each is a libmicrohttpd daemon of its own on the one listener, and keeps the connections that it
 * accepts. These functions are for the main thread. */
#pragma once

#include "server/server.h"

/* False if they cannot be started, as with a bad certificate. The process should then end. */
bool io_threads_start(struct server *server, int listener);

/* Call it a few times a second. */
void io_threads_sweep(void);

/* Afterwards the listener may be shut down. */
void io_threads_stop_accepting(void);

/* Closes all connections, of which none may be suspended. The listener is left open. */
void io_threads_stop(void);
