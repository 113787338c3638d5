/* The output formats, and what they share. Each writes the body, and sets `out->overflowed` if a value is not finite.
 */
#pragma once

#include "api/call.h"
#include "api/encode/buffer.h"
#include "api/result.h"

void write_json(struct call *call, const struct result *result, struct buffer *out);
void write_rows(struct call *call, const struct result *result, struct buffer *out);
void write_csv(struct call *call, const struct result *result, struct buffer *out);
void write_binary(struct call *call, const struct result *result, struct buffer *out);

/* The headers that name the arrays of a binary reply. Call it before the warnings are final. */
void add_binary_headers(struct call *call, const struct result *result, struct api_reply *reply);

/* Adds the buffer's text as a header. */
void add_header(struct api_reply *reply, const char *name, struct buffer *value);
