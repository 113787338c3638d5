/* The textbook transform: radix 2, decimation in time. The vector kernels are compared with it. */
#include "core/fft/roots.h"
#include "core/fft/transform.h"

#include <string.h>

struct radix2 {
    struct transform base;
    struct complex_number twiddles[]; /* exp(-2 pi i k / n), for k < n / 2 */
};

static void reverse_index_bits(double *values, size_t n)
{
    for (size_t index = 0, reversed = 0; index < n; index++) {
        if (index < reversed) {
            double value = values[index];
            values[index] = values[reversed];
            values[reversed] = value;
        }
        /* Adds one to `reversed`, carrying from the top bit down. */
        size_t bit = n / 2;
        for (; reversed & bit; bit /= 2)
            reversed ^= bit;
        reversed |= bit;
    }
}

static void butterfly(struct planes values, size_t top, size_t bottom, struct complex_number twiddle)
{
    struct complex_number even = value_at(as_const(values), top);
    struct complex_number odd = complex_product(value_at(as_const(values), bottom), twiddle);
    set_value(values, top, (struct complex_number){even.re + odd.re, even.im + odd.im});
    set_value(values, bottom, (struct complex_number){even.re - odd.re, even.im - odd.im});
}

static void run(const struct transform *transform, struct const_planes in, struct planes out, double *scratch)
{
    (void)scratch;
    const struct radix2 *self = (const struct radix2 *)transform;
    size_t n = transform->n;
    reverse_index_bits(memmove(out.re, in.re, n * sizeof(double)), n);
    reverse_index_bits(memmove(out.im, in.im, n * sizeof(double)), n);

    /* Each stage joins pairs of transforms of `half` points into transforms of twice as many. */
    for (size_t half = 1; half < n; half *= 2) {
        size_t twiddle_step = n / (2 * half);
        for (size_t start = 0; start < n; start += 2 * half)
            for (size_t k = 0; k < half; k++)
                butterfly(out, start + k, start + half + k, self->twiddles[k * twiddle_step]);
    }
}

const struct transform *radix2_create(struct arena *home, size_t n)
{
    struct radix2 *self = arena_alloc(home, 1, sizeof *self + n / 2 * sizeof self->twiddles[0]);
    struct roots *roots = roots_create(home, n);
    if (!self || !roots)
        return NULL;
    self->base = (struct transform){.n = n, .run = run};
    for (size_t k = 0; k < n / 2; k++)
        self->twiddles[k] = roots_at(roots, k);
    arena_free(home, roots);
    return &self->base;
}
