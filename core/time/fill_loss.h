/* How much a tone is lowered when readings are joined by straight lines, or their gaps filled with zeros. */
#pragma once

#include "core/base/arena.h"
#include "core/base/cpu.h"
#include "core/time/grid.h"

struct fill_loss_query {
    struct grid grid;
    struct timed_values readings; /* before they were put on the grid */
    const double *filled;         /* the grid's points, as they will be analysed */
    bool has_zeros;               /* in the gaps */
    bool is_tapered;              /* the analysis weighs the middle most, as one Hann window does */
    double negligible;            /* a loss that is not worth looking for */
    enum cpu_level level;
};

/* That of the tone that suffers most, among the highest and the clear ones. All are 0 if there is none. */
struct fill_loss {
    double share;     /* of its amplitude */
    double frequency; /* in cycles per step */
    bool would_spline_mend;
};

/* False if there is no memory. */
bool fill_loss_find(struct arena *arena, const struct fill_loss_query *query, struct fill_loss *loss);
