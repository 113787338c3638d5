/* The headers that carry what a reply's body has no place for. */
#pragma once

#include "api/call.h"
#include "api/encode/buffer.h"

/* Proxies and clients refuse headers much longer than this. */
#define MAX_HEADER_BYTES 4096

/* Adds the buffer's text as a header. */
void headers_add(struct api_reply *reply, const char *name, struct buffer *value);

/* The codes of the call's warnings, and what `auto` chose, if there are any. */
void headers_add_notes(struct call *call, struct api_reply *reply);

/* Adds text of the user's to a header's value. */
void headers_percent_encode(struct buffer *value, const char *text);
