/* Complex bins as magnitude and phase. */
#pragma once

#include "core/base/cpu.h"

#include <stddef.h>

/* Magnitude as hypot gives it, with no needless overflow or underflow. Phase in radians, in (-pi, pi]; it is 0 where
 * the magnitude is under 1e-13 of the largest, since that angle is rounding noise. No array may overlap another. */
void polar_from_rectangular(enum cpu_level level, const double *re, const double *im, size_t count, double *magnitude,
                            double *phase_rad);
