/* Pairing the channels and clocks of a decoded post with those of its stream. */
#pragma once

#include "api/streams/post.h"

#define UNNAMED_PREFIX "column " /* in a header that we supply, where a bare position would read as a number */

/* Sets the post's lists. Fails with stream_conflict if it disagrees with the stream. */
bool match_post(struct call *call, const struct contents *contents, struct post *post);

/* Sets the lists of a post that starts a stream. */
bool match_itself(struct call *call, struct post *post);

/* Whether a matched post skipped one of the stream's channels. A wrong separator does that, since it turns numbers
 * into text: "5;2" in "1,5;2,5;3". */
bool match_skips_channel(const struct contents *contents, const struct post *post);

/* The decoder calls a column that has no name by its position. */
bool match_is_position(const char *name);

bool match_has_no_names(const struct recording *recording);
