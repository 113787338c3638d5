/* The Fourier transform of real values at any times, in O(N + K log K):
 *
 *     F[k] = sum of strengths[i] * exp(-2 pi i * k * step * times[i]),  for k below K.
 *
 * Each value is spread over a few cells of an even grid by a bell, the exponential of a semicircle. The grid goes
 * through the ordinary FFT, and each bin is then divided by the bell's own transform. */
#pragma once

#include "core/fft/fft.h"
#include "core/uneven/loops.h"

/* The error, relative to the sum of the strengths' sizes. Rounding step * times[i] adds K * 1e-16 turns to an angle. */
enum nufft_accuracy {
    NUFFT_FULL, /* 1e-13 */
    NUFFT_ROUGH /* 1e-8, on a grid that is 5/8 as long */
};

struct nufft {
    size_t bin_count;
    double *re, *im; /* F, after nufft_run */

    const struct uneven_loops *loops;
    const struct spreading_kernel *kernel;
    const struct fft_plan *plan;
    size_t cell_count;
    double *cells, *scratch, *correction;
};

/* `bin_count` is at least 1. False if there is no memory. */
bool nufft_open(struct nufft *nufft, struct arena *arena, size_t bin_count, enum nufft_accuracy accuracy,
                enum cpu_level level);
void nufft_close(struct nufft *nufft, struct arena *arena);

/* About what an open transform holds. */
size_t nufft_bytes(size_t bin_count, enum nufft_accuracy accuracy);

/* Times may be in any order. None may be more than a few times 1 / step from 0, or it loses precision. */
void nufft_run(struct nufft *nufft, const double *times, const double *strengths, size_t count, double step);
