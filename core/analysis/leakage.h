/* Tells a maximum that is a tone from one that stronger tones leak into the spectrum. */
#pragma once

#include "core/analysis/tone.h"

/* The tones found so far, strongest first. A tree over the frequency axis holds the strongest in each stretch of 1,
 * 2, 4, … cycles per segment, so the few that matter at any bin are found in logarithmic time. */
struct leakage {
    const struct terrain *terrain;
    struct arena *arena;
    struct tone *tones;
    size_t tone_count, tone_capacity;
    uint32_t *cells; /* level after level; an index into `tones` plus 1, or 0 */
    size_t leaf_count;
};

/* These two return false if there is no memory. */
bool leakage_open(struct leakage *leakage, struct arena *arena, const struct terrain *terrain);
bool leakage_add(struct leakage *leakage, struct tone tone);

void leakage_close(struct leakage *leakage);

/* Whether the tones added so far could have caused the maximum at `bin`. */
bool leakage_explains(const struct leakage *leakage, ptrdiff_t bin);
