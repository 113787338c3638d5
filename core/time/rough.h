/* Samples that were taken evenly, but whose stamps are rough: rounded, jittered, repeated or in bursts. */
#pragma once

#include "core/base/arena.h"
#include "core/time/grid.h"

/* A skipped stamp or two is a gap. From this many on, they may be a pattern. */
#define ROUGH_MIN_RECURRENCES 3

/* The largest power of ten, up to `coarsest`, of which every distance between the times is a multiple; or 0. */
double rough_resolution(const double *times, size_t count, double coarsest);

/* The largest step of which every such distance is a multiple; or 0. */
double rough_common_step(const double *times, size_t count);

/* Whether the times are a straight line, rounded to `resolution`: their spacings take two neighbouring values, and no
 * time is further than that from the line. Spacings of 1 and 2 could as well be gaps, so those must recur regularly. */
bool rough_is_rounded_line(const double *times, size_t count, double resolution);

/* Each row's place on an even grid. */
struct rough_layout {
    double *slots; /* whole numbers that rise strictly from 0; a number that is left out is a lost sample */
    struct grid grid;
    double rms_misfit, misfit_range; /* of the stamps from their slots, in steps */
    double usual_longest;            /* the spacing that few exceed, in steps */
};

/* Both take at least two times, the last above the first, and allocate `slots`. False if there is no memory.
 * `unbroken` loses no samples. `find` takes them as lost wherever the stamps jump ahead and stay ahead,
 * and wherever a whole packet is missing from a train of equal ones. */
bool rough_layout_unbroken(struct arena *arena, const double *times, size_t count, struct rough_layout *layout);
bool rough_layout_find(struct arena *arena, const double *times, size_t count, struct rough_layout *layout);
