/* Window functions, as scipy.signal.get_window defines them. */
#pragma once

#include "core/base/cache.h"

enum window_kind {
    WINDOW_HANN,
    WINDOW_RECTANGULAR,
    WINDOW_HAMMING,
    WINDOW_BLACKMAN,
    WINDOW_BLACKMAN_HARRIS,
    WINDOW_NUTTALL,
    WINDOW_FLAT_TOP,
    WINDOW_BARTLETT, /* those before this one are sums of cosines */
    WINDOW_KAISER,
    WINDOW_TUKEY
};

/* From about 40 on, the side lobes are already below a double's precision. */
#define WINDOW_MAX_KAISER_BETA 100

struct window_shape {
    enum window_kind kind;
    double parameter; /* Kaiser's beta, or the fraction that Tukey tapers, from 0 to 1; else 0 */
    bool symmetric;   /* else periodic */
};

struct window {
    struct window_shape shape;
    size_t length;
    const double *weights;
    double sum, square_sum; /* of the weights; either can be 0 for a symmetric window of two samples */
};

/* The cached window of `length` samples, at least 1. Valid until `user` is cleared; NULL if there is no memory. */
const struct window *window_get(struct arena *user, struct window_shape shape, size_t length);

/* The weight at `position`, from 0 at the window's start to 1 at its end. Kaiser's is not scaled to 1 at the centre. */
double window_weight_at(struct window_shape shape, double position);

/* Whether every weight is 1. */
bool window_is_rectangular(struct window_shape shape);

/* For caching something else that depends on a window alone. */
struct cache_key window_cache_key(struct window_shape shape, size_t length);
struct window_shape window_shape_of_key(const struct cache_key *key);
