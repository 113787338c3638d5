/* Gives /spectrum each channel's digest and peaks in turn. While other workers are idle, it finds those of several
 * channels ahead at once (core/base/sharing.h), with the same results. */
#pragma once

#include "api/routes/spectrum/peak_list.h"

/* Set the first two fields, and leave the rest zero. */
struct lookahead {
    struct digester *digester;
    const struct analysis *analysis;
    struct findings *ahead; /* NULL until help is first at hand */
};

/* The digest is valid until the next call; NULL on failure. Ask for each channel once, in order, and free the items of
 * its peaks. */
struct digest *lookahead_channel(struct lookahead *lookahead, size_t channel, struct peak_search *search);
