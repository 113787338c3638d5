/* An independent transform in long double, and the error measure that the accuracy bounds use. */
#pragma once

#include <complex.h>
#include <stddef.h>

/* The forward transform of any length, good to about 1e-18. `im` may be NULL. The caller frees the result. */
long double complex *reference_dft(const double *re, const double *im, size_t n);

/* The RMS of the error over the RMS of `expected`. `im` may be NULL, for zeros. */
double relative_rms_error(const long double complex *expected, const double *re, const double *im, size_t count);
