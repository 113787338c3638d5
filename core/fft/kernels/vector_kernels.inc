/* Builds the table KERNELS for an instruction set with vectors of LANES doubles. */
#pragma once

#include "core/fft/kernels/passes.inc"
#include "core/fft/kernels/pointwise.inc"
#include "core/fft/kernels/polar_form.inc"
#include "core/fft/kernels/short.inc"

/* A leaf's radix must fill a vector, and wastes least when it fills a whole number of them. A short transform is a
 * radix and a count of columns; those listed are the common lengths, and the halves that real ones need. An untangling
 * one goes on to the bins of real samples, which pays where they nearly fit in the registers. */
#if LANES == 2
#define LEAF_RADICES(X) X(ANY_PRIME) X(2) X(3) X(4) X(5) X(7) X(8) X(11) X(13)
#define SHORT_TRANSFORMS(X) X(8, 2)
#define UNTANGLING_SHORT_TRANSFORMS(X)
#elif LANES == 4
#define LEAF_RADICES(X) X(ANY_PRIME) X(4) X(5) X(6) X(7) X(8) X(9) X(10) X(11) X(12) X(13) X(15) X(16)
#define SHORT_TRANSFORMS(X) X(10, 4) X(12, 4) X(15, 4) X(16, 4) X(25, 4)
#define UNTANGLING_SHORT_TRANSFORMS(X) X(4, 4) X(8, 4)
#else
#define LEAF_RADICES(X) X(ANY_PRIME) X(8) X(10) X(11) X(12) X(13) X(14) X(15) X(16) X(20) X(25)
#define SHORT_TRANSFORMS(X) X(8, 8) X(10, 8) X(15, 8) X(16, 8) X(25, 8)
#define UNTANGLING_SHORT_TRANSFORMS(X) X(8, 3) X(8, 4) X(8, 5) X(8, 6) X(10, 5) X(10, 6) X(20, 5)
#endif
#define STAGE_RADICES(X) X(ANY_PRIME) X(2) X(3) X(4) X(5) X(6) X(7) X(8) X(9) X(10) X(11) X(13) X(16)

#define DEFINE_LEAF(name, body, radix, input)                                                                          \
    static void name(const struct leaf_pass *pass, struct const_planes in, double *work)                               \
    {                                                                                                                  \
        body(pass, in, work, radix, input);                                                                            \
    }
#define DEFINE_LEAVES(radix)                                                                                           \
    DEFINE_LEAF(planes_leaf_##radix, leaf, radix, LEAF_PLANES)                                                         \
    DEFINE_LEAF(interleaved_leaf_##radix, leaf, radix, LEAF_INTERLEAVED)                                               \
    DEFINE_LEAF(narrow_planes_leaf_##radix, narrow_leaf, radix, LEAF_PLANES)                                           \
    DEFINE_LEAF(narrow_interleaved_leaf_##radix, narrow_leaf, radix, LEAF_INTERLEAVED)
#define LIST_LEAVES(radix) [radix] = {planes_leaf_##radix, interleaved_leaf_##radix},
#define LIST_NARROW_LEAVES(radix) [radix] = {narrow_planes_leaf_##radix, narrow_interleaved_leaf_##radix},

#define DEFINE_SHORT(name, radix, columns, input)                                                                      \
    static void name(struct const_planes twiddles, struct const_planes in, struct planes out)                          \
    {                                                                                                                  \
        short_transform(twiddles, in, out, radix, columns, input);                                                     \
    }
#define DEFINE_SHORTS(radix, columns)                                                                                  \
    DEFINE_SHORT(planes_short_##radix##_##columns, radix, columns, LEAF_PLANES)                                        \
    DEFINE_SHORT(interleaved_short_##radix##_##columns, radix, columns, LEAF_INTERLEAVED)
#define LIST_SHORTS(radix, columns)                                                                                    \
    {radix, columns, {planes_short_##radix##_##columns, interleaved_short_##radix##_##columns}, NULL},

#define DEFINE_UNTANGLING_SHORTS(radix, columns)                                                                       \
    DEFINE_SHORT(planes_short_##radix##_##columns, radix, columns, LEAF_PLANES)                                        \
    static void real_short_##radix##_##columns(struct const_planes twiddles, const double *samples,                    \
                                               struct const_planes roots, struct planes out)                           \
    {                                                                                                                  \
        short_real_transform(twiddles, samples, roots, out, radix, columns);                                           \
    }
#define LIST_UNTANGLING_SHORTS(radix, columns)                                                                         \
    {radix, columns, {planes_short_##radix##_##columns, NULL}, real_short_##radix##_##columns},

#define DEFINE_STAGE(name, radix, kind)                                                                                \
    static void name(const struct stage_pass *pass, double *block, struct planes out)                                  \
    {                                                                                                                  \
        stage(*pass, block, out, radix, kind);                                                                         \
    }
#define DEFINE_STAGES(radix)                                                                                           \
    DEFINE_STAGE(middle_stage_##radix, radix, STAGE_MIDDLE)                                                            \
    DEFINE_STAGE(opening_stage_##radix, radix, STAGE_OPENING)                                                          \
    DEFINE_STAGE(closing_stage_##radix, radix, STAGE_CLOSING)                                                          \
    DEFINE_STAGE(only_stage_##radix, radix, STAGE_ONLY)
#define LIST_STAGES(radix)                                                                                             \
    [radix] = {middle_stage_##radix, opening_stage_##radix, closing_stage_##radix, only_stage_##radix},

LEAF_RADICES(DEFINE_LEAVES)
SHORT_TRANSFORMS(DEFINE_SHORTS)
UNTANGLING_SHORT_TRANSFORMS(DEFINE_UNTANGLING_SHORTS)
STAGE_RADICES(DEFINE_STAGES)

const struct kernels KERNELS = {
    .lanes = LANES,
    .leaves = {LEAF_RADICES(LIST_LEAVES)},
    .narrow_leaves = {LEAF_RADICES(LIST_NARROW_LEAVES)},
    .shorts = {SHORT_TRANSFORMS(LIST_SHORTS) UNTANGLING_SHORT_TRANSFORMS(LIST_UNTANGLING_SHORTS)},
    .stages = {STAGE_RADICES(LIST_STAGES)},
    .untangle = untangle,
    .fold = fold,
    .modulate = modulate,
    .multiply = multiply,
    .magnitudes = magnitudes,
    .phases = phases,
};
