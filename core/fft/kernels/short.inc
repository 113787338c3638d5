/* Short transforms: one step of a leaf, whose rows go straight into the only stage. All input is read before any output
 * is written. The stage takes the leaf's legs a vector at a time, and its output m for a leg is bin leg + radix * m. */
#pragma once

#include "core/fft/kernels/passes.inc"
#include "core/fft/kernels/pointwise.inc"

#define MAX_SHORT_STEPS (MAX_RADIX / LANES + 1)

struct short_shape {
    int radix, columns;
    enum leaf_input input;
    bool halves; /* the result. The twiddles do that to all that they touch */
};

INLINE void short_leaf(struct const_planes in, struct short_shape shape, struct cvec *legs)
{
    butterfly(all_columns(in, shape.columns, shape.input), (struct sink){.kept = true, .values = legs}, shape.radix);
}

INLINE void short_stage(const struct cvec *legs, int first_leg, struct const_planes twiddles, struct short_shape shape,
                        struct sink sink)
{
    const bool twiddles_rows = short_twiddles_rows(shape.columns, LANES);
    struct cvec own[LANES], rows[LANES];
    UNROLLED
    for (int leg = first_leg; leg < first_leg + LANES; leg++)
        own[leg - first_leg] =
            twiddles_rows || leg == 0 ? legs[leg] : product(legs[leg], load_planes(twiddles, (size_t)leg * LANES));
    if (shape.halves && !twiddles_rows && first_leg == 0)
        own[0] = scale(own[0], 0.5);
    turn_into_rows(own, shape.input, rows);
    if (shape.halves && twiddles_rows)
        rows[0] = scale(rows[0], 0.5);
    UNROLLED
    for (int column = 1; column < shape.columns; column++)
        if (twiddles_rows)
            rows[column] = product(rows[column], load_planes(twiddles, (size_t)column * SHORT_ROW_DOUBLES + first_leg));
    butterfly((struct source){.kept = true, .values = rows}, sink, shape.columns);
}

INLINE void short_transform(struct const_planes twiddles, struct const_planes in, struct planes out, int radix,
                            int columns, enum leaf_input input)
{
    const struct short_shape shape = {radix, columns, input, .halves = false};
    struct cvec legs[MAX_RADIX];
    short_leaf(in, shape, legs);
    UNROLLED
    for (int start = 0; start < radix; start += LANES) {
        int first_leg = first_leg_at(start, radix);
        short_stage(legs, first_leg, twiddles, shape,
                    (struct sink){.legs = {out.re + first_leg, out.im + first_leg}, .stride = radix});
    }
}

/* The steps lie alike from both ends of the legs, so that each has another for its mirror image. The radix is even. */
INLINE int first_leg_of_step(int step, int radix)
{
    int opposite = (radix + LANES - 1) / LANES - 1 - step;
    return step == opposite ? (radix - LANES) / 2 : step < opposite ? step * LANES : radix - LANES - opposite * LANES;
}

/* As in real.c, from values that are halved already. */
INLINE struct cvec untangled(struct cvec a, struct cvec mirrored, struct cvec root)
{
    struct cvec even = {a.re + mirrored.re, a.im - mirrored.im}, odd = {a.im + mirrored.im, mirrored.re - a.re};
    return (struct cvec){even.re + odd.re * root.re - odd.im * root.im, even.im + odd.re * root.im + odd.im * root.re};
}

/* It untangles the bins too. A sweep of its own would read across what was just stored, which stalls a CPU. */
INLINE void short_real_transform(struct const_planes twiddles, const double *samples, struct const_planes roots,
                                 struct planes out, int radix, int columns)
{
    const struct short_shape shape = {radix, columns, LEAF_INTERLEAVED, .halves = true};
    const int step_count = (radix + LANES - 1) / LANES;
    struct cvec legs[MAX_RADIX], bins[MAX_SHORT_STEPS][LANES];
    short_leaf((struct const_planes){samples, NULL}, shape, legs);
    UNROLLED
    for (int step = 0; step < step_count; step++)
        short_stage(legs, first_leg_of_step(step, radix), twiddles, shape,
                    (struct sink){.kept = true, .values = bins[step]});

    /* Where a step overlaps the one below, its lane 0 gets a wrong mirror image. So that one is stored later. */
    UNROLLED
    for (int step = step_count - 1; step >= 0; step--) {
        UNROLLED
        for (int m = 0; m < columns; m++) {
            struct cvec body = bins[step_count - 1 - step][columns - 1 - m];
            struct cvec edge = step > 0 ? bins[step_count - step][columns - 1 - m] : bins[0][(columns - m) % columns];
            int bin = first_leg_of_step(step, radix) + radix * m;
            store_planes(out, bin, untangled(bins[step][m], mirror(body, edge), load_planes(roots, bin)));
        }
    }
    out.re[radix * columns] = 2 * (bins[0][0].re[0] - bins[0][0].im[0]);
    out.im[0] = out.im[radix * columns] = 0;
}
