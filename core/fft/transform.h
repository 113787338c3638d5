/* Forward complex transforms: the methods that plans are made of. Each `create` returns NULL if there is no memory. */
#pragma once

#include "core/base/arena.h"
#include "core/base/common.h"
#include "core/fft/factoring.h"

/* The first member of each method's own struct. */
struct transform {
    size_t n;
    size_t scratch_count;
    void (*run)(const struct transform *transform, struct const_planes in, struct planes out, double *scratch);
};

/* For powers of two, in plain C. `out` may be `in`. */
const struct transform *radix2_create(struct arena *home, size_t n);

/* The defining sum, for a few points. */
const struct transform *direct_create(struct arena *home, size_t n);

/* For the length of `factoring`, on its vector kernels. `out` may overlap `in`. */
const struct transform *mixed_radix_create(struct arena *home, const struct factoring *factoring,
                                           enum leaf_input input);

/* The same for a short factoring, which mixed_radix_create passes on to it. */
const struct transform *short_create(struct arena *home, const struct factoring *factoring, enum leaf_input input);

/* The twiddles of a short kernel, times `factor`. False if there is no memory. */
bool short_build_twiddles(struct arena *home, const struct factoring *factoring, enum leaf_input input, double factor,
                          struct planes *twiddles);

/* For any length. It writes only the first `out_count` bins, and takes a NULL `in.im` for zeros. */
const struct transform *bluestein_create(struct arena *home, size_t n, size_t out_count, enum cpu_level level);

/* The doubles that a plane of `count` values takes in scratch. The next one then starts aligned, and in other cache
 * sets than this one. */
static inline size_t plane_room(size_t count)
{
    const size_t line = ARENA_ALIGNMENT / sizeof(double), stagger_lines = 5;
    return round_up(count, line) + stagger_lines * line;
}

/* Cuts two planes off the front of `*scratch`. */
static inline struct planes take_planes(double **scratch, size_t count)
{
    struct planes planes = {*scratch, *scratch + plane_room(count)};
    *scratch += 2 * plane_room(count);
    return planes;
}

/* Swapping the parts is conjugation times i, so a forward transform between two swaps is an inverse one. */
static inline struct planes swapped(struct planes planes)
{
    return (struct planes){planes.im, planes.re};
}
