/* The defining sum. For a few points it is both quicker and more exact than Bluestein's method. */
#include "core/fft/roots.h"
#include "core/fft/transform.h"

struct direct {
    struct transform base;
    struct complex_number roots[];
};

static void run(const struct transform *transform, struct const_planes in, struct planes out, double *scratch)
{
    (void)scratch;
    const struct direct *self = (const struct direct *)transform;
    size_t n = transform->n;
    for (size_t k = 0; k < n; k++) {
        struct complex_number sum = {0, 0};
        for (size_t j = 0, power = 0; j < n; j++) {
            struct complex_number term = complex_product(value_at(in, j), self->roots[power]);
            sum = (struct complex_number){sum.re + term.re, sum.im + term.im};
            power += power + k < n ? k : k - n;
        }
        set_value(out, k, sum);
    }
}

const struct transform *direct_create(struct arena *home, size_t n)
{
    struct direct *self = arena_alloc(home, 1, sizeof *self + n * sizeof self->roots[0]);
    struct roots *roots = roots_create(home, n);
    if (!self || !roots)
        return NULL;
    self->base = (struct transform){.n = n, .run = run};
    for (size_t k = 0; k < n; k++)
        self->roots[k] = roots_at(roots, k);
    arena_free(home, roots);
    return &self->base;
}
