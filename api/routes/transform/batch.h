/* Complex channels in a batch. The decoder gives their parts as real channels, named as a reply names them: "x.re" and
 * "x.im" from JSON, "x_re" and "x_im" from a table, or likewise "magnitude" and "phase". */
#pragma once

#include "api/call.h"
#include "api/signal/signal.h"

/* `joined` is `signal`, with each such pair made one complex channel if `batch` is set and every channel is a part. */
bool batch_join_parts(struct call *call, const struct signal *signal, struct signal *joined);
