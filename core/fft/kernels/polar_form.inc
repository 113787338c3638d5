/* Magnitude and phase, to within about one and two units in the last place. The plain twin is core/fft/polar.c. */
#pragma once

#include "core/base/common.h"
#include "core/fft/kernels/vector.inc"

#include <math.h>

/* Between these, a sum of two squares neither overflows nor loses digits. */
#define SMALLEST_SAFE_PART 0x1p-480
#define LARGEST_SAFE_PART 0x1p+480

#define TAN_PI_8 0.41421356237309503
#define PI_4_REMAINDER 3.061616997868383e-17 /* pi / 4 - M_PI_4 */

/* (atan(t) / t - 1) / t^2 in powers of t^2: a Chebyshev fit for |t| <= tan(pi / 8), good to 6e-18 of atan(t). */
static const double ATAN_SERIES[] = {-0.3333333333333333,  0.19999999999995513,  -0.1428571428466518,
                                     0.11111111015146714,  -0.0909090457366906,  0.07692183087342026,
                                     -0.06664509989818045, 0.058581362519061465, -0.05085383488842831,
                                     0.03922974453661223,  -0.019174543572021332};

INLINE vec choose(vec_mask condition, vec if_true, vec if_false)
{
    return (vec)(((vec_mask)if_true & condition) | ((vec_mask)if_false & ~condition));
}

INLINE vec absolute(vec x)
{
    return (vec)((vec_mask)x & INT64_MAX);
}

INLINE vec square_root(vec x)
{
    vec root;
    UNROLLED
    for (int lane = 0; lane < LANES; lane++)
        root[lane] = sqrt(x[lane]);
    return root;
}

static size_t magnitudes(struct const_planes bins, size_t count, double *magnitude, double *largest)
{
    vec peak = {0};
    vec_mask safe = ~(vec_mask){0};
    size_t i = 0;
    for (; i + LANES <= count; i += LANES) {
        struct cvec x = load_planes(bins, i);
        vec size = absolute(x.re) + absolute(x.im), length = square_root(x.re * x.re + x.im * x.im);
        safe &= (size < LARGEST_SAFE_PART) & ((size > SMALLEST_SAFE_PART) | (size == 0));
        peak = choose(length > peak, length, peak);
        store(magnitude + i, length);
    }
    double overall = 0;
    for (int lane = 0; lane < LANES; lane++) {
        if (!safe[lane])
            return 0;
        overall = peak[lane] > overall ? peak[lane] : overall;
    }
    *largest = overall;
    return i;
}

/* Two terms to a step, which halves the chain of operations that wait for each other. */
INLINE vec small_arctangent(vec t)
{
    vec square = t * t, fourth = square * square, sum = splat(ATAN_SERIES[COUNT_OF(ATAN_SERIES) - 1]);
    UNROLLED
    for (int power = COUNT_OF(ATAN_SERIES) - 3; power >= 0; power -= 2)
        sum = sum * fourth + (ATAN_SERIES[power + 1] * square + ATAN_SERIES[power]);
    return t + t * square * sum;
}

/* The angle of (x, |y|), as a whole number of eighths of a turn plus at most half of one. */
INLINE vec upper_angle(vec x, vec y)
{
    vec_mask steep = absolute(y) > absolute(x), leftward = x < 0;
    vec low = choose(steep, absolute(x), absolute(y)), high = choose(steep, absolute(y), absolute(x));
    vec_mask diagonal = low > high * TAN_PI_8;
    vec rest = small_arctangent(choose(diagonal, low - high, low) / choose(diagonal, low + high, high));
    vec eighths = choose(diagonal, splat(1), splat(0));
    eighths = choose(steep, 2 - eighths, eighths);
    eighths = choose(leftward, 4 - eighths, eighths);
    rest = choose(steep ^ leftward, -rest, rest);
    return eighths * M_PI_4 + (eighths * PI_4_REMAINDER + rest);
}

static size_t phases(struct const_planes bins, size_t count, const double *magnitude, double noise_floor,
                     double *phase_rad)
{
    size_t i = 0;
    for (; i + LANES <= count; i += LANES) {
        struct cvec x = load_planes(bins, i);
        vec angle = upper_angle(x.re, x.im);
        angle = choose((x.im < 0) & (angle < M_PI), 0 - angle, angle);
        store(phase_rad + i, choose(load(magnitude + i) < noise_floor, splat(0), angle));
    }
    return i;
}
