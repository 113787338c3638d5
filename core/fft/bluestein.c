/* Any length, as a convolution (Bluestein). With the chirp c[k] = exp(-pi i k^2 / n), the transform of x is c times
 * the convolution of x * c with the conjugate chirp.
 *
 * That convolution needs twice as many frequencies as there are points. We take them in two halves, a quarter of a bin
 * above and below those of a transform of `padded` >= n points. The chirp is even, so both halves have the same
 * filter, in opposite orders. Plan and scratch are then half the size that one long transform would need. */
#include "core/fft/roots.h"
#include "core/fft/transform.h"

#include <string.h>

struct bluestein {
    struct transform base;
    size_t out_count;
    const struct kernels *kernels;
    const struct transform *padded;
    struct planes chirp, filter;
    struct ramp quarter_bin; /* multiplying by it shifts a spectrum by a quarter of a bin */
};

static void modulate(const struct kernels *kernels, const struct modulation *job, size_t count)
{
    for (size_t k = kernels ? kernels->modulate(job, count) : 0; k < count; k++) {
        struct complex_number x = {job->in.re[k], job->in.im ? job->in.im[k] : 0}, turn = ramp_at(job->ramp, k);
        if (job->conjugates_ramp)
            turn.im = -turn.im;
        x = complex_product(x, complex_product(value_at(job->chirp, k), turn));
        if (job->adds_to_out)
            x = (struct complex_number){job->out.re[k] + x.re, job->out.im[k] + x.im};
        set_value(job->out, k, x);
    }
}

static void multiply(const struct kernels *kernels, struct planes values, struct const_planes factors, size_t count)
{
    for (size_t k = kernels ? kernels->multiply(values, factors, count) : 0; k < count; k++)
        set_value(values, k, complex_product(value_at(as_const(values), k), value_at(factors, k)));
}

/* The half above the bins sets `out`. The half below adds to it, with the ramp and both transforms reversed. */
static void convolve_half(const struct bluestein *self, bool below, struct const_planes in, struct planes out,
                          double *scratch)
{
    const struct transform *padded = self->padded;
    size_t n = self->base.n;
    struct planes work = take_planes(&scratch, padded->n);
    struct planes there = below ? swapped(work) : work, back = swapped(there);
    struct modulation job = {
        .in = in, .chirp = as_const(self->chirp), .ramp = &self->quarter_bin, .conjugates_ramp = below, .out = work};
    modulate(self->kernels, &job, n);
    memset(work.re + n, 0, (padded->n - n) * sizeof(double));
    memset(work.im + n, 0, (padded->n - n) * sizeof(double));

    padded->run(padded, as_const(there), there, scratch);
    multiply(self->kernels, work, as_const(self->filter), padded->n);
    padded->run(padded, as_const(back), back, scratch);

    job.in = as_const(work);
    job.conjugates_ramp = !below;
    job.adds_to_out = below;
    job.out = out;
    modulate(self->kernels, &job, self->out_count);
}

static void run(const struct transform *transform, struct const_planes in, struct planes out, double *scratch)
{
    const struct bluestein *self = (const struct bluestein *)transform;
    convolve_half(self, false, in, out, scratch);
    convolve_half(self, true, in, out, scratch);
}

/* The shortest length from `n` up that is a power of two times 1, 3, 5, 7 or 9. More odd factors would save little
 * time, and cost accuracy. */
static size_t padded_length(size_t n)
{
    static const size_t eighths[] = {8, 9, 10, 12, 14, 16};
    size_t eighth = max_size(floor_power_of_two(n) / 8, 1), choice = 0;
    while (eighths[choice] * eighth < n)
        choice++;
    return eighths[choice] * eighth;
}

static const struct transform *create_padded(struct arena *home, size_t n, enum cpu_level level)
{
    struct factoring factoring;
    if (factoring_choose(&factoring, padded_length(n), level))
        return mixed_radix_create(home, &factoring, LEAF_PLANES);
    return radix2_create(home, floor_power_of_two(2 * n - 1));
}

static bool build_chirp(struct arena *home, struct bluestein *self)
{
    size_t n = self->base.n;
    struct roots *roots = roots_create(home, 2 * n);
    if (!roots || !planes_alloc(home, &self->chirp, n))
        return false;
    for (size_t k = 0; k < n; k++)
        set_value(self->chirp, k, roots_at(roots, k * k));
    arena_free(home, roots);
    return true;
}

/* The spectrum of the conjugate chirp, a quarter of a bin up. It also carries the scale of the whole convolution. */
static bool build_filter(struct arena *home, struct bluestein *self)
{
    size_t n = self->base.n, length = self->padded->n;
    double *scratch = arena_alloc(home, self->padded->scratch_count, sizeof *scratch);
    if (!scratch || !planes_alloc(home, &self->filter, length))
        return false;
    const struct complex_number zero = {0, 0};
    for (size_t k = 0; k < length; k++) {
        struct complex_number ahead = k < n ? value_at(as_const(self->chirp), k) : zero;
        struct complex_number behind = length - k < n ? value_at(as_const(self->chirp), length - k) : zero;
        /* Lag k - length lands here too, turned by i: the shift makes a quarter turn over the whole length. */
        struct complex_number both = {ahead.re + behind.im, behind.re - ahead.im};
        both = (struct complex_number){both.re / (double)(2 * length), both.im / (double)(2 * length)};
        set_value(self->filter, k, complex_product(both, ramp_at(&self->quarter_bin, k)));
    }
    self->padded->run(self->padded, as_const(self->filter), self->filter, scratch);
    arena_free(home, scratch);
    return true;
}

const struct transform *bluestein_create(struct arena *home, size_t n, size_t out_count, enum cpu_level level)
{
    struct bluestein *self = arena_alloc(home, 1, sizeof *self);
    const struct transform *padded = create_padded(home, n, level);
    if (!self || !padded)
        return NULL;
    *self = (struct bluestein){
        .base = {.n = n, .scratch_count = 2 * plane_room(padded->n) + padded->scratch_count, .run = run},
        .out_count = out_count,
        .kernels = kernels_for(level),
        .padded = padded};
    if (!ramp_build(home, &self->quarter_bin, 4 * padded->n, padded->n) || !build_chirp(home, self) ||
        !build_filter(home, self))
        return NULL;
    return &self->base;
}
