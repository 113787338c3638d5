/* libmicrohttpd's callbacks, which walk a connection's requests from first byte to last. They run on I/O threads, and
 * their `server` is the struct server. */
#pragma once

#include <microhttpd.h>

void connection_on_open_or_close(void *server, struct MHD_Connection *mhd, void **socket_context,
                                 enum MHD_ConnectionNotificationCode event);

void *connection_on_request_line(void *server, const char *uri, struct MHD_Connection *mhd);

/* Decodes %XX in place, and leaves any other % as it is. Left to itself, version 1.0 would empty such a value. */
size_t connection_unescape(void *unused, struct MHD_Connection *mhd, char *text);

enum MHD_Result connection_on_progress(void *server, struct MHD_Connection *mhd, const char *path, const char *method,
                                       const char *version, const char *piece, size_t *piece_bytes,
                                       void **request_context);

void connection_on_request_end(void *server, struct MHD_Connection *mhd, void **request_context,
                               enum MHD_RequestTerminationCode how);
