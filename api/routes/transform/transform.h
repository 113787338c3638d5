/* What /fft and /ifft share. */
#pragma once

#include "api/call.h"
#include "api/result.h"
#include "api/signal/signal.h"
#include "core/fft/fft.h"

/* Values in two parts. `im` is NULL for real ones. */
struct parts {
    const double *re, *im;
    size_t count;
};

enum direction {
    FORWARD,
    INVERSE
};

/* Fails with many_channels, listing them, unless there is one or `batch` is set. */
bool transform_check_channels(struct call *call, const struct signal *signal);

/* Gives the result `count` columns of `bin_count` values: its own, or with `batch` in each channel. Fails if `n` points
 * in each channel are too much work, or if the reply cannot fit. */
bool transform_start(struct call *call, const struct signal *signal, size_t n, size_t count, struct result *result);

/* Where a channel's columns go. */
struct result_column *transform_columns(struct result *result, size_t channel);

/* Fails with not_power_of_two unless `n` is one, or length=exact. */
bool transform_check_length(struct call *call, size_t n);

/* Transforms `in` at length `n`, and scales as `norm` asks. With FFT_REAL, the samples have no imaginary part and the
 * bins are one-sided. False if there is no memory. */
bool transform_run(struct call *call, size_t n, enum fft_domain domain, enum direction direction, struct parts in,
                   double *out_re, double *out_im);

/* A copy that starts at values[first] and wraps round. NULL if there is no memory. */
double *transform_rotated(struct call *call, const double *values, size_t count, size_t first);
