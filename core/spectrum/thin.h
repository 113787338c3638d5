/* Thinning for charts: a run of bins or frames is cut into groups, and each keeps its largest value. */
#pragma once

#include "core/spectrum/axis.h"
#include "core/spectrum/loops.h"

#include <stdint.h>

struct thinning {
    struct index_range whole;
    size_t group_count; /* from 1 to whole.count, which thins nothing */
};

/* Groups differ in size by at most one. */
static inline struct index_range thin_group(const struct thinning *thinning, size_t group)
{
    if (thinning->group_count == thinning->whole.count)
        return (struct index_range){thinning->whole.first + group, 1};
    size_t first = (uint64_t)group * thinning->whole.count / thinning->group_count;
    size_t end = (uint64_t)(group + 1) * thinning->whole.count / thinning->group_count;
    return (struct index_range){thinning->whole.first + first, end - first};
}

/* The group that holds `index`. */
static inline size_t thin_group_of(const struct thinning *thinning, size_t index)
{
    return ((uint64_t)(index - thinning->whole.first + 1) * thinning->group_count - 1) / thinning->whole.count;
}

static inline double thin_centre(const struct thinning *thinning, size_t group)
{
    struct index_range range = thin_group(thinning, group);
    return (double)range.first + (double)(range.count - 1) / 2;
}

/* The index of the group's largest value; the first, if there are several. */
static inline size_t thin_largest(enum cpu_level level, const struct thinning *thinning, size_t group,
                                  const double *values)
{
    struct index_range range = thin_group(thinning, group);
    return range.first + (range.count > 1 ? loops_for(level)->find_largest(values + range.first, range.count) : 0);
}
