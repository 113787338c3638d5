/* A request body as it arrives. Memory is taken as bytes come, and never waited for, so that uploads which stall can
 * neither starve others nor deadlock. A zeroed struct is an empty upload. */
#pragma once

#include "core/base/arena.h"

#define UPLOAD_LENGTH_UNKNOWN ((size_t)-1)

struct upload {
    char *bytes;
    size_t length, capacity;
    size_t promised_bytes; /* reserved ahead of arrival, on the word of Content-Length */
};

/* `declared_bytes` is the whole body's length, or UPLOAD_LENGTH_UNKNOWN. False, with the arena's `refused_bytes` set,
 * if there is no room. */
bool upload_append(struct upload *upload, struct arena *arena, size_t declared_bytes, const char *piece, size_t bytes);

/* The body, padded as api_handle needs. */
const char *upload_finish(struct upload *upload);

/* Frees the body, and leaves an empty upload. */
void upload_release(struct upload *upload, struct arena *arena);
