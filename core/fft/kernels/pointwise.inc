/* The sweeps around a transform. Their plain twins, in core/fft/real.c and bluestein.c, explain the mathematics. */
#pragma once

#include "core/fft/kernels/vector.inc"

INLINE struct cvec load_ramp(struct ramp ramp, size_t power)
{
    if (!ramp.coarse)
        return load_planes(as_const(ramp.fine), power);
    return product(load_planes(as_const(ramp.fine), power % RAMP_PERIOD),
                   splat_complex(ramp.coarse[power / RAMP_PERIOD]));
}

/* Lane 0 of `edge`, then the other lanes of `body` backwards. Mirror images lie one place off the vector grid; this
 * shifts them in registers, as loads and stores that straddle cache lines cost more. */
INLINE struct cvec mirror(struct cvec body, struct cvec edge)
{
    return (struct cvec){SHUFFLE(body.re, edge.re, MIRRORED_LANES), SHUFFLE(body.im, edge.im, MIRRORED_LANES)};
}

INLINE size_t untangle_steps(struct planes bins, size_t half_length, struct ramp roots)
{
    struct cvec above = {{0}, {0}}, pending = above;
    size_t k = 0;
    for (; 2 * (k + LANES) <= half_length; k += LANES) {
        struct cvec upper = load_planes(as_const(bins), half_length - k - LANES);
        struct cvec a = scale(load_planes(as_const(bins), k), 0.5), b = scale(mirror(upper, above), 0.5);
        struct cvec even = {a.re + b.re, a.im - b.im};
        struct cvec odd = product((struct cvec){a.im + b.im, b.re - a.re}, load_ramp(roots, k));
        struct cvec mirrored = {even.re - odd.re, odd.im - even.im};
        store_planes(bins, k, add(even, odd));
        if (k > 0)
            store_planes(bins, half_length - k, mirror(pending, mirrored));
        above = upper;
        pending = mirrored;
    }
    if (k > 0)
        store_planes(bins, half_length - k, mirror(pending, above));
    return k;
}

/* Leaves bin 0 undefined. Each kind of ramp gets a loop of its own. */
static size_t untangle(struct planes bins, size_t half_length, const struct ramp *ramp)
{
    return ramp->coarse ? untangle_steps(bins, half_length, *ramp)
                        : untangle_steps(bins, half_length, (struct ramp){.fine = ramp->fine});
}

static size_t fold(struct const_planes bins, size_t n, double *out)
{
    size_t k = 1;
    for (; 2 * (k + LANES - 1) < n; k += LANES) {
        struct cvec x = load_planes(bins, k);
        vec sum = x.re + x.im;
        store(out + k, x.re - x.im);
        store(out + n - (k + LANES - 1), SHUFFLE(sum, sum, REVERSED_LANES));
    }
    return k;
}

static size_t modulate(const struct modulation *modulation, size_t count)
{
    const struct modulation job = *modulation;
    const struct ramp ramp = *job.ramp;
    size_t k = 0;
    for (; k + LANES <= count; k += LANES) {
        struct cvec x = {load(job.in.re + k), job.in.im ? load(job.in.im + k) : splat(0)};
        struct cvec turn = load_ramp(ramp, k);
        if (job.conjugates_ramp)
            turn.im = -turn.im;
        x = product(x, product(load_planes(job.chirp, k), turn));
        store_planes(job.out, k, job.adds_to_out ? add(load_planes(as_const(job.out), k), x) : x);
    }
    return k;
}

static size_t multiply(struct planes values, struct const_planes factors, size_t count)
{
    size_t k = 0;
    for (; k + LANES <= count; k += LANES)
        store_planes(values, k, product(load_planes(as_const(values), k), load_planes(factors, k)));
    return k;
}
