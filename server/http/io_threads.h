/* The I/O threads. Each runs a libmicrohttpd daemon of its own on the one listener, and keeps the connections that it
 * accepts. Only io_threads_resume is thread-safe. */
#pragma once

#include "server/server.h"

/* False if they cannot be started, as with a bad certificate. The process should then end. */
bool io_threads_start(struct server *server, int listener);

/* In place of MHD_resume_connection, which would not wake the connection's thread. */
void io_threads_resume(struct MHD_Connection *connection);

/* On return, no thread looks at the listener any more. */
void io_threads_stop_accepting(void);

/* Closes all connections, of which none may be suspended. The listener is left open. */
void io_threads_stop(void);
