/* Order statistics in linear time. There is at least one value, and none is NaN. */
#pragma once

#include <stddef.h>

/* Reorders `values`. Gives the one that sorting would put at `rank`, with none larger left before that place. */
double order_select(double *values, size_t count, size_t rank);

double order_median(double *values, size_t count);

static inline double order_middle_of(double a, double b, double c)
{
    double low = a < b ? a : b, high = a < b ? b : a;
    high = c < high ? c : high;
    return low > high ? low : high;
}
