#include "core/polar.h"

#include <math.h>

#define NOISE_FLOOR 1e-13

void polar_from_rectangular(enum cpu_level level, const double *re, const double *im, size_t count, double *magnitude,
                            double *phase_rad)
{
    (void)level;
    double largest = 0;
    for (size_t i = 0; i < count; i++) {
        magnitude[i] = hypot(re[i], im[i]);
        largest = fmax(largest, magnitude[i]);
    }
    for (size_t i = 0; i < count; i++) {
        double angle = magnitude[i] == 0 || magnitude[i] < NOISE_FLOOR * largest ? 0 : atan2(im[i], re[i]);
        phase_rad[i] = angle == -M_PI ? M_PI : angle + 0.0;
    }
}
