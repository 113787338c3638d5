/* The tables of a prime radix that has no kernel of its own. */
#pragma once

#include "core/base/arena.h"
#include "core/fft/kernels/kernels.h"

/* For a prime from 5 to MAX_PRIME_RADIX. NULL if there is no memory. */
const struct prime_radix *prime_radix_create(struct arena *home, size_t radix);
