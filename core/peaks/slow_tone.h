/* A tone of only a few cycles, as on an oscilloscope's screen. The spectrum cannot part it from DC, from its own mirror
 * image or from its harmonics, so it is fitted in time. */
#pragma once

#include "core/peaks/peaks.h"
#include "core/spectrum/outline.h"

/* A slow tone can make a peak this many cycles from DC significant, and there are at most half as many of those. */
#define SLOW_TONE_REACH_CYCLES (OUTLINE_MAX_POINTS / 4.0)

struct slow_tone {
    double cycles;    /* in the whole signal; 0 if there is no such tone */
    double amplitude; /* in the outline's units */
    double share;     /* of the outline's variance, after any trend, that it explains */
    struct significance significance;
    double repeat_noise;   /* if the waveform repeats: the squared amplitude of what does not, in one bin; else 0 */
    double trend_variance; /* of the straight line that is left beside it, or in its place */
    double slowest_share;  /* of the variance, that a sine of under two cycles explains, be it a tone or not */
};

/* With `with_slope`, a line is fitted along with the tone. False if there is no memory. */
bool slow_tone_find(struct arena *arena, enum cpu_level level, const struct signal_outline *outline, bool with_slope,
                    double false_alarm, struct slow_tone *tone);

/* Adds the tone to the peaks of a real signal's single segment, or corrects the peak that it made; and counts the
 * harmonics of a repeating waveform as significant. The list is sorted again, and may have grown by one. */
void slow_tone_mend_peaks(const struct slow_tone *tone, const struct signal_outline *outline,
                          const struct segmenting *segmenting, const struct peak_query *query, struct peaks *peaks);
