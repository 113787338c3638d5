/* From a channel's powers to the `values` and `phase` of a spectrum's reply, thinned as it asks. */
#pragma once

#include "api/routes/analysis.h"

struct bin_values {
    double *power;           /* not folded; it is used up */
    const double *phase_rad; /* or NULL */
    const struct segmenting *segmenting;
    double gain; /* to convert the powers with */
};

/* The bin that each value of the reply stands for: the centre of its group. NULL if there is no memory. */
double *values_label_bins(struct call *call, const struct analysis *analysis);

/* Channels share one axis, but a lone one can label each value with its own bin: it gives those as `kept_bins`, which
 * is otherwise NULL. */
bool values_add(struct call *call, const struct analysis *analysis, const struct bin_values *bins,
                struct result_channel *channel, double *kept_bins);
