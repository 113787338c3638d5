/* The options of a stream's first write. Those that decode a body were used up by it. The others, such as sample_rate
 * or gain, say what the samples mean: they hold for later writes, and are the defaults of reads. */
#pragma once

#include "api/call.h"

/* A copy whose text is in `arena`, which remembers a failed allocation. */
void settled_copy(struct arena *arena, const struct options *options, struct options *copy);

/* Gives the call one of them, unless it has its own. The text is not copied. */
void settled_lend(struct call *call, const struct options *settled, enum option_id id);

/* Fails with stream_conflict if a later write gives the samples another meaning. */
bool settled_check_write(struct call *call, const struct options *settled);

/* Gives a read its defaults. Fails with bad_option if it asks for another decoding. */
bool settled_apply_to_read(struct call *call, const struct options *settled);
