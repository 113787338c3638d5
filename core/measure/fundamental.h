/* The fundamental that a list of tones are harmonics of. Frequencies are in cycles per record. */
#pragma once

#include <stddef.h>

#define FUNDAMENTAL_MAX_PARTIALS 48

/* With fewer cycles than this nothing is seen to repeat. A little under 2, so that two nominal cycles pass. */
#define FUNDAMENTAL_MIN_CYCLES 1.9

struct partial {
    double cycles, amplitude;
    double spread; /* in cycles, if it stands for a cluster of maxima */
};

/* Strongest first; of about equally strong ones, as a train of pulses has, the lowest first. */
struct partials {
    struct partial items[FUNDAMENTAL_MAX_PARTIALS];
    size_t count;
};

struct fundamental {
    double cycles;          /* 0 if there is none */
    size_t strongest_order; /* of the strongest partial that belongs to it */
};

/* Puts a partial in its place, unless the list is full of stronger ones. */
void fundamental_add_partial(struct partials *partials, struct partial partial);

/* The strongest partial, or a whole fraction of it if other partials call for a longer period. `rate_cycles` is the
 * sample rate, at which partials may have been folded. */
struct fundamental fundamental_of(const struct partials *partials, double rate_cycles);

/* The same, within a tenth of a nominal frequency. */
struct fundamental fundamental_near(const struct partials *maxima, double nominal_cycles);
