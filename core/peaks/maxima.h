/* The local maxima of a power spectrum, from the highest down.
 *
 * A search mostly ends after a few of many thousands. So bins wait in blocks, each ranked by its highest, and a block
 * is looked into only when its turn comes. */
#pragma once

#include "core/base/arena.h"
#include "core/peaks/significance.h"

/* Which maxima count. Of equal neighbours, the first does. */
struct maxima_query {
    struct powers powers; /* at least two; a maximum must exceed their least_noise */
    bool wraps_around;    /* as a two-sided spectrum does. A one-sided one is mirrored at its ends */
    struct index_range wanted;

    /* Further than this many cycles from DC, those that cannot be significant at `false_alarm` may be left out. */
    double screened_from_cycles, false_alarm;
};

struct maxima {
    struct maxima_query query;
    struct maxima_entry *heap; /* binary, highest first */
    size_t count;
    size_t wanted_count;        /* of the entries: maxima that are wanted, and blocks that may hold some */
    double lowest_wanted_power; /* 0 until it is asked for */
};

/* False if there is no memory. */
bool maxima_open(struct maxima *maxima, struct arena *arena, const struct maxima_query *query);
void maxima_close(struct maxima *maxima, struct arena *arena);

/* The next highest, wanted or not. False once no wanted one is left above `floor_power`, which never falls. */
bool maxima_next(struct maxima *maxima, double floor_power, size_t *index);

static inline bool maxima_is_wanted(const struct maxima *maxima, size_t index)
{
    return index - maxima->query.wanted.first < maxima->query.wanted.count;
}

/* These two look at all the wanted maxima, given out or not. The first is infinite if there is none. */
double maxima_lowest_wanted_power(struct maxima *maxima);
size_t maxima_count_wanted_above(const struct maxima *maxima, double power);

/* No maximum that is left is higher. */
double maxima_ceiling_power(const struct maxima *maxima);
