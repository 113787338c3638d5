/* What /spectrum and /spectrogram share: their options, checked against each other and against the signal. */
#pragma once

#include "api/routes/routes.h"
#include "core/spectrum/bands.h"
#include "core/spectrum/scale.h"
#include "core/spectrum/thin.h"

#define WINDOW_NAME_BYTES 48

struct analysis {
    struct window_shape window;
    char window_name[WINDOW_NAME_BYTES]; /* as the reply spells it */
    size_t segment_length;
    struct segmenting segmenting; /* its window is NULL until analysis_start */
    struct scale scale;
    struct shaper shaper;  /* only its shaping is set until analysis_start */
    double min_hz, max_hz; /* infinite if not given */
    struct thinning bins;  /* those of the reply */
};

/* Does no work, and fails if the options cannot be met or ask for too much. */
bool analysis_plan(struct call *call, const struct signal *signal, size_t default_segment, struct analysis *analysis);

/* Its steps, for a route that lays out its bins in another way. */
bool analysis_read(struct call *call, const struct signal *signal, struct analysis *analysis);
bool analysis_plan_segments(struct call *call, size_t samples, size_t default_segment, struct analysis *analysis);
bool analysis_plan_axis(struct call *call, const struct signal *signal, struct analysis *analysis);
bool analysis_plan_bins(struct call *call, const struct signal *signal, struct analysis *analysis);
void analysis_warn_of_unused(struct call *call, size_t samples, const struct analysis *analysis);

/* Write the reply's opening fields: just the signal's length and rate, or those and the analysis. */
void analysis_describe_signal(json_t *fields, const struct signal *signal);
void analysis_describe(json_t *fields, const struct signal *signal, const struct analysis *analysis);

/* Call with the result's bin and frame counts set. Checks that the reply fits beside `work_bytes` and the pipeline,
 * opens that, and writes the result's opening fields and its channels' names. */
bool analysis_start(struct call *call, const struct signal *signal, struct analysis *analysis, size_t work_bytes,
                    struct pipeline *pipeline, struct result *result);

/* The centre of each group of bins, which the caller may still change. */
double *analysis_frequencies(struct call *call, const struct analysis *analysis);

struct samples analysis_samples(const struct signal *signal, size_t channel);

/* Adds `stats` and `filled` to a channel's fields. Give the statistics of its `re`, before any gain. */
void analysis_describe_input(const struct call *call, json_t *fields, const struct channel *channel,
                             struct stats stats);

/* Fails unless the samples are on an even grid. `user` is what needs them so. */
bool analysis_need_even(struct call *call, const struct signal *signal, const char *user);

/* Read the `window` and `bands` options. Without that option, there are no bands. */
bool analysis_read_window(struct call *call, struct analysis *analysis);
bool analysis_read_bands(struct call *call, const struct analysis *analysis, struct bands *bands);
