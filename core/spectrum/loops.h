/* The loops that touch every sample or bin, built once for each vector width from loops_body.inc.
 * Arrays need no alignment or padding. */
#pragma once

#include "core/base/cpu.h"

#include <stddef.h>

/* Callers sum at most this many samples at a time, and add the parts with care. */
#define LOOPS_BLOCK 1024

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

struct loops {
    /* Of x * gain. `count` is at least 1. */
    struct tally (*tally)(const double *x, size_t count, double gain);

    /* The sum of the readings, and of each reading times its time. */
    double (*sum)(const double *x, size_t count, const struct reading *reading);
    double (*moment)(const double *x, size_t count, const struct reading *reading);

    /* out = (reading - trend) * weights */
    void (*taper)(const double *x, size_t count, const struct reading *reading, struct line trend,
                  const double *weights, double *out);

    /* power += re^2 + im^2 */
    void (*add_power)(const double *re, const double *im, size_t count, double *power);
};

extern const struct loops loops_baseline, loops_avx2, loops_avx512;

const struct loops *loops_for(enum cpu_level level);
