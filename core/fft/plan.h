/* What a plan holds. Private to core/fft. */
#pragma once

#include "core/fft/fft.h"
#include "core/fft/transform.h"

/* How the samples of a real plan reach its transform. */
enum real_feed {
    FEED_SHORT,       /* even n: one kernel does all, and there is no transform */
    FEED_INTERLEAVED, /* even n: neighbours pair up as complex values, which the transform reads where they lie */
    FEED_SPLIT,       /* even n: the same, but copied into planes first */
    FEED_REAL_PLANE,  /* odd n: the transform needs no imaginary parts, and writes only the bins wanted */
    FEED_ZERO_PLANE   /* odd n: a whole complex transform */
};

struct fft_plan {
    size_t n;
    size_t scratch_count;
    const struct transform *transform;

    /* For real plans only. */
    enum real_feed feed;
    const struct kernels *kernels;
    struct ramp twiddles; /* exp(-2 pi i k / n), for k <= n / 4; with FEED_SHORT, for k < n / 2 */
    short_real_kernel *run_short;
    struct planes short_twiddles;
};

/* The scratch that a real plan needs in either direction, given its feed and transform. */
size_t real_scratch_count(const struct fft_plan *plan);
