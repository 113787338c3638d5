#include "core/fft/polar.h"

#include "core/fft/kernels/kernels.h"

#include <float.h>
#include <math.h>

#define NOISE_FRACTION 1e-13

static double phase_of(double re, double im)
{
    double angle = atan2(im, re);
    return angle == -M_PI ? M_PI : angle + 0.0; /* adding 0 turns -0 into 0 */
}

void polar_from_rectangular(enum cpu_level level, const double *re, const double *im, size_t count, double *magnitude,
                            double *phase_rad)
{
    const struct kernels *kernels = kernels_for(level);
    struct const_planes bins = {re, im};
    double largest = 0;
    size_t vector_count = kernels ? kernels->magnitudes(bins, count, magnitude, &largest) : 0;
    for (size_t i = vector_count; i < count; i++) {
        magnitude[i] = hypot(re[i], im[i]);
        largest = fmax(largest, magnitude[i]);
    }

    double noise_floor = fmax(NOISE_FRACTION * largest, DBL_TRUE_MIN);
    for (size_t i = kernels ? kernels->phases(bins, vector_count, magnitude, noise_floor, phase_rad) : 0; i < count;
         i++)
        phase_rad[i] = magnitude[i] < noise_floor ? 0 : phase_of(re[i], im[i]);
}
