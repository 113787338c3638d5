/* What a slow tone changes in a list of peaks. */
#pragma once

#include "core/peaks/peaks.h"
#include "core/peaks/slow_tone.h"

/* A slow tone can make a peak this many cycles from DC significant, and there are at most half as many of those. */
#define SLOW_TONE_REACH_CYCLES (OUTLINE_MAX_POINTS / 4.0)

/* Adds the tone to the peaks of a real signal's single segment, or corrects the peak that it made; and counts the
 * harmonics of a repeating waveform as significant. The list is sorted again, and may have grown by one. */
void slow_peaks_mend(const struct slow_tone *tone, const struct signal_outline *outline,
                     const struct segmenting *segmenting, const struct peak_query *query, struct peaks *peaks);
