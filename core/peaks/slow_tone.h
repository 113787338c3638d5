/* A tone of only a few cycles, as on an oscilloscope's screen. The spectrum cannot part it from DC, from its own mirror
 * image or from its harmonics, so it is fitted in time. */
#pragma once

#include "core/peaks/significance.h"
#include "core/spectrum/outline.h"

#define NEARLY_A_SINE 0.9 /* of the variance: a square wave's fundamental has 0.81 */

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
