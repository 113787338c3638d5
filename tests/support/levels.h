/* For loops over the vector levels that this CPU runs, from CPU_PLAIN. */
#pragma once

#include "core/base/cpu.h"

/* CPU_LEVEL_COUNT after the last. */
static inline enum cpu_level next_level(enum cpu_level level)
{
    do
        level++;
    while (level < CPU_LEVEL_COUNT && !cpu_supports(level));
    return level;
}
