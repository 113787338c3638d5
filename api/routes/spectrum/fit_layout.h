/* What the options of /spectrum mean with gaps=fit. Lengths count the steps of an even grid at the sample rate that
 * spans the samples, so with no gaps and no window, the reply is that of window=rectangular. */
#pragma once

#include "api/routes/analysis.h"
#include "core/uneven/fit_spectrum.h"

struct fit_layout {
    /* Its axis is not the grid's. It has the same step but ends with the plan's last bin, and has no bin at its own
     * half rate, so that every bin but 0 Hz is folded. */
    struct analysis analysis;
    struct axis grid_axis;
    struct fit_plan plan;
    struct bands bands;
    double reach_hz; /* how far from 0 the reply's bins and bands go */
};

/* Does no work, and fails if the options cannot be met or ask for too many bins. */
bool fit_layout_read(struct call *call, const struct signal *signal, struct fit_layout *layout);

/* `bin` may lie between two. */
double fit_layout_frequency_hz(const struct fit_layout *layout, double bin);

/* Writes the reply's opening fields. */
void fit_layout_describe(const struct fit_layout *layout, const struct signal *signal, size_t segments_used,
                         double enbw_hz, json_t *fields);
