#include "core/uneven/tone_fit.h"

#include "core/base/common.h"

#include <string.h>

#define BLOCK 256 /* samples: all the columns of a block stay in the first cache */

/* A step stays on the lobe that it starts on. A tone keeps clear of 0 Hz, where it would be the constant. */
#define MAX_STEP_CYCLES 0.2
#define MIN_CYCLES 0.125

/* The part of a tone that has under this share of its power at the samples is not fitted, as noise would blow it up.
 * Under a cycle, a tone stands for a curved trend and its amplitude is of no interest. */
#define LEAST_SHARE 5e-3
#define LEAST_SHARE_OF_TREND 1e-10

enum column {
    COLUMN_ONE,
    COLUMN_LINE,
    COLUMN_COS,
    COLUMN_SIN,
    COLUMN_TIME_COS,
    COLUMN_TIME_SIN,
    COLUMN_RE,
    COLUMN_IM,
    COLUMN_COUNT
};

/* The sums of products of the whitened columns. */
struct gram {
    size_t column_count;
    double at[COLUMN_COUNT][COLUMN_COUNT];
};

/* A curve, as how much of each column is in its real and imaginary part. */
struct curve {
    double parts[RESIDUAL_MAX_PARTS][COLUMN_COUNT];
};

static void fill_block(const struct residual *residual, double cycles, size_t first, size_t count,
                       double block[COLUMN_COUNT][BLOCK])
{
    const double *time = residual->time + first;
    for (size_t i = 0; i < BLOCK; i++)
        block[COLUMN_ONE][i] = 1;
    memcpy(block[COLUMN_LINE], time, count * sizeof *time);
    residual->loops->cos_sin(time, count, cycles, block[COLUMN_COS], block[COLUMN_SIN]);
    residual->loops->multiply(time, block[COLUMN_COS], count, block[COLUMN_TIME_COS]);
    residual->loops->multiply(time, block[COLUMN_SIN], count, block[COLUMN_TIME_SIN]);
    for (size_t part = 0; part < residual->part_count; part++)
        memcpy(block[COLUMN_RE + part], residual->parts[part] + first, count * sizeof(double));
}

static void sum_products(const struct residual *residual, const struct whitener *whitener, double cycles,
                         struct gram *gram)
{
    _Alignas(ARENA_ALIGNMENT) double block[COLUMN_COUNT][BLOCK] = {{0}};
    double predictions[COLUMN_COUNT] = {0};
    const struct whitener filter = *whitener;
    size_t columns = COLUMN_RE + residual->part_count;
    *gram = (struct gram){.column_count = columns};
    for (size_t first = 0; first < residual->count; first += BLOCK) {
        size_t count = min_size(BLOCK, residual->count - first);
        fill_block(residual, cycles, first, count, block);
        /* The filter waits for its last result, so the columns go through it side by side. */
        for (size_t i = 0; filter.follow && i < count; i++)
#pragma GCC unroll 8
            for (size_t j = 0; j < COLUMN_COUNT; j++)
                block[j][i] = whitener_next(&filter, first + i, block[j][i], &predictions[j]);
        for (size_t j = 0; !filter.follow && j < columns; j++)
            residual->loops->multiply(block[j], filter.scale + first, count, block[j]);

        for (size_t j = 0; j < COLUMN_RE; j++)
            for (size_t k = j; k < columns; k++)
                gram->at[k][j] = gram->at[j][k] += residual->loops->dot(block[j], block[k], count);
    }
}

/* Takes the part that is like `column` out of each later one, which is as good as fitting it with them. */
static void eliminate(struct gram *gram, enum column column)
{
    double pivot = gram->at[column][column];
    for (size_t j = column + 1; pivot > 0 && j < gram->column_count; j++)
        for (size_t k = column + 1; k < gram->column_count; k++)
            gram->at[j][k] -= gram->at[j][column] / pivot * gram->at[column][k];
}

static double product(const struct gram *gram, const struct curve *x, const struct curve *y)
{
    double sum = 0;
    for (size_t part = 0; COLUMN_RE + part < gram->column_count; part++)
        for (size_t j = COLUMN_COS; j < COLUMN_RE; j++)
            for (size_t k = COLUMN_COS; k < gram->column_count; k++)
                sum += x->parts[part][j] * gram->at[j][k] * y->parts[part][k];
    return sum;
}

/* With COLUMN_COS, the tone of that amplitude; with COLUMN_TIME_COS, the same times the time. */
static struct curve curve_of(struct pair amplitude, enum column cosine)
{
    struct curve curve = {0};
    curve.parts[0][cosine] = curve.parts[1][cosine + 1] = amplitude.a;
    curve.parts[0][cosine + 1] = -amplitude.b;
    curve.parts[1][cosine] = amplitude.b;
    return curve;
}

static double clear_of_zero(double cycles, double from)
{
    return copysign(fmax(copysign(1, from) * cycles, MIN_CYCLES), from);
}

struct tone_fit tone_fit_step(const struct residual *residual, const struct whitener *whitener, struct uneven_tone tone)
{
    struct gram gram;
    sum_products(residual, whitener, tone.cycles, &gram);
    double whole = gram.at[COLUMN_COS][COLUMN_COS] + gram.at[COLUMN_SIN][COLUMN_SIN];
    eliminate(&gram, COLUMN_ONE);
    if (residual_fits_line(residual, whitener))
        eliminate(&gram, COLUMN_LINE);

    struct curve data = curve_of(tone.amplitude, COLUMN_COS);
    data.parts[0][COLUMN_RE] = data.parts[1][COLUMN_IM] = 1;
    struct curve a = curve_of((struct pair){1, 0}, COLUMN_COS), b = curve_of((struct pair){0, 1}, COLUMN_COS);
    struct symmetric normal = {product(&gram, &a, &a), product(&gram, &a, &b), product(&gram, &b, &b)};
    struct symmetric inverse =
        symmetric_pseudo_inverse(normal, whole * (fabs(tone.cycles) < 1 ? LEAST_SHARE_OF_TREND : LEAST_SHARE));
    struct pair moments = {product(&gram, &a, &data), product(&gram, &b, &data)};
    struct pair amplitude = symmetric_times(inverse, moments);

    /* A change of frequency adds i * time * tone for each radian per span. Only what a change of amplitude could not
     * add as well tells the step. */
    struct curve turn = curve_of((struct pair){-amplitude.b, amplitude.a}, COLUMN_TIME_COS);
    struct pair overlap = {product(&gram, &turn, &a), product(&gram, &turn, &b)};
    struct pair stand_in = symmetric_times(inverse, overlap);
    double slope = product(&gram, &turn, &data) - pair_dot(amplitude, overlap);
    double curvature = product(&gram, &turn, &turn) - pair_dot(stand_in, overlap);
    double step = curvature > 0 ? slope / curvature / (2 * M_PI) : 0;
    double cycles = clear_of_zero(tone.cycles + fmax(-MAX_STEP_CYCLES, fmin(step, MAX_STEP_CYCLES)), tone.cycles);
    double radians = 2 * M_PI * (cycles - tone.cycles);

    return (struct tone_fit){
        .tone = {cycles, {amplitude.a - stand_in.a * radians, amplitude.b - stand_in.b * radians}},
        .power = pair_dot(amplitude, moments) * (double)residual->part_count / 2,
    };
}

void tone_fit_add(struct residual *residual, struct uneven_tone tone, double factor)
{
    _Alignas(ARENA_ALIGNMENT) double cosines[BLOCK], sines[BLOCK];
    struct curve curve = curve_of(tone.amplitude, COLUMN_COS);
    for (size_t first = 0; first < residual->count; first += BLOCK) {
        size_t count = min_size(BLOCK, residual->count - first);
        residual->loops->cos_sin(residual->time + first, count, tone.cycles, cosines, sines);
        for (size_t part = 0; part < residual->part_count; part++) {
            double *values = residual->parts[part] + first;
            residual->loops->add_scaled(cosines, count, factor * curve.parts[part][COLUMN_COS], values);
            residual->loops->add_scaled(sines, count, factor * curve.parts[part][COLUMN_SIN], values);
        }
    }
}
