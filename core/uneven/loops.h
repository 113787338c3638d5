/* The loops of this folder that touch every sample or bin, built once for each vector width from loops_body.inc.
 * Arrays need no alignment or padding. */
#pragma once

#include "core/base/cpu.h"

#include <stddef.h>

#define KERNEL_TAPS 16
#define KERNEL_TERMS 16

/* A bell that is KERNEL_TAPS cells wide. For a point that lies `fraction` past a cell, each tap is a polynomial in
 * 2 * fraction - 1, with the constant term first. */
struct spreading_kernel {
    double terms[KERNEL_TERMS][KERNEL_TAPS];
};

/* A circular grid, on which a point at time t lies at t * cells_per_time, modulo `cell_count`. */
struct spreading_grid {
    double *cells; /* cell_count + KERNEL_TAPS; the first tap of a point in cell c is added to cells[c] */
    size_t cell_count;
    double cells_per_time;
};

struct uneven_loops {
    /* Adds the kernel, times its strength, around each point. */
    void (*spread)(const struct spreading_kernel *kernel, const double *times, const double *strengths, size_t count,
                   const struct spreading_grid *grid);

    /* Replaces each value by a polynomial of it, whose constant term comes first. */
    void (*polynomial)(const double *terms, size_t term_count, double *values, size_t count);

    /* Of the angle 2 pi * frequency * times[i], which is under 2^50 turns. */
    void (*cos_sin)(const double *times, size_t count, double frequency, double *cosines, double *sines);

    /* out = a * b; `out` may be either. */
    void (*multiply)(const double *a, const double *b, size_t count, double *out);

    /* sums += factor * values */
    void (*add_scaled)(const double *values, size_t count, double factor, double *sums);

    double (*dot)(const double *a, const double *b, size_t count);
};

extern const struct uneven_loops uneven_loops_baseline, uneven_loops_avx2, uneven_loops_avx512;

const struct uneven_loops *uneven_loops_for(enum cpu_level level);
