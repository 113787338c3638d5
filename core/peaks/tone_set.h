/* The tones found so far, indexed so that the few that matter at any bin are found in logarithmic time.
 *
 * A binary tree covers the frequency axis. Each cell remembers its strongest tone and its outermost two. A bin hears
 * from the cells beside it on every level: all the tones close by, and fewer the farther away they are. */
#pragma once

#include "core/peaks/tone.h"

#define TONE_SET_MAX_LEVELS 32
#define TONE_SET_ALWAYS_HEARD 12 /* this many of the strongest count everywhere */

struct tone_set {
    const struct terrain *terrain;
    struct arena *arena;
    struct tone_entry {
        struct tone tone;
        size_t last_query; /* keeps a query from listing it twice */
    } * entries;
    size_t count, capacity;
    struct tone_cell *cells; /* level after level; NULL while all tones are always heard */
    size_t leaf_count;
    size_t query_count;
};

struct neighbours {
    const struct tone *tones[TONE_SET_ALWAYS_HEARD + TONE_SET_MAX_LEVELS * 3 * 3]; /* three tones of three cells */
    size_t count;
};

void tone_set_open(struct tone_set *set, struct arena *arena, const struct terrain *terrain);

/* False if there is no memory. Tones must be added strongest first. */
bool tone_set_add(struct tone_set *set, struct tone tone);

void tone_set_close(struct tone_set *set);

/* Valid until the next tone is added. */
void tone_set_neighbours(struct tone_set *set, ptrdiff_t bin, struct neighbours *neighbours);
