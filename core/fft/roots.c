/* By symmetry every root comes from an angle of `tick` / `order` eighths of a turn, with tick <= order. That angle is
 * a coarse one, tabled to more than double precision, plus a fine one so small that its rounding errors vanish. */
#include "core/fft/roots.h"

#include "core/base/common.h"

#include <assert.h>
#include <math.h>

#define MIN_COARSE_ANGLES 32 /* keeps fine angles under 0.025 */
#define MAX_UNFACTORED_RAMP 4096

struct angle {
    struct complex_number rounded; /* cosine and sine */
    struct complex_number rest;    /* coarse: what rounding dropped; fine: the value less one */
};

struct roots {
    size_t order;
    unsigned fine_bits;
    struct angle *coarse;
    struct angle fine[];
};

static struct angle angle_at(size_t tick, size_t order, bool is_fine)
{
    long double radians = M_PI_4l * (long double)tick / (long double)order;
    long double cosine = cosl(radians), sine = sinl(radians);
    struct complex_number rounded = {(double)cosine, (double)sine};
    struct complex_number base = is_fine ? (struct complex_number){1, 0} : rounded;
    return (struct angle){rounded, {(double)(cosine - base.re), (double)(sine - base.im)}};
}

struct roots *roots_create(struct arena *arena, size_t order)
{
    assert(order > 0);
    unsigned fine_bits = 0;
    while (order >> (fine_bits + 1) >= max_size((size_t)2 << fine_bits, MIN_COARSE_ANGLES))
        fine_bits++;
    size_t fine_count = (size_t)1 << fine_bits, coarse_count = (order >> fine_bits) + 1;
    struct roots *roots = arena_alloc(arena, 1, sizeof *roots + (fine_count + coarse_count) * sizeof(struct angle));
    if (!roots)
        return NULL;
    *roots = (struct roots){.order = order, .fine_bits = fine_bits, .coarse = roots->fine + fine_count};
    for (size_t i = 0; i < fine_count; i++)
        roots->fine[i] = angle_at(i, order, true);
    for (size_t i = 0; i < coarse_count; i++)
        roots->coarse[i] = angle_at(i << fine_bits, order, false);
    return roots;
}

static struct complex_number first_octant(const struct roots *roots, size_t tick)
{
    const struct angle *coarse = &roots->coarse[tick >> roots->fine_bits];
    const struct angle *fine = &roots->fine[tick & (((size_t)1 << roots->fine_bits) - 1)];
    struct complex_number step = complex_product(coarse->rounded, fine->rest);
    return (struct complex_number){coarse->rounded.re + (coarse->rest.re + step.re),
                                   coarse->rounded.im + (coarse->rest.im + step.im)};
}

struct complex_number roots_at(const struct roots *roots, size_t power)
{
    size_t eighth = roots->order, tick = 8 * (power % roots->order);
    bool past_half = tick > 4 * eighth;
    tick = past_half ? 8 * eighth - tick : tick;
    bool past_quarter = tick > 2 * eighth;
    tick = past_quarter ? 4 * eighth - tick : tick;
    bool past_eighth = tick > eighth;
    struct complex_number root = first_octant(roots, past_eighth ? 2 * eighth - tick : tick);
    double cosine = past_eighth ? root.im : root.re, sine = past_eighth ? root.re : root.im;
    return (struct complex_number){past_quarter ? -cosine : cosine, past_half ? sine : 0 - sine};
}

bool ramp_build(struct arena *home, struct ramp *ramp, size_t order, size_t count)
{
    bool factored = count > MAX_UNFACTORED_RAMP;
    size_t fine_count = factored ? RAMP_PERIOD : count, coarse_count = factored ? (count - 1) / RAMP_PERIOD + 1 : 0;
    struct roots *roots = roots_create(home, order);
    ramp->coarse = factored ? arena_alloc(home, coarse_count, sizeof *ramp->coarse) : NULL;
    if (!roots || (factored && !ramp->coarse) || !planes_alloc(home, &ramp->fine, fine_count))
        return false;
    for (size_t k = 0; k < fine_count; k++)
        set_value(ramp->fine, k, roots_at(roots, k));
    for (size_t k = 0; k < coarse_count; k++)
        ramp->coarse[k] = roots_at(roots, k * RAMP_PERIOD);
    arena_free(home, roots);
    return true;
}
