/* Sending an exchange's reply, with the headers that every reply carries. */
#pragma once

#include "server/server.h"

/* The usual way. On the I/O thread, in the handler's first or last call. */
enum MHD_Result respond(struct exchange *exchange);

/* The same for a body that `read` makes as it is sent. */
enum MHD_Result respond_without_end(struct exchange *exchange, MHD_ContentReaderCallback read, void *context);

/* Writes a problem reply straight to the socket, or to `tls_session` if that is not NULL, and ends our side of the
 * connection. libmicrohttpd cannot reply during an upload, and an early reply of its own closes the socket at once,
 * which loses the reply for a client that is still writing. This way the rest can be read and discarded. */
void respond_directly(struct exchange *exchange, void *tls_session);
