/* What is left of uneven samples as tones are taken out of them, and a model of it as noise.
 *
 * Gaps copy whatever is slow to other frequencies, where it passes for tones. So the noise is modelled as white noise
 * on a random walk. A Kalman filter then predicts each sample from those before it, across gaps too, and its errors
 * are about white: they hold nothing slow that gaps could copy, but they still hold every tone. */
#pragma once

#include "core/uneven/loops.h"
#include "core/uneven/samples.h"

#define RESIDUAL_MAX_PARTS 2

/* Turns any column of `count` values into the filter's errors, each divided by its standard deviation. */
struct whitener {
    const double *scale;
    const double *follow; /* the share of each error that the prediction takes up; NULL for white noise */
};

struct residual {
    const struct uneven_loops *loops;
    size_t count;
    double *time; /* in spans from the middle, so from -1/2 to 1/2: frequencies are in cycles per span */
    double *root_weight;
    size_t part_count;                 /* 2 if complex */
    double *parts[RESIDUAL_MAX_PARTS]; /* real, imaginary */
    bool has_trend;                    /* a line is fitted even where the noise is white */

    struct whitener white; /* just the weights */
    struct whitener noise; /* from residual_model_noise */
    double *filter_room;
};

/* Starts from the samples times `gain`, with white noise. Their span is not 0. False if there is no memory. */
bool residual_open(struct residual *residual, struct arena *arena, const struct uneven_samples *samples, double gain,
                   bool has_trend, enum cpu_level level);
void residual_close(struct residual *residual, struct arena *arena);
size_t residual_bytes(size_t count, bool is_complex);

/* Sets `noise` to the likeliest mixture of white noise and random walk. */
void residual_model_noise(struct residual *residual);

/* Whether a line is fitted beside the constant. Under a random walk it always is, as a trend would not be whitened. */
static inline bool residual_fits_line(const struct residual *residual, const struct whitener *whitener)
{
    return residual->has_trend || whitener->follow;
}

/* Takes out the constant, and any line, that fit best under `whitener`. */
void residual_remove_baseline(struct residual *residual, const struct whitener *whitener);

/* Whitens one part into `out`. */
void residual_whiten(const struct residual *residual, const struct whitener *whitener, size_t part, double *out);

/* The next whitened value of a column. `prediction` is the column's own, and starts at 0. */
static inline double whitener_next(const struct whitener *whitener, size_t i, double value, double *prediction)
{
    double error = value - *prediction;
    if (whitener->follow)
        *prediction += whitener->follow[i] * error;
    return error * whitener->scale[i];
}
