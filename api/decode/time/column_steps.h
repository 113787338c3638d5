/* How a column moves from row to row, which tells time and row counters from measurements. */
#pragma once

#include "api/decode/table/table.h"

#define MIN_EVEN_ROWS 3 /* any two values are evenly spaced */

struct column_trend {
    size_t rises, falls, stays; /* counted only until it has both risen and fallen */
};

struct column_trend column_trend_of(const struct column *column);

/* It moves, and only one way. */
bool column_is_monotonic(const struct column *column);

/* Every row has a value, above the one before. */
bool column_rises_strictly(const struct column *column);

/* Most of its steps are alike, and not 0. The others may be anything, such as the fall of a clock that wraps. */
bool column_mostly_steps_evenly(const struct column *column);

/* It rises in steps that are mostly alike, which leaves room for jitter and dropouts. Epochs may fall instead. */
bool column_runs_evenly(const struct column *column);

/* It is long, and climbs at a steady pace, though single steps may differ or be 0, as those of a rough clock do. */
bool column_climbs_steadily(const struct column *column);

/* Whole numbers, each one more than the last. */
bool column_counts_rows(const struct column *column);
