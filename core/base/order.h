/* Order statistics in linear time. There is at least one value, and none is NaN. */
#pragma once

#include <stddef.h>

/* Reorders `values`. Gives the one that sorting would put at `rank`, with none larger left before that place. */
double order_select(double *values, size_t count, size_t rank);

double order_median(double *values, size_t count);

/* The same value as order_select, for a few values, which stay as they are. It is several times as quick, since it
 * never reads what it has just written. */
#define ORDER_MAX_FEW 256
double order_among_few(const double *values, size_t count, size_t rank);

static inline double order_middle_of(double a, double b, double c)
{
    double low = a < b ? a : b, high = a < b ? b : a;
    high = c < high ? c : high;
    return low > high ? low : high;
}
