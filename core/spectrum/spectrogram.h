/* A spectrum for each segment. */
#pragma once

#include "core/spectrum/scale.h"
#include "core/spectrum/thin.h"

/* Fills values[frames->group_count][bins->group_count]. Frames are thinned as they come, so the working memory is
 * that of one segment. False if there is no memory. */
bool spectrogram_fill(struct arena *arena, struct pipeline *pipeline, struct samples samples, const struct scale *scale,
                      const struct thinning *frames, const struct thinning *bins, double *values);
