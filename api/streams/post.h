/* A write's body, decoded and matched with the stream that it is for. */
#pragma once

#include "api/streams/contents.h"

struct post {
    struct recording recording;
    /* For each of the stream's channels and clocks, the post's own. NULL where it has no readings for one. */
    struct recorded_channel **channels;
    struct clock **clocks;
};

/* `contents` is NULL for a write that starts a stream. Otherwise, a post that disagrees with it is a stream_conflict.
 */
bool post_decode(struct call *call, const struct contents *contents, struct post *post);
