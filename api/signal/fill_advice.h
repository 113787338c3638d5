/* What is said about filling and interpolating: how much was invented, what that does to the peaks, and what to try. */
#pragma once

#include "api/signal/recording.h"
#include "core/time/grid.h"

/* A channel that had to be changed to fit a grid. */
struct placement {
    const struct recorded_channel *channel;
    struct grid grid;
    struct timed_values readings;
    bool is_jittery;      /* so it was interpolated throughout */
    size_t missing_count; /* of the points */
    const double *points; /* filled */
};

/* What has been said so far of one recording. Zeroed at first. */
struct fill_report {
    bool has_told_of_jitter, has_advised;
};

/* Warns, with advice if a clear tone is lowered. False on failure, or if `auto` starts again with that advice. */
bool fill_advice_note(struct call *call, struct fill_report *report, const struct placement *placement);
