/* Roots of unity for building plans: almost correctly rounded, exact on the axes, and far cheaper than sin and cos. */
#pragma once

#include "core/base/arena.h"
#include "core/fft/kernels/kernels.h"

struct roots;

/* For the `order`th roots. Give it back with arena_free. NULL if there is no memory. */
struct roots *roots_create(struct arena *arena, size_t order);

/* exp(-2 pi i power / order), for any power. */
struct complex_number roots_at(const struct roots *roots, size_t power);

/* Fills `ramp` with the first `count` powers of exp(-2 pi i / order). False if there is no memory. */
bool ramp_build(struct arena *home, struct ramp *ramp, size_t order, size_t count);

static inline struct complex_number complex_product(struct complex_number a, struct complex_number b)
{
    return (struct complex_number){a.re * b.re - a.im * b.im, a.re * b.im + a.im * b.re};
}

static inline struct complex_number value_at(struct const_planes planes, size_t index)
{
    return (struct complex_number){planes.re[index], planes.im[index]};
}

static inline void set_value(struct planes planes, size_t index, struct complex_number value)
{
    planes.re[index] = value.re;
    planes.im[index] = value.im;
}

static inline struct complex_number ramp_at(const struct ramp *ramp, size_t power)
{
    if (!ramp->coarse)
        return value_at(as_const(ramp->fine), power);
    return complex_product(value_at(as_const(ramp->fine), power % RAMP_PERIOD), ramp->coarse[power / RAMP_PERIOD]);
}

/* Allocates both planes. False if there is no memory. */
static inline bool planes_alloc(struct arena *arena, struct planes *planes, size_t count)
{
    *planes = (struct planes){arena_alloc(arena, count, sizeof(double)), arena_alloc(arena, count, sizeof(double))};
    return planes->re && planes->im;
}
