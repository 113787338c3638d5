/* What in a signal misleads a plain spectrum, and the options that answer it.
 *
 * Each channel is examined once its peaks are found. All advice is then given at once, so that one round settles it. */
#pragma once

#include "api/routes/spectrum/peak_list.h"
#include "core/diagnosis/burst.h"
#include "core/diagnosis/resonance.h"

#define DIAGNOSIS_KNOWN_TONES 16

/* A channel that shorter segments may show more of. */
struct suspect {
    const struct channel *channel; /* NULL if there is none */
    struct peak_query query;
    struct burst burst;                     /* if its count is not 0 */
    struct resonance resonance;             /* otherwise */
    double known_hz[DIAGNOSIS_KNOWN_TONES]; /* the steady tones that it shows already */
    size_t known_count;
};

/* Set the first two fields, and leave the rest zero. */
struct diagnosis {
    struct call *call;
    const struct signal *signal;

    const struct channel *trending; /* the channel that a trend rules most, or NULL */
    double trend_share;
    const struct channel *too_slow;   /* one that is mostly a drift or a cycle or so, and has no tone; or NULL */
    const struct channel *misleading; /* one that lists noise ahead of any significant peak, or NULL */
    bool lists_noise;                 /* any channel does, wherever in its list */
    double least_segment;             /* that keeps every steady tone that is listed */
    struct suspect suspect;
};

bool diagnosis_examine(struct diagnosis *diagnosis, const struct analysis *analysis, size_t channel,
                       const struct peak_search *search);

/* For gaps=fit, which has no window to hide a burst and takes no advice on segments. */
void diagnosis_examine_uneven(struct diagnosis *diagnosis, size_t channel, const struct peaks *peaks);

/* Warns, or with `auto` chooses; and then returns false, to start the request again. */
bool diagnosis_advise(const struct diagnosis *diagnosis, const struct analysis *analysis);
