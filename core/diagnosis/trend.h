/* How much of a signal is a straight line. For even samples, core/spectrum/outline.h tells it more quickly. */
#pragma once

#include <stddef.h>

/* The share of the values' variance that the least-squares line holds; 0 if they are constant. */
double trend_share_of(const double *times, const double *values, size_t count);
