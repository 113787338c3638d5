/* Order statistics in linear time. They reorder `values`, of which there is at least one, and none is NaN. */
#pragma once

#include <stddef.h>

/* The value that sorting would put at `rank`, with none larger left before that place. */
double order_select(double *values, size_t count, size_t rank);

double order_median(double *values, size_t count);
