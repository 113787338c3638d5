/* A short event that outweighs the rest of a signal: a knock, a note, a glitch. A window may all but erase it, and over
 * the whole signal its tone is spread across many bins. */
#pragma once

#include "core/spectrum/outline.h"

#include <stdbool.h>

struct burst {
    size_t first, count; /* in samples */
    double share;        /* of the signal's activity that it holds beyond the usual */
};

/* False if the signal has none. */
bool burst_find(enum cpu_level level, const struct signal_outline *outline, struct burst *burst);
