/* How a length is split into the passes of a mixed-radix transform. Chosen by rule, never by timing. */
#pragma once

#include "core/fft/kernels/kernels.h"

#define MAX_STAGES 32

struct factoring {
    size_t n;
    const struct kernels *kernels;
    size_t leaf_radix;
    size_t stage_count;
    size_t stage_radices[MAX_STAGES];              /* in running order */
    const struct short_transform *short_transform; /* the leaf and the only stage in one kernel, or NULL */
};

/* The cheapest factoring on the kernels of `level`, or on narrower ones where those fit `n` better.
 * False if there is none: at CPU_PLAIN, and if `n` is prime or Bluestein's method would be quicker. */
bool factoring_choose(struct factoring *factoring, size_t n, enum cpu_level level);

/* Where struct kernels would list `radix`: under ANY_PRIME for a prime that no kernel is unrolled for. */
size_t factoring_kernel_index(size_t radix);
