/* Discrete Fourier transforms of any length, in doubles: X[k] = sum of x[n] exp(-2 pi i k n / N).
 *
 * Real and imaginary parts are separate arrays, in natural order. Nothing is scaled, in either direction.
 * A plan is constant, so any number of threads may share it; each brings fft_scratch_count(plan) doubles of scratch,
 * aligned to ARENA_ALIGNMENT. Other arrays need no alignment or padding, and none may overlap another.
 * A transform allocates nothing and cannot fail. */
#pragma once

#include "core/base/arena.h"
#include "core/base/cpu.h"

enum fft_domain {
    FFT_COMPLEX,
    FFT_REAL
};

struct fft_plan;

/* The cached plan for length `n`, which is at least 1. Valid until `user` is cleared; NULL if there is no memory. */
const struct fft_plan *fft_plan_get(struct arena *user, size_t n, enum fft_domain domain, enum cpu_level level);

size_t fft_scratch_count(const struct fft_plan *plan);

/* For FFT_COMPLEX plans: n values in, n out. */
void fft_forward(const struct fft_plan *plan, const double *in_re, const double *in_im, double *out_re, double *out_im,
                 double *scratch);
void fft_inverse(const struct fft_plan *plan, const double *in_re, const double *in_im, double *out_re, double *out_im,
                 double *scratch);

/* For FFT_REAL plans: n samples and n / 2 + 1 bins, DC first. The imaginary parts of DC and, for even n, of the last
 * bin are written as exactly 0 and ignored when read. For even n, the forward one's bins may overlap its samples. */
void fft_forward_real(const struct fft_plan *plan, const double *samples, double *re, double *im, double *scratch);
void fft_inverse_real(const struct fft_plan *plan, const double *re, const double *im, double *samples,
                      double *scratch);
