/* Readings that are not what they seem: marks for no reading, counters, and angles that wrap. A NaN is a missing value.
 */
#pragma once

#include "core/base/cpu.h"

#include <stdbool.h>
#include <stddef.h>

struct readings {
    const double *values; /* at least one is a number */
    size_t count;
    const double *times; /* rising; NULL if they are one step apart */
    double min, max;
};

struct readings readings_of(enum cpu_level level, const double *values, size_t count, bool has_gaps,
                            const double *times);

#define MAX_MARKS 6

/* Numbers that loggers write for no reading, such as -999, which lie far from all the other values. */
struct marks {
    double values[MAX_MARKS];
    size_t count;
    size_t reading_count; /* how many readings are one of them */
};

struct marks readings_find_marks(const struct readings *readings);

/* What shows that a total only ever rises, at a changing pace. */
enum counter_evidence {
    COUNTER_NONE,
    COUNTER_RISES, /* so may a trend; or it falls back at even intervals, as an oscillator does */
    COUNTER_RESETS /* it falls back to about zero, and not regularly */
};

enum counter_evidence readings_find_counter(const struct readings *readings);

/* Whether they jump from one end of a `turn` to the other, and without those jumps are smooth. */
bool readings_wrap_at(const struct readings *readings, double turn);
