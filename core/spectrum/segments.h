/* The pipeline that every spectrum goes through: cut a segment, detrend, window, pad, transform, square.
 *
 * A "power" in core/spectrum is the bare |X[k]|^2 of samples that were multiplied by a gain (stats_safe_gain), in the
 * order of the axis. scale.h turns it into the user's units. */
#pragma once

#include "core/spectrum/axis.h"
#include "core/spectrum/stats.h"
#include "core/spectrum/window.h"

enum detrend {
    DETREND_MEAN,
    DETREND_LINEAR,
    DETREND_NONE
};

struct segmenting {
    const struct window *window; /* as long as a segment, with a positive sum */
    size_t hop, count;
    enum detrend detrend;
    struct axis axis; /* nfft is at least the segment's length */
    enum cpu_level level;
    double time_constant_s; /* for AVERAGE_EXPONENTIAL (welch.h) */
};

/* The plan and buffers for one segment at a time. */
struct pipeline {
    struct segmenting segmenting;
    const struct fft_plan *plan;
    double *in_re, *in_im, *out_re, *out_im, *scratch;
};

/* False if there is no memory. */
bool pipeline_open(struct pipeline *pipeline, struct arena *arena, const struct segmenting *segmenting);

/* One with the same plan, and buffers of its own. */
bool pipeline_open_twin(struct pipeline *twin, struct arena *arena, const struct pipeline *pipeline);

/* Gives the buffers back early. */
void pipeline_close(struct pipeline *pipeline, struct arena *arena);

/* About how much memory an open pipeline holds at least. */
size_t pipeline_bytes(const struct axis *axis);

/* The samples of segment `index`. */
struct samples segment_at(const struct segmenting *segmenting, struct samples samples, size_t index);

/* Adds the segment's power to each bin of `power`. */
void pipeline_add_power(struct pipeline *pipeline, struct samples segment, double gain, double *power);

/* The same, in place of what `power` held. */
void pipeline_set_power(struct pipeline *pipeline, struct samples segment, double gain, double *power);

/* The phase of each bin of the segment that went through last. False if there is no memory. */
bool pipeline_phase(const struct pipeline *pipeline, struct arena *arena, double *phase_rad);
