/* Simple passes over arrays of doubles, two lanes at a time: they are bound by memory, so wider would gain little. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* A long signal is not in the cache, and hardware prefetching stops at the end of each page. This may name memory
 * beyond the array, which a prefetch never faults on. */
static inline void prefetch_after(const double *x)
{
    const uintptr_t ahead_bytes = 8192;
    __builtin_prefetch((const void *)((uintptr_t)x + ahead_bytes), 0, 2); // NOLINT(performance-no-int-to-ptr)
}

bool array_is_finite(const double *values, size_t count);

/* out[i] = values[i] / divisor. The two may be the same array. */
void array_divide(double *out, const double *values, size_t count, double divisor);

/* values[i] *= factor, and sums[i] += values[i] */
void array_multiply(double *values, size_t count, double factor);
void array_add(double *sums, const double *values, size_t count);

/* Copy as doubles or floats, with -0 made 0, to any address. They return whether all that they wrote is finite. */
bool array_store_f64(void *out, const double *values, size_t count);
bool array_store_f32(void *out, const double *values, size_t count);

/* The same, of sign * values[count - 1 - i]. */
void array_reverse_f64(void *out, const double *values, size_t count, double sign);
void array_reverse_f32(void *out, const double *values, size_t count, double sign);
