/* How large a false tone the rounding of the samples can make. */
#pragma once

#include "core/spectrum/stats.h"

/* Amplitudes are in the samples' units. */
struct rounding {
    double amplitude; /* anything smaller is lost in the precision of the samples */
    double fraction;  /* and so is anything under this fraction of the strongest tone */
    double half_step; /* if the samples have few digits, half a unit of the last; else 0 */
};

struct rounding rounding_of(struct samples samples, struct stats stats);

/* The amplitude below which a maximum is rounding noise, beside a tone of amplitude `strongest`, which may be 0. */
double rounding_floor(const struct rounding *rounding, double strongest);
