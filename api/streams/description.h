/* The JSON that describes a stream. */
#pragma once

#include "api/streams/contents.h"

/* With the call's warnings. NULL if there is no memory. */
const char *description_text(struct call *call, const struct contents *contents, const struct stream_summary *summary);

/* Only its name and numbers, in `text`, which needs no further memory. */
#define DESCRIPTION_BRIEF_BYTES 256
const char *description_brief(const struct call *call, const struct stream_summary *summary, char *text);

/* Gives the call the warnings of the stream's first write. */
void description_recall_warnings(struct call *call, const struct contents *contents);
