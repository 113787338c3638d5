/* Tells a maximum that is a tone from one that stronger tones leak into the spectrum. */
#pragma once

#include "core/peaks/tone_set.h"

/* Whether the `stronger` tones could have caused the maximum at `bin`. */
bool leakage_explains(struct tone_set *stronger, ptrdiff_t bin);
