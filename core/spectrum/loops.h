/* The loops that touch every sample or bin, built once for each vector width from loops_body.inc.
 * Arrays need no alignment or padding. */
#pragma once

#include "core/base/cpu.h"

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* Callers sum at most this many samples at a time, and add the parts with care. */
#define LOOPS_BLOCK 1024

#define LOOPS_MARKED 64
#define LOOPS_FOOT 6
#define LOOPS_MAX_FEW 256

struct tally {
    double min, max, sum, square_sum;
};

/* Sample i is read as (x[i] * gain - pivot) at the time (start + i). */
struct reading {
    double gain, pivot, start;
};

/* level + slope * time */
struct line {
    double level, slope;
};

/* Sums of the first four powers. */
struct power_sums {
    double first, second, third, fourth;
};

struct loops_complex {
    double re, im;
};

typedef void loops_squaring(const double *re, const double *im, size_t count, double *power);

/* mantissa * 2^exponent, which can be far outside the range of a double. The mantissa is from 1 to 2^16. */
struct loops_divisor {
    double mantissa;
    int exponent;
};

struct loops {
    /* The largest absolute value. */
    double (*extent)(const double *x, size_t count);

    /* Of x * gain. `count` is at least 1. */
    struct tally (*tally)(const double *x, size_t count, double gain);

    /* The sum of the readings, and of each reading times its time. */
    double (*sum)(const double *x, size_t count, const struct reading *reading);
    double (*moment)(const double *x, size_t count, const struct reading *reading);

    /* Of the readings. */
    struct power_sums (*power_sums)(const double *x, size_t count, const struct reading *reading);

    /* out = (reading - trend) * weights */
    void (*taper)(const double *x, size_t count, const struct reading *reading, struct line trend,
                  const double *weights, double *out);

    /* power += re^2 + im^2, and power = re^2 + im^2 */
    loops_squaring *add_power, *set_power;

    /* kept = max(kept, x) */
    void (*keep_larger)(const double *x, size_t count, double *kept);

    /* out = x / divisor * factor, or sqrt(x / divisor) * factor. `out` may be `x`. */
    void (*rescale)(const double *x, size_t count, double divisor, bool takes_root, double factor, double *out);

    /* out = max(10 log10(x / divisor), floor_db), for x >= 0, to about a unit in the last place. `out` may be `x`. */
    void (*decibels)(const double *x, size_t count, struct loops_divisor divisor, double floor_db, double *out);

    /* sum += conj(x) * y */
    void (*add_cross)(const double *x_re, const double *x_im, const double *y_re, const double *y_im, size_t count,
                      double *sum_re, double *sum_im);

    /* x = (x + addend) * turn. Returns the sum of the new x. */
    struct loops_complex (*rotate)(double *x_re, double *x_im, const double *turn_re, const double *turn_im,
                                   size_t count, struct loops_complex addend);

    /* The rest take no NaN, and give the same bits at every width. */

    /* The index of the largest; the first, if there are several. `count` is at least 1. */
    size_t (*find_largest)(const double *x, size_t count);

    /* Of LOOPS_MARKED values: bit i is set if x[i] exceeds `floor` and x[i - 1], and is at least x[i + 1]. */
    uint64_t (*mark_maxima)(const double *x, double floor);

    /* The first i at which x[i] exceeds `factor` times the sum of LOOPS_FOOT values from feet[i] on; or `count`. */
    size_t (*find_rise)(const double *x, const double *feet, size_t count, double factor);

    /* means[i] = (x[2 i] + x[2 i + 1]) / 2. `means` may start at or before `x`. */
    void (*average_pairs)(const double *x, size_t count, double *means);

    /* The value that sorting would put at `rank`, of 1 to LOOPS_MAX_FEW. */
    double (*select_among_few)(const double *x, size_t count, size_t rank);
};

extern const struct loops loops_baseline, loops_avx2, loops_avx512;

const struct loops *loops_for(enum cpu_level level);
