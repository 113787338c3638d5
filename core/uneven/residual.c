#include "core/uneven/residual.h"

#include "core/base/common.h"
#include "core/uneven/normal.h"

/* The walk's variance over the whole span, over that of the white noise, is tried at 0 and in even ratios between two
 * bounds. Under the first, it adds less to the slowest bin than the white noise does. Over the second, it outgrows the
 * white noise within a thousandth of the mean step. */
#define TRIALS 16
#define LEAST_WALK_TIMES_COUNT 30.0
#define MOST_WALK_OVER_COUNT 1e3

/* White noise is kept unless a walk is e^3 times as likely, which by chance it is about once in 200 times. */
#define LEAST_LOG_LIKELIHOOD_GAIN 3.0

/* A product of this many variances, each under 1e30, stays within a double. */
#define SAMPLES_PER_PRODUCT 8

typedef double trial_pair __attribute__((vector_size(2 * sizeof(double))));

size_t residual_bytes(size_t count, bool is_complex)
{
    return (5 + is_complex) * count * sizeof(double);
}

bool residual_open(struct residual *residual, struct arena *arena, const struct uneven_samples *samples, double gain,
                   bool has_trend, enum cpu_level level)
{
    size_t count = samples->values.count;
    double *room = arena_alloc(arena, 1, residual_bytes(count, samples->values.im));
    if (!room)
        return false;
    *residual = (struct residual){
        .loops = uneven_loops_for(level),
        .count = count,
        .time = room,
        .root_weight = room + count,
        .filter_room = room + 2 * count,
        .part_count = samples->values.im ? 2 : 1,
        .parts = {room + 4 * count, samples->values.im ? room + 5 * count : NULL},
        .has_trend = has_trend,
    };
    residual->white = residual->noise = (struct whitener){.scale = residual->root_weight};

    double span_s = uneven_span_s(samples);
    for (size_t i = 0; i < count; i++) {
        residual->time[i] = (samples->time_s[i] - samples->time_s[0]) / span_s - 0.5;
        residual->root_weight[i] = sqrt(samples->weights[i]);
        residual->parts[0][i] = samples->values.re[i] * gain - samples->values.re[0] * gain;
        if (samples->values.im)
            residual->parts[1][i] = samples->values.im[i] * gain - samples->values.im[0] * gain;
    }
    return true;
}

void residual_close(struct residual *residual, struct arena *arena)
{
    arena_free(arena, residual->time);
}

void residual_whiten(const struct residual *residual, const struct whitener *whitener, size_t part, double *out)
{
    double prediction = 0;
    for (size_t i = 0; i < residual->count; i++)
        out[i] = whitener_next(whitener, i, residual->parts[part][i], &prediction);
}

static void remove_baseline(const struct residual *residual, const struct whitener *whitener, double *values)
{
    struct symmetric normal = {0};
    struct pair moments = {0};
    double predictions[3] = {0};
    double line_factor = residual_fits_line(residual, whitener);
    for (size_t i = 0; i < residual->count; i++) {
        double one = whitener_next(whitener, i, 1, &predictions[0]);
        double line = whitener_next(whitener, i, line_factor * residual->time[i], &predictions[1]);
        double value = whitener_next(whitener, i, values[i], &predictions[2]);
        normal = (struct symmetric){normal.aa + one * one, normal.ab + one * line, normal.bb + line * line};
        moments = (struct pair){moments.a + one * value, moments.b + line * value};
    }
    struct pair baseline = symmetric_times(symmetric_pseudo_inverse(normal, 1e-12 * (normal.aa + normal.bb)), moments);
    for (size_t i = 0; i < residual->count; i++)
        values[i] -= baseline.a + baseline.b * residual->time[i];
}

void residual_remove_baseline(struct residual *residual, const struct whitener *whitener)
{
    for (size_t part = 0; part < residual->part_count; part++)
        remove_baseline(residual, whitener, residual->parts[part]);
}

static double noise_variance(const struct residual *residual, size_t i)
{
    return 1 / (residual->root_weight[i] * residual->root_weight[i]);
}

/* The filters of two trials. Variances are relative to that of the white noise. */
struct filters {
    trial_pair walk, doubt; /* `doubt` is the variance of the prediction */
    trial_pair predictions[RESIDUAL_MAX_PARTS];
    trial_pair square_sum, product; /* of the errors over their variances, and of those variances */
};

static inline void advance(struct filters *filters, const struct residual *residual, size_t i, double variance)
{
    trial_pair doubt = filters->doubt + filters->walk * (residual->time[i] - residual->time[i - 1]);
    trial_pair inverse = 1 / (doubt + variance), follow = doubt * inverse;
    for (size_t part = 0; part < residual->part_count; part++) {
        trial_pair error = residual->parts[part][i] - filters->predictions[part];
        filters->predictions[part] += follow * error;
        filters->square_sum += error * error * inverse;
    }
    filters->product *= doubt + variance;
    filters->doubt = follow * variance;
}

/* Moves all but the mantissa of a product into a sum of binary exponents. */
static inline double mantissa_of(double product, double *exponent_sum)
{
    int exponent;
    double mantissa = frexp(product, &exponent);
    *exponent_sum += exponent;
    return mantissa;
}

/* The logarithm of each trial's likelihood, but for a constant, with the size of the noise at its likeliest. */
static void try_walks(const struct residual *residual, const double *walks, double *log_likelihoods)
{
    struct filters all[TRIALS / 2];
    double exponents[TRIALS] = {0};
    const trial_pair ones = {1, 1};
    for (size_t j = 0; j < COUNT_OF(all); j++) {
        all[j] = (struct filters){
            .walk = {walks[2 * j], walks[2 * j + 1]}, .doubt = ones * noise_variance(residual, 0), .product = ones};
        for (size_t part = 0; part < residual->part_count; part++)
            all[j].predictions[part] = ones * residual->parts[part][0];
    }
    for (size_t i = 1; i < residual->count; i++) {
        double variance = noise_variance(residual, i);
        for (size_t j = 0; j < COUNT_OF(all); j++)
            advance(&all[j], residual, i, variance);
        for (size_t j = 0; i % SAMPLES_PER_PRODUCT == 0 && j < TRIALS; j++)
            all[j / 2].product[j % 2] = mantissa_of(all[j / 2].product[j % 2], &exponents[j]);
    }
    for (size_t j = 0; j < TRIALS; j++) {
        double log_variances = log(all[j / 2].product[j % 2]) + exponents[j] * M_LN2;
        double misfit = (double)(residual->count - 1) * log(all[j / 2].square_sum[j % 2]);
        log_likelihoods[j] = -(double)residual->part_count * (misfit + log_variances) / 2;
    }
}

static double likeliest_walk(const struct residual *residual)
{
    double count = (double)residual->count, least = LEAST_WALK_TIMES_COUNT / count;
    double walks[TRIALS] = {0}, log_likelihoods[TRIALS];
    for (size_t j = 1; j < TRIALS; j++)
        walks[j] = least * pow(MOST_WALK_OVER_COUNT * count / least, (double)(j - 1) / (TRIALS - 2));
    try_walks(residual, walks, log_likelihoods);

    size_t best = 0;
    log_likelihoods[0] += LEAST_LOG_LIKELIHOOD_GAIN;
    for (size_t j = 1; j < TRIALS; j++)
        best = log_likelihoods[j] > log_likelihoods[best] ? j : best;
    return walks[best];
}

void residual_model_noise(struct residual *residual)
{
    residual_remove_baseline(residual, &residual->white);
    double walk = likeliest_walk(residual);
    residual->noise = residual->white;
    if (walk == 0)
        return;

    /* Nothing predicts the first sample: it only sets the level. */
    double *scale = residual->filter_room, *follow = scale + residual->count;
    scale[0] = 0;
    follow[0] = 1;
    double doubt = noise_variance(residual, 0);
    for (size_t i = 1; i < residual->count; i++) {
        double variance = noise_variance(residual, i);
        doubt += walk * (residual->time[i] - residual->time[i - 1]);
        scale[i] = 1 / sqrt(doubt + variance);
        follow[i] = doubt / (doubt + variance);
        doubt = follow[i] * variance;
    }
    residual->noise = (struct whitener){scale, follow};
}
