/* A signal in a few hundred points, from one pass: enough to see its trend, its slowest cycles and where it is loud. */
#pragma once

#include "core/spectrum/stats.h"

#define OUTLINE_MAX_POINTS 256

/* Each point stands for `block` samples; fewer than that are left over at the end. Values are those of the real part,
 * less its mean, times `gain`. */
struct signal_outline {
    size_t count, block;
    size_t sample_count;
    double gain; /* a power of two that brings the samples near 1 */
    double means[OUTLINE_MAX_POINTS];
    double variances[OUTLINE_MAX_POINTS]; /* within each block */
    double variance;                      /* of the whole; 0 for a constant */
};

void outline_draw(enum cpu_level level, struct samples samples, struct stats stats, struct signal_outline *outline);

/* Takes the least-squares line out of `count` values, and returns the variance that its slope held. */
double outline_remove_line(double *values, size_t count);
