/* Lingering closes. Closing a socket that has unread input resets it, which destroys the reply that is still on its
 * way; and a container's network goes when its process does. Every function is thread-safe. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

#define MAX_LINGERERS 256

/* Each holds a descriptor, so at most `count` linger at once: MAX_LINGERERS or fewer. Call it before any thread starts.
 */
void linger_set_limit(size_t count);

/* Call these just before `socket` is closed. They keep it open, discarding its input, until the client has taken all
 * and closed, or has been still for a second, or for `timeout_s` at most. The second does nothing if all is sent. */
void linger(int socket, double timeout_s);
void linger_if_unsent(int socket, double timeout_s);

/* Call it a few times a second. Returns whether any socket still lingers. */
bool linger_sweep(void);
