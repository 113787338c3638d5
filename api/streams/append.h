/* Adding a post to a stream's tapes. */
#pragma once

#include "api/streams/post.h"
#include "api/streams/store.h"

/* For the thread whose turn it is. `contents` are the stream's, or will replace them. The post's samples and times
 * are used up. On failure nothing has changed. `*has_changed` stays false for a post that only repeats earlier ones. */
bool append_post(struct call *call, struct stream *stream, struct contents *contents, struct post *post,
                 bool *has_changed);

/* How many samples of each channel the post holds; those of its first clock, if they differ. */
size_t append_count(const struct post *post);

/* The time of arrival, in seconds. It never goes back, and starts from the calendar's time. */
double append_arrival_s(void);
