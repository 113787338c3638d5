/* Lengths that one kernel does whole. */
#include "core/fft/roots.h"
#include "core/fft/transform.h"

struct short_method {
    struct transform base;
    short_kernel *run;
    struct planes twiddles;
};

bool short_build_twiddles(struct arena *home, const struct factoring *factoring, enum leaf_input input, double factor,
                          struct planes *twiddles)
{
    size_t lanes = factoring->kernels->lanes, columns = factoring->short_transform->columns;
    bool is_by_row = short_twiddles_rows(columns, lanes);
    struct roots *roots = roots_create(home, factoring->n);
    if (!roots || !planes_alloc(home, twiddles, lanes * SHORT_ROW_DOUBLES))
        return false;
    for (size_t leg = 0; leg < factoring->leaf_radix; leg++) {
        for (size_t i = 0; i < columns; i++) {
            struct complex_number root = roots_at(roots, leg * (is_by_row ? i : column_of_lane(i, lanes, input)));
            set_value(*twiddles, is_by_row ? i * SHORT_ROW_DOUBLES + leg : leg * lanes + i,
                      (struct complex_number){root.re * factor, root.im * factor});
        }
    }
    arena_free(home, roots);
    return true;
}

static void run(const struct transform *transform, struct const_planes in, struct planes out, double *scratch)
{
    (void)scratch;
    const struct short_method *self = (const struct short_method *)transform;
    self->run(as_const(self->twiddles), in, out);
}

const struct transform *short_create(struct arena *home, const struct factoring *factoring, enum leaf_input input)
{
    struct short_method *self = arena_alloc(home, 1, sizeof *self);
    if (!self)
        return NULL;
    *self =
        (struct short_method){.base = {.n = factoring->n, .run = run}, .run = factoring->short_transform->run[input]};
    return short_build_twiddles(home, factoring, input, 1, &self->twiddles) ? &self->base : NULL;
}
