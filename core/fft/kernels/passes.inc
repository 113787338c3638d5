/* The passes of a mixed-radix transform, for any radix. kernels.h describes the data that they work on. */
#pragma once

#include "core/base/common.h"
#include "core/fft/kernels/butterfly.inc"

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

/* Twiddles a step's outputs and turns each lane into a work row. */
INLINE void write_rows(const struct cvec *outputs, struct leaf_twiddles twiddles, double *work,
                       const uint32_t *row_offsets, int radix, enum leaf_input input)
{
    UNROLLED
    for (int start = 0; start < radix; start += LANES) {
        int first_leg = start + LANES <= radix ? start : radix - LANES;
        vec re[LANES], im[LANES];
        UNROLLED
        for (int i = 0; i < LANES; i++) {
            struct cvec x = twiddle_leaf_output(outputs[first_leg + i], first_leg + i, twiddles);
            re[i] = x.re;
            im[i] = x.im;
        }
        transpose(re);
        transpose(im);
        UNROLLED
        for (int lane = 0; lane < LANES; lane++) {
            double *pair = work + row_offsets[column_of_lane(lane, LANES, input)] + 2 * start;
            store(pair, re[lane]);
            store(pair + LANES, im[lane]);
        }
    }
}

INLINE void prefetch_legs(struct source source, size_t lead_doubles, int radix)
{
    UNROLLED
    for (int leg = 0; leg < radix; leg++) {
        __builtin_prefetch(source.legs.re + leg * source.stride + lead_doubles);
        __builtin_prefetch(source.legs.im + leg * source.stride + lead_doubles);
    }
}

INLINE void leaf_steps(struct leaf_pass pass, struct const_planes in, double *work, int radix, enum leaf_input input,
                       bool factored)
{
    const bool interleaved = input == LEAF_INTERLEAVED;
    const size_t last_step = (pass.columns - 1) / LANES;
    for (size_t step = 0; step <= last_step; step++) {
        size_t column = min_size(step * LANES, pass.columns - LANES);
        struct source source = {.stride = interleaved ? 2 * pass.columns : pass.columns, .interleaved = interleaved};
        source.legs = interleaved ? (struct const_planes){in.re + 2 * column, in.re + 2 * column + LANES}
                                  : (struct const_planes){in.re + column, in.im + column};
        if (factored && pass.prefetches)
            prefetch_legs(source, INPUT_LEAD_DOUBLES, radix);
        struct cvec outputs[MAX_RADIX];
        butterfly(source, (struct sink){.kept = true, .values = outputs}, radix);

        size_t entry = !factored ? step : step == last_step ? LEAF_PERIOD_STEPS : step % LEAF_PERIOD_STEPS;
        struct leaf_twiddles twiddles = {.fine = pass.twiddles + entry * (radix - 1) * PAIR_DOUBLES,
                                         .coarse =
                                             factored ? pass.coarse + step / LEAF_PERIOD_STEPS * (radix - 1) : NULL,
                                         .factored = factored};
        write_rows(outputs, twiddles, work, pass.row_offsets + column, radix, input);
    }
}

INLINE void leaf(const struct leaf_pass *pass, struct const_planes in, double *work, int radix, enum leaf_input input)
{
    if (pass->coarse)
        leaf_steps(*pass, in, work, radix, input, true);
    else
        leaf_steps(*pass, in, work, radix, input, false);
}

INLINE void stage(struct stage_pass pass, double *block, struct planes out, int radix, enum stage_kind kind)
{
    const bool opening = kind & STAGE_OPENING, closing = kind & STAGE_CLOSING;
    for (size_t row = 0; row < (kind == STAGE_ONLY ? 1 : pass.rows); row++) {
        double *pair = block + (opening ? row * pass.block_stride : pass.row_offsets[row]);
        for (size_t start = 0; start < pass.row_length; start += LANES, pair += PAIR_DOUBLES) {
            struct source source = {.legs = {pair, pair + LANES},
                                    .stride = pass.leg_stride,
                                    .twiddled = !opening,
                                    .twiddles = opening ? NULL : pass.twiddles + row * (radix - 1)};
            struct sink sink = {.legs = {pair, pair + LANES}, .stride = pass.leg_stride};
            if (closing) {
                size_t index = row * pass.row_length + min_size(start, pass.row_length - LANES);
                sink = (struct sink){.legs = {out.re + index, out.im + index}, .stride = pass.out_stride};
            }
            if (kind == STAGE_OPENING && pass.prefetches)
                prefetch_legs(source, pass.rows * pass.block_stride, radix);
            butterfly(source, sink, radix);
        }
    }
}
