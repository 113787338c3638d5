#include "core/base/arrays.h"

#include <math.h>
#include <stdint.h>
#include <string.h>

typedef double pair __attribute__((vector_size(16)));
typedef uint64_t pair_bits __attribute__((vector_size(16)));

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
    bool all_finite = true;
    for (size_t i = 0; i < count; i++) {
        float value = (float)values[i] + 0.0f;
        all_finite &= isfinite(value) != 0;
        memcpy((char *)out + i * sizeof value, &value, sizeof value);
    }
    return all_finite;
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
