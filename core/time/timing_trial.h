/* Whether samples were taken evenly or when their stamps say. The wrong times smear a tone, so it explains less. */
#pragma once

#include "core/base/cpu.h"
#include "core/time/rough.h"

enum timing_verdict {
    VERDICT_NONE, /* there is no tone, or it is too slow to tell */
    VERDICT_EVEN,
    VERDICT_EXACT,
    VERDICT_SURELY_EXACT /* by tones that hold much of the signal, and that even times would ruin */
};

/* Tries one stretch of a few thousand rows. The times need not be in order, and values may be NaN.
 * False if there is no memory. */
bool timing_trial(struct arena *arena, struct timed_values readings, const struct rough_layout *layout,
                  enum cpu_level level, enum timing_verdict *verdict);

/* Whether readings that run smoothly within each burst of stamps often jump from one burst to the next. Time did pass
 * there, then. This needs no tone, and also sees those that are too fast for the layout's grid. */
bool timing_breaks_at_pauses(struct timed_values readings, const struct rough_layout *layout);
