#include "core/base/arrays.h"

#include <math.h>
#include <stdint.h>
#include <string.h>

typedef double pair __attribute__((vector_size(16)));
typedef uint64_t pair_bits __attribute__((vector_size(16)));
typedef double wide_quad __attribute__((vector_size(32)));
typedef float quad __attribute__((vector_size(16)));
typedef uint32_t quad_bits __attribute__((vector_size(16)));

static pair load(const double *values)
{
    pair loaded;
    memcpy(&loaded, values, sizeof loaded);
    return loaded;
}

static void store(void *out, pair values)
{
    memcpy(out, &values, sizeof values);
}

/* x - x has no bit set if x is finite, and is NaN otherwise. */
static pair_bits faults_in(pair values)
{
    return (pair_bits)(values - values); /* NOLINT(misc-redundant-expression) */
}

bool array_is_finite(const double *values, size_t count)
{
    pair_bits faults = {0};
    size_t i = 0;
    for (; i + 8 <= count; i += 8) {
        prefetch_after(values + i);
        faults |= (faults_in(load(values + i)) | faults_in(load(values + i + 2))) |
                  (faults_in(load(values + i + 4)) | faults_in(load(values + i + 6)));
    }
    for (; i < count; i++)
        faults[0] |= !isfinite(values[i]);
    return !(faults[0] | faults[1]);
}

void array_divide(double *out, const double *values, size_t count, double divisor)
{
    size_t i = 0;
    for (; i + 2 <= count; i += 2)
        store(out + i, load(values + i) / divisor);
    if (i < count)
        out[i] = values[i] / divisor;
}

void array_multiply(double *values, size_t count, double factor)
{
    size_t i = 0;
    for (; i + 4 <= count; i += 4) {
        store(values + i, load(values + i) * factor);
        store(values + i + 2, load(values + i + 2) * factor);
    }
    for (; i < count; i++)
        values[i] *= factor;
}

void array_add(double *sums, const double *values, size_t count)
{
    size_t i = 0;
    for (; i + 2 <= count; i += 2)
        store(sums + i, load(sums + i) + load(values + i));
    if (i < count)
        sums[i] += values[i];
}

bool array_store_f64(void *out, const double *values, size_t count)
{
    char *bytes = out;
    pair_bits faults = {0};
    size_t i = 0;
    for (; i + 4 <= count; i += 4) {
        pair low = load(values + i) + 0.0, high = load(values + i + 2) + 0.0;
        faults |= faults_in(low) | faults_in(high);
        store(bytes + i * sizeof(double), low);
        store(bytes + (i + 2) * sizeof(double), high);
    }
    for (; i < count; i++) {
        double value = values[i] + 0.0;
        faults[0] |= !isfinite(value);
        memcpy(bytes + i * sizeof value, &value, sizeof value);
    }
    return !(faults[0] | faults[1]);
}

bool array_store_f32(void *out, const double *values, size_t count)
{
    char *bytes = out;
    quad_bits faults = {0};
    size_t i = 0;
    for (; i + 4 <= count; i += 4) {
        prefetch_after(values + i);
        wide_quad wide;
        memcpy(&wide, values + i, sizeof wide);
        quad narrow = __builtin_convertvector(wide, quad) + 0.0f;
        faults |= (quad_bits)(narrow - narrow); /* NOLINT(misc-redundant-expression) */
        memcpy(bytes + i * sizeof(float), &narrow, sizeof narrow);
    }
    for (; i < count; i++) {
        float value = (float)values[i] + 0.0f;
        faults[0] |= !isfinite(value);
        memcpy(bytes + i * sizeof value, &value, sizeof value);
    }
    return !(faults[0] | faults[1] | faults[2] | faults[3]);
}

void array_reverse_f64(void *out, const double *values, size_t count, double sign)
{
    char *bytes = out;
    size_t i = 0;
    for (; i + 2 <= count; i += 2) {
        pair last = load(values + count - 2 - i);
        store(bytes + i * sizeof(double), (pair){last[1], last[0]} * sign + 0.0);
    }
    if (i < count)
        memcpy(bytes + i * sizeof(double), &(double){values[0] * sign + 0.0}, sizeof(double));
}

void array_reverse_f32(void *out, const double *values, size_t count, double sign)
{
    for (size_t i = 0; i < count; i++) {
        float value = (float)(values[count - 1 - i] * sign) + 0.0f;
        memcpy((char *)out + i * sizeof value, &value, sizeof value);
    }
}
