#include "core/base/order.h"

#include <stdbool.h>
#include <stdint.h>

/* Moves the values under `limit`, or up to it, to the front, and counts them. It does not branch on the data, whose
 * order a CPU cannot predict. */
static inline size_t partition(double *values, size_t count, double limit, bool or_equal)
{
    size_t front = 0;
    for (size_t i = 0; i < count; i++) {
        double value = values[i];
        values[i] = values[front];
        values[front] = value;
        front += or_equal ? value <= limit : value < limit;
    }
    return front;
}

/* Quickselect. Pivots are drawn by a linear congruential generator (Knuth's), so that periodic or sorted data is no
 * bad case. */
double order_select(double *values, size_t count, size_t rank)
{
    uint64_t seed = count;
    for (;;) {
        seed = seed * 6364136223846793005U + 1442695040888963407U;
        double pivot = values[(seed >> 32) * count >> 32];
        size_t settled = partition(values, count, pivot, false);
        if (rank < settled) {
            count = settled;
            continue;
        }
        if (settled == 0) {
            settled = partition(values, count, pivot, true);
            if (rank < settled)
                return pivot;
        }
        values += settled;
        count -= settled;
        rank -= settled;
    }
}

double order_median(double *values, size_t count)
{
    double upper = order_select(values, count, count / 2);
    if (count % 2)
        return upper;
    double lower = values[0];
    for (size_t i = 1; i < count / 2; i++)
        lower = values[i] > lower ? values[i] : lower;
    return (lower + upper) / 2;
}
