/* A spectrum for each segment. */
#pragma once

#include "core/measure/shaping.h"
#include "core/spectrum/piece.h"
#include "core/spectrum/scale.h"
#include "core/spectrum/thin.h"

#include <stdatomic.h>

/* One channel's. Frames are thinned as they come, so the working memory is that of one segment. Channels may share all
 * but `values`. */
struct spectrogram {
    struct pipeline *pipeline;
    const struct scale *scale;
    const struct thinning *frames, *bins;
    double *power;  /* room for each bin of the axis */
    double *values; /* [frames->group_count][bins->group_count] */

    const struct shaper *shaper; /* or NULL */

    size_t next_segment;         /* 0 at first */
    atomic_size_t swamped_count; /* frames that are mostly integrated noise (swamping.h); 0 at first */
};

/* Takes the segments that end in this piece. After the last piece, `values` is complete. */
void spectrogram_add(struct spectrogram *spectrogram, struct piece piece);
