/* What the number tests share: seeded doubles of the kinds that go wrong, and the levels to try them at. */
#pragma once

#include "api/number/bits.h"
#include "api/number/number.h"
#include "core/base/common.h"
#include "tests/support/random.h"
#include "tests/support/unit.h"

#include <float.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* The plain twins, then the fast ones that this CPU has. */
#define FOR_EACH_TWIN(level)                                                                                           \
    for (enum cpu_level level = CPU_PLAIN; cpu_supports(level); (level) = (level) == CPU_PLAIN ? CPU_AVX2 : (level) + 1)

static inline int random_below(uint64_t *seed, int limit)
{
    return (int)(random_bits(seed) % (uint64_t)limit);
}

static inline double any_finite_double(uint64_t *seed)
{
    double value;
    do
        value = double_of(random_bits(seed));
    while (!isfinite(value));
    return value;
}

/* A decimal of few digits, or the double next to it. */
static inline double near_short_decimal(uint64_t *seed)
{
    char text[64];
    snprintf(text, sizeof text, "%llde%d", (long long)(random_bits(seed) >> (10 + random_below(seed, 54))),
             random_below(seed, 50) - 30);
    double value = strtod(text, NULL);
    return random_below(seed, 2) ? value : nextafter(value, random_below(seed, 2) ? INFINITY : 0);
}

static inline double varied_size(uint64_t *seed)
{
    switch (random_below(seed, 8)) {
    case 0:
        return any_finite_double(seed);
    case 1: /* subnormal, or zero */
        return double_of(random_bits(seed) >> (12 + random_below(seed, 52)));
    case 2: /* whole */
        return (double)(random_bits(seed) >> random_below(seed, 64));
    case 3: /* few bits, so that rounding often meets a tie */
        return ldexp((double)(random_bits(seed) >> (11 + random_below(seed, 53))), -random_below(seed, 30));
    case 4:
        return (float)random_sample(seed);
    case 5:
        return near_short_decimal(seed);
    default:
        return ldexp(random_sample(seed), random_below(seed, 90) - 30);
    }
}

static inline double varied_double(uint64_t *seed)
{
    double size = varied_size(seed);
    return random_below(seed, 2) ? size : -size;
}

/* A copy with exactly the padding that the contract promises, filled with what would mislead a careless reader. */
static inline char *padded_copy(const char *text)
{
    size_t bytes = strlen(text);
    char *copy = malloc(bytes + NUMBER_PADDING_BYTES);
    if (!copy)
        abort();
    memcpy(copy, text, bytes + 1);
    for (size_t i = 1; i < NUMBER_PADDING_BYTES; i++)
        copy[bytes + i] = i % 2 ? '7' : ',';
    return copy;
}
