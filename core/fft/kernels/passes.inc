/* The passes of a mixed-radix transform, for any radix. kernels.h describes the data that they work on. */
#pragma once

#include "core/base/common.h"
#include "core/fft/kernels/prime_butterfly.inc"

#define INPUT_LEAD_DOUBLES 32 /* how far ahead a leaf prefetches; further is no better on Zen 5 */

/* What one step of a leaf multiplies its outputs by. */
struct leaf_twiddles {
    const double *fine;
    const struct complex_number *coarse;
    bool factored;
};

INLINE struct cvec twiddle_leaf_output(struct cvec x, int leg, struct leaf_twiddles twiddles)
{
    if (leg == 0)
        return x;
    struct cvec twiddle = load_pair(twiddles.fine + (leg - 1) * PAIR_DOUBLES);
    return product(x, twiddles.factored ? product(twiddle, splat_complex(twiddles.coarse[leg - 1])) : twiddle);
}

/* The first of the LANES legs that make the vector pair at `start` in a row. The last pair moves back to fit. */
INLINE int first_leg_at(int start, int radix)
{
    return start + LANES <= radix ? start : radix - LANES;
}

/* Transposes LANES of a step's outputs, so that pairs[column] is a piece of that column's row. */
INLINE void turn_into_rows(const struct cvec *outputs, enum leaf_input input, struct cvec *pairs)
{
    vec re[LANES], im[LANES];
    UNROLLED
    for (int i = 0; i < LANES; i++) {
        re[i] = outputs[i].re;
        im[i] = outputs[i].im;
    }
    transpose(re);
    transpose(im);
    UNROLLED
    for (int lane = 0; lane < LANES; lane++)
        pairs[column_of_lane(lane, LANES, input)] = (struct cvec){re[lane], im[lane]};
}

/* Where a step's rows go. */
struct work_rows {
    double *work;
    const uint32_t *offsets;
    int count;
};

INLINE void write_pairs(const struct cvec *outputs, struct leaf_twiddles twiddles, struct work_rows rows, int start,
                        int radix, enum leaf_input input)
{
    const int first_leg = first_leg_at(start, radix);
    struct cvec twiddled[LANES], pairs[LANES];
    UNROLLED
    for (int i = 0; i < LANES; i++)
        twiddled[i] = twiddle_leaf_output(outputs[first_leg + i], first_leg + i, twiddles);
    turn_into_rows(twiddled, input, pairs);
    UNROLLED
    for (int row = 0; row < LANES; row++)
        if (row < rows.count)
            store_pair(rows.work + rows.offsets[row] + 2 * start, pairs[row]);
}

INLINE void transform_columns(struct source source, struct leaf_twiddles twiddles, struct work_rows rows, int radix,
                              const struct prime_radix *prime)
{
    const enum leaf_input input = source.interleaved ? LEAF_INTERLEAVED : LEAF_PLANES;
    if (radix == ANY_PRIME) {
        struct cvec outputs[MAX_PRIME_RADIX];
        prime_butterfly(source, (struct sink){.kept = true, .values = outputs}, prime);
        for (int start = 0; start < prime->radix; start += LANES)
            write_pairs(outputs, twiddles, rows, start, prime->radix, input);
    } else {
        struct cvec outputs[MAX_RADIX];
        butterfly(source, (struct sink){.kept = true, .values = outputs}, radix);
        UNROLLED
        for (int start = 0; start < radix; start += LANES)
            write_pairs(outputs, twiddles, rows, start, radix, input);
    }
}

INLINE struct source columns_from(struct const_planes in, size_t column, size_t columns, enum leaf_input input)
{
    if (input == LEAF_PLANES)
        return (struct source){.legs = {in.re + column, in.im + column}, .stride = columns};
    const double *first = in.re + 2 * column;
    return (struct source){.legs = {first, first + LANES}, .stride = 2 * columns, .interleaved = true};
}

INLINE void prefetch_legs(struct source source, size_t lead_doubles, int radix)
{
    const double *re = source.legs.re + lead_doubles, *im = source.legs.im + lead_doubles;
    UNROLLED
    for (int leg = 0; leg < radix; leg++) {
        __builtin_prefetch(re);
        __builtin_prefetch(im);
        re = untraced(re + source.stride);
        im = untraced(im + source.stride);
    }
}

INLINE void leaf_steps(struct leaf_pass pass, struct const_planes in, double *work, int radix, enum leaf_input input,
                       bool factored)
{
    const size_t last_step = (pass.columns - 1) / LANES;
    const size_t turned_legs = (radix == ANY_PRIME ? pass.prime->radix : radix) - 1;
    for (size_t step = 0; step <= last_step; step++) {
        size_t column = min_size(step * LANES, pass.columns - LANES);
        struct source source = columns_from(in, column, pass.columns, input);
        source.is_one_of_many = true;
        if (factored && pass.prefetches)
            prefetch_legs(source, INPUT_LEAD_DOUBLES, radix);
        size_t entry = !factored ? step : step == last_step ? LEAF_PERIOD_STEPS : step % LEAF_PERIOD_STEPS;
        struct leaf_twiddles twiddles = {.fine = pass.twiddles + entry * turned_legs * PAIR_DOUBLES,
                                         .coarse =
                                             factored ? pass.coarse + step / LEAF_PERIOD_STEPS * turned_legs : NULL,
                                         .factored = factored};
        transform_columns(source, twiddles, (struct work_rows){work, pass.row_offsets + column, LANES}, radix,
                          pass.prime);
    }
}

/* For a single step, whose columns need not fill the lanes. */
INLINE struct source all_columns(struct const_planes in, int columns, enum leaf_input input)
{
    struct source source = columns_from(in, 0, columns, input);
    source.narrow = columns < LANES;
    source.columns = columns;
    return source;
}

INLINE void leaf(const struct leaf_pass *pass, struct const_planes in, double *work, int radix, enum leaf_input input)
{
    if (pass->coarse)
        leaf_steps(*pass, in, work, radix, input, true);
    else
        leaf_steps(*pass, in, work, radix, input, false);
}

/* A function of its own, or it would take registers from the loops above. Two lanes are always filled. */
INLINE void narrow_leaf(const struct leaf_pass *pass, struct const_planes in, double *work, int radix,
                        enum leaf_input input)
{
    int columns = (int)pass->columns;
    if (columns < LANES && LANES > 2)
        transform_columns(all_columns(in, columns, input), (struct leaf_twiddles){.fine = pass->twiddles},
                          (struct work_rows){work, pass->row_offsets, columns}, radix, pass->prime);
}

INLINE void stage(struct stage_pass pass, double *block, struct planes out, int radix, enum stage_kind kind)
{
    const bool opening = kind & STAGE_OPENING, closing = kind & STAGE_CLOSING;
    const size_t turned_legs = (radix == ANY_PRIME ? pass.prime->radix : radix) - 1;
    for (size_t row = 0; row < (kind == STAGE_ONLY ? 1 : pass.rows); row++) {
        double *pair = block + (opening ? row * pass.block_stride : pass.row_offsets[row]);
        for (size_t start = 0; start < pass.row_length; start += LANES, pair += PAIR_DOUBLES) {
            struct source source = {.legs = {pair, pair + LANES},
                                    .stride = pass.leg_stride,
                                    .twiddled = !opening,
                                    .twiddles = opening ? NULL : pass.twiddles + row * turned_legs};
            struct sink sink = {.legs = {pair, pair + LANES}, .stride = pass.leg_stride};
            if (closing) {
                size_t index = row * pass.row_length + min_size(start, pass.row_length - LANES);
                sink = (struct sink){.legs = {out.re + index, out.im + index}, .stride = pass.out_stride};
            }
            if (kind == STAGE_OPENING && pass.prefetches)
                prefetch_legs(source, pass.rows * pass.block_stride, radix);
            any_butterfly(source, sink, radix, pass.prime);
        }
    }
}
