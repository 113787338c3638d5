/* How large a false tone the rounding of the samples can make. */
#pragma once

#include "core/spectrum/piece.h"

#define ROUNDING_PROBES 61 /* a prime, so that they seldom keep in step with the signal */

/* Amplitudes are in the samples' units. */
struct rounding {
    double amplitude; /* anything smaller is lost in the precision of the samples */
    double fraction;  /* and so is anything under this fraction of the strongest tone */
    double half_step; /* if the samples have few digits, half a unit of the last; else 0 */
};

struct rounding rounding_of(struct samples samples, struct stats stats);

/* The same for a signal that comes in pieces. It is judged by a few samples, evenly spread. A zeroed struct has none.
 */
struct rounding_probes {
    double values[ROUNDING_PROBES];
    size_t count;
};

void rounding_probe(struct rounding_probes *probes, struct piece piece, size_t signal_length);
struct rounding rounding_of_probes(const struct rounding_probes *probes, size_t signal_length, struct stats stats);

/* The amplitude below which a maximum is rounding noise, beside a tone of amplitude `strongest`, which may be 0. */
double rounding_floor(const struct rounding *rounding, double strongest);
