#include "core/spectrum/window.h"

#include "core/spectrum/sum.h"

#include <float.h>
#include <math.h>

#define MAX_COSINE_TERMS 5

/* w = a0 - a1 cos(x) + a2 cos(2x) - …, with x from 0 to 2 pi. */
static const double cosine_terms[][MAX_COSINE_TERMS] = {
    [WINDOW_HANN] = {0.5, 0.5},
    [WINDOW_RECTANGULAR] = {1},
    [WINDOW_HAMMING] = {0.54, 0.46},
    [WINDOW_BLACKMAN] = {0.42, 0.5, 0.08},
    [WINDOW_BLACKMAN_HARRIS] = {0.35875, 0.48829, 0.14128, 0.01168},
    [WINDOW_NUTTALL] = {0.3635819, 0.4891775, 0.1365995, 0.0106411},
    [WINDOW_FLAT_TOP] = {0.21557895, 0.41663158, 0.277263158, 0.083578947, 0.006947368},
};

/* cos(pi x) for x from 0 to 1; exact at 0, 1/2 and 1. */
static double cos_pi(double x)
{
    return sin(M_PI * (0.5 - x));
}

/* One cosine gives the rest, since cos((k + 1) x) = 2 cos(x) cos(k x) - cos((k - 1) x). */
static double cosine_sum(const double *terms, double rise)
{
    double first = -cos_pi(rise);
    double previous = 1;
    double current = first;
    double sum = terms[0];
    for (size_t k = 1; k < MAX_COSINE_TERMS; k++) {
        sum += terms[k] * current;
        double next = 2 * first * current - previous;
        previous = current;
        current = next;
    }
    return sum;
}

/* The modified Bessel function I0, by its power series, whose terms are all positive. */
static double bessel_i0(double x)
{
    double term = 1;
    double sum = 1;
    for (unsigned k = 1; term > sum * DBL_EPSILON; k++) {
        term *= x * x / (4.0 * k * k);
        sum += term;
    }
    return sum;
}

/* `rise` runs from 0 at the window's edge to 1 at its centre. Kaiser's weight is not yet scaled to 1 there. */
static double weight_at(struct window_shape shape, double rise)
{
    switch (shape.kind) {
    case WINDOW_BARTLETT:
        return rise;
    case WINDOW_KAISER:
        return bessel_i0(shape.parameter * sqrt(rise * (2 - rise)));
    case WINDOW_TUKEY:
        return rise < shape.parameter ? 0.5 - 0.5 * cos_pi(rise / shape.parameter) : 1;
    default:
        return cosine_sum(cosine_terms[shape.kind], rise);
    }
}

double window_weight_at(struct window_shape shape, double position)
{
    return weight_at(shape, fmax(0, 1 - fabs(2 * position - 1)));
}

static void fill_weights(struct window_shape shape, size_t length, double *weights)
{
    if (length == 1) {
        weights[0] = 1;
        return;
    }
    /* A periodic window is a symmetric one that is a sample longer, less that last sample. */
    size_t span = shape.symmetric ? length - 1 : length;
    double centre = shape.kind == WINDOW_KAISER ? weight_at(shape, 1) : 1;
    for (size_t i = 0; i <= span / 2; i++) {
        weights[i] = weight_at(shape, 2 * (double)i / (double)span) / centre;
        if (span - i < length)
            weights[span - i] = weights[i];
    }
}

static const void *build_window(struct arena *home, const struct cache_key *key)
{
    struct window *window = arena_alloc(home, 1, sizeof *window);
    double *weights = arena_alloc(home, key->length, sizeof *weights);
    if (!window || !weights)
        return NULL;
    struct window_shape shape = window_shape_of_key(key);
    fill_weights(shape, key->length, weights);

    struct sum sum = {0};
    struct sum square_sum = {0};
    for (size_t i = 0; i < key->length; i++) {
        sum_add(&sum, weights[i]);
        sum_add(&square_sum, weights[i] * weights[i]);
    }
    *window = (struct window){shape, key->length, weights, sum_total(sum), sum_total(square_sum)};
    return window;
}

const struct window *window_get(struct arena *user, struct window_shape shape, size_t length)
{
    struct cache_key key = window_cache_key(shape, length);
    key.build = build_window;
    return cache_get(user, &key);
}

bool window_is_rectangular(struct window_shape shape)
{
    bool has_parameter = shape.kind == WINDOW_KAISER || shape.kind == WINDOW_TUKEY;
    return shape.kind == WINDOW_RECTANGULAR || (has_parameter && shape.parameter == 0);
}

struct cache_key window_cache_key(struct window_shape shape, size_t length)
{
    return (struct cache_key){
        .length = length, .variant = 2 * shape.kind + shape.symmetric, .parameter = shape.parameter};
}

struct window_shape window_shape_of_key(const struct cache_key *key)
{
    return (struct window_shape){key->variant / 2, key->parameter, key->variant % 2};
}
