/* A channel's peaks: finding them as the options ask, and writing them into the reply. */
#pragma once

#include "api/routes/analysis.h"
#include "api/routes/spectrum/digest.h"
#include "core/peaks/slow_peaks.h"

/* What the search saw, for the diagnosis. */
struct peak_search {
    struct peak_query query;
    struct peaks peaks; /* as they are listed */
    bool has_outline;   /* not for a signal that comes in pieces; the next two need it */
    struct signal_outline outline;
    struct slow_tone slow_tone;
};

struct peak_query peak_list_query(const struct call *call, const struct analysis *analysis, double gain,
                                  struct rounding rounding);

/* `power` went through `segmenting`. The caller frees the peaks' items. */
bool peak_list_find(struct call *call, const struct analysis *analysis, struct samples samples,
                    const struct digest *digest, const struct segmenting *segmenting, const double *power,
                    struct peak_search *search);

/* Adds `peaks` to a channel's fields. `gain` is the one to convert their powers with. */
bool peak_list_write(struct call *call, const struct scale *scale, const struct segmenting *segmenting, double gain,
                     const struct peaks *peaks, json_t *fields);
