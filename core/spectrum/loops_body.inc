/* The body of struct loops. Define LANES, the doubles in a vector, and LOOPS_NAME before including it.
 * Sums run in several vectors at once, since each addition must wait for the one before. */
#include "core/base/arrays.h"
#include "core/spectrum/loops.h"

#include <float.h>
#include <math.h>
#include <stdint.h>
#include <string.h>
#if LANES > 2
#include <immintrin.h>
#endif

typedef double vector __attribute__((vector_size(LANES * sizeof(double))));
typedef int64_t mask __attribute__((vector_size(LANES * sizeof(double))));

static inline vector load(const double *from)
{
    vector value;
    memcpy(&value, from, sizeof value);
    return value;
}

static inline void store(double *to, vector value)
{
    memcpy(to, &value, sizeof value);
}

static inline vector choose(mask where, vector then, vector otherwise)
{
    return (vector)((where & (mask)then) | (~where & (mask)otherwise));
}

/* Compilers do not find the single instructions for these two. */
static inline vector lesser(vector a, vector b)
{
#if LANES == 8
    return _mm512_min_pd(a, b);
#elif LANES == 4
    return _mm256_min_pd(a, b);
#else
    return choose(a < b, a, b);
#endif
}

static inline vector greater(vector a, vector b)
{
#if LANES == 8
    return _mm512_max_pd(a, b);
#elif LANES == 4
    return _mm256_max_pd(a, b);
#else
    return choose(a > b, a, b);
#endif
}

static inline vector counting_from(double start)
{
    vector counts = {0};
    for (int lane = 0; lane < LANES; lane++)
        counts[lane] = start + lane;
    return counts;
}

/* Each lane has the value of the one `distance` away. Folding by halves stays in registers, unlike a loop over lanes.
 */
static inline vector exchanged(vector values, int distance)
{
    vector result = {0};
#pragma GCC unroll 8
    for (int lane = 0; lane < LANES; lane++)
        result[lane] = values[lane ^ distance];
    return result;
}

static inline double sum_lanes(vector sums)
{
#pragma GCC unroll 3
    for (int distance = LANES / 2; distance > 0; distance /= 2)
        sums += exchanged(sums, distance);
    return sums[0];
}

static inline double greatest_lane(vector values)
{
#pragma GCC unroll 3
    for (int distance = LANES / 2; distance > 0; distance /= 2)
        values = greater(values, exchanged(values, distance));
    return values[0];
}

static inline void widen(struct tally *tally, double low, double high)
{
    tally->min = low < tally->min ? low : tally->min;
    tally->max = high > tally->max ? high : tally->max;
}

static struct tally tally(const double *x, size_t count, double gain)
{
    vector sums = {0};
    vector squares = {0};
    vector lows = sums + x[0] * gain;
    vector highs = lows;
    size_t i = 0;
    for (; i + 2 * LANES <= count; i += 2 * LANES) {
        prefetch_after(x + i);
        vector a = load(x + i) * gain;
        vector b = load(x + i + LANES) * gain;
        sums += a + b;
        squares += a * a + b * b;
        lows = lesser(lesser(a, b), lows);
        highs = greater(greater(a, b), highs);
    }
    struct tally total = {-greatest_lane(-lows), greatest_lane(highs), sum_lanes(sums), sum_lanes(squares)};
    for (; i < count; i++) {
        double value = x[i] * gain;
        widen(&total, value, value);
        total.sum += value;
        total.square_sum += value * value;
    }
    return total;
}

static double sum(const double *x, size_t count, const struct reading *reading)
{
    double gain = reading->gain;
    double pivot = reading->pivot;
    vector even = {0};
    vector odd = {0};
    size_t i = 0;
    for (; i + 2 * LANES <= count; i += 2 * LANES) {
        prefetch_after(x + i);
        even += load(x + i) * gain - pivot;
        odd += load(x + i + LANES) * gain - pivot;
    }
    double total = sum_lanes(even + odd);
    for (; i < count; i++)
        total += x[i] * gain - pivot;
    return total;
}

static double moment(const double *x, size_t count, const struct reading *reading)
{
    double gain = reading->gain;
    double pivot = reading->pivot;
    vector times = counting_from(reading->start);
    vector sums = {0};
    size_t i = 0;
    for (; i + LANES <= count; i += LANES, times += LANES)
        sums += (load(x + i) * gain - pivot) * times;
    double total = sum_lanes(sums);
    for (; i < count; i++)
        total += (x[i] * gain - pivot) * (reading->start + (double)i);
    return total;
}

static struct power_sums power_sums(const double *x, size_t count, const struct reading *reading)
{
    double gain = reading->gain;
    double pivot = reading->pivot;
    vector first = {0};
    vector second = {0};
    vector third = {0};
    vector fourth = {0};
    size_t i = 0;
    for (; i + LANES <= count; i += LANES) {
        prefetch_after(x + i);
        vector value = load(x + i) * gain - pivot;
        vector square = value * value;
        first += value;
        second += square;
        third += square * value;
        fourth += square * square;
    }
    struct power_sums total = {sum_lanes(first), sum_lanes(second), sum_lanes(third), sum_lanes(fourth)};
    for (; i < count; i++) {
        double value = x[i] * gain - pivot;
        double square = value * value;
        total.first += value;
        total.second += square;
        total.third += square * value;
        total.fourth += square * square;
    }
    return total;
}

static void taper(const double *x, size_t count, const struct reading *reading, struct line trend,
                  const double *weights, double *out)
{
    double gain = reading->gain;
    double pivot = reading->pivot;
    size_t i = 0;
    if (trend.slope == 0) {
        for (; i + LANES <= count; i += LANES)
            store(out + i, (load(x + i) * gain - pivot - trend.level) * load(weights + i));
    } else {
        for (vector times = counting_from(reading->start); i + LANES <= count; i += LANES, times += LANES)
            store(out + i, (load(x + i) * gain - pivot - trend.level - times * trend.slope) * load(weights + i));
    }
    for (; i < count; i++)
        out[i] = (x[i] * gain - pivot - trend.level - (reading->start + (double)i) * trend.slope) * weights[i];
}

static void add_power(const double *re, const double *im, size_t count, double *power)
{
    size_t i = 0;
    for (; i + LANES <= count; i += LANES)
        store(power + i, load(power + i) + (load(re + i) * load(re + i) + load(im + i) * load(im + i)));
    for (; i < count; i++)
        power[i] += re[i] * re[i] + im[i] * im[i];
}

static void add_cross(const double *x_re, const double *x_im, const double *y_re, const double *y_im, size_t count,
                      double *sum_re, double *sum_im)
{
    size_t i = 0;
    for (; i + LANES <= count; i += LANES) {
        vector re = load(x_re + i) * load(y_re + i) + load(x_im + i) * load(y_im + i);
        vector im = load(x_re + i) * load(y_im + i) - load(x_im + i) * load(y_re + i);
        store(sum_re + i, load(sum_re + i) + re);
        store(sum_im + i, load(sum_im + i) + im);
    }
    for (; i < count; i++) {
        sum_re[i] += x_re[i] * y_re[i] + x_im[i] * y_im[i];
        sum_im[i] += x_re[i] * y_im[i] - x_im[i] * y_re[i];
    }
}

static struct loops_complex rotate(double *x_re, double *x_im, const double *turn_re, const double *turn_im,
                                   size_t count, struct loops_complex addend)
{
    vector sums_re = {0};
    vector sums_im = {0};
    size_t i = 0;
    for (; i + LANES <= count; i += LANES) {
        vector re = load(x_re + i) + addend.re;
        vector im = load(x_im + i) + addend.im;
        vector turned_re = re * load(turn_re + i) - im * load(turn_im + i);
        vector turned_im = re * load(turn_im + i) + im * load(turn_re + i);
        store(x_re + i, turned_re);
        store(x_im + i, turned_im);
        sums_re += turned_re;
        sums_im += turned_im;
    }
    struct loops_complex total = {sum_lanes(sums_re), sum_lanes(sums_im)};
    for (; i < count; i++) {
        double re = x_re[i] + addend.re;
        double im = x_im[i] + addend.im;
        x_re[i] = re * turn_re[i] - im * turn_im[i];
        x_im[i] = re * turn_im[i] + im * turn_re[i];
        total.re += x_re[i];
        total.im += x_im[i];
    }
    return total;
}

static double extent(const double *x, size_t count)
{
    vector even = {0};
    vector odd = {0};
    size_t i = 0;
    for (; i + 2 * LANES <= count; i += 2 * LANES) {
        prefetch_after(x + i);
        even = greater((vector)((mask)load(x + i) & INT64_MAX), even);
        odd = greater((vector)((mask)load(x + i + LANES) & INT64_MAX), odd);
    }
    double largest = greatest_lane(greater(even, odd));
    for (; i < count; i++)
        largest = fabs(x[i]) > largest ? fabs(x[i]) : largest;
    return largest;
}

static void set_power(const double *re, const double *im, size_t count, double *power)
{
    size_t i = 0;
    for (; i + LANES <= count; i += LANES)
        store(power + i, load(re + i) * load(re + i) + load(im + i) * load(im + i));
    for (; i < count; i++)
        power[i] = re[i] * re[i] + im[i] * im[i];
}

static void keep_larger(const double *x, size_t count, double *kept)
{
    size_t i = 0;
    for (; i + LANES <= count; i += LANES)
        store(kept + i, greater(load(x + i), load(kept + i)));
    for (; i < count; i++)
        kept[i] = x[i] > kept[i] ? x[i] : kept[i];
}

#include "core/spectrum/loops_scale.inc"
#include "core/spectrum/loops_search.inc"

const struct loops LOOPS_NAME = {
    .tally = tally,
    .sum = sum,
    .moment = moment,
    .power_sums = power_sums,
    .taper = taper,
    .add_power = add_power,
    .add_cross = add_cross,
    .rotate = rotate,
    .extent = extent,
    .set_power = set_power,
    .keep_larger = keep_larger,
    .rescale = rescale,
    .decibels = decibels,
    .find_largest = find_largest,
    .mark_maxima = mark_maxima,
    .find_rise = find_rise,
    .average_pairs = average_pairs,
    .select_among_few = select_among_few,
};
