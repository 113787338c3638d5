/* What /spectrum takes from a channel's samples. All that follows works on this, and so serves long recordings too. */
#pragma once

#include "api/signal/signal.h"
#include "core/peaks/rounding.h"
#include "core/spectrum/segments.h"

#define DIGEST_MAX_PIPELINES 2

struct digest {
    struct stats stats;
    struct rounding rounding;
    double gain;                          /* that the powers were computed with */
    double *powers[DIGEST_MAX_PIPELINES]; /* averaged over each pipeline's segments; the caller may change them */
};

/* Set the first four fields, and leave the last zero. The pipelines' segments are equally long. */
struct digester {
    struct call *call;
    const struct signal *signal;
    struct pipeline *pipelines[DIGEST_MAX_PIPELINES];
    size_t pipeline_count;
    struct digest *digests;
};

/* Valid until the next call; NULL on failure. Ask for each channel once.
 * A held signal is digested a channel at a time, which leaves the channel's last segment in the pipelines. One that
 * comes in pieces is decoded only once, so all of its channels are digested at the first call. */
struct digest *digester_channel(struct digester *digester, size_t channel);
