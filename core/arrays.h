/* Simple passes over arrays of doubles, two lanes at a time: they are bound by memory, so wider would gain little. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

bool array_is_finite(const double *values, size_t count);

/* out[i] = values[i] / divisor. The two may be the same array. */
void array_divide(double *out, const double *values, size_t count, double divisor);

/* Copy as doubles or floats, with -0 made 0, to any address. They return whether all that they wrote is finite. */
bool array_store_f64(void *out, const double *values, size_t count);
bool array_store_f32(void *out, const double *values, size_t count);

/* The same, of sign * values[count - 1 - i]. */
void array_reverse_f64(void *out, const double *values, size_t count, double sign);
void array_reverse_f32(void *out, const double *values, size_t count, double sign);
