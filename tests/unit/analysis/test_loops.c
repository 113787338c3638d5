/* Every build of the inner loops against long double, at each length around the vector widths. */
#include "core/base/common.h"
#include "core/spectrum/loops.h"
#include "tests/support/levels.h"
#include "tests/support/random.h"
#include "tests/support/unit.h"

#include <float.h>
#include <math.h>

#define MAX_COUNT 70
#define GUARD 12345.0

static const struct reading reading = {.gain = 4, .pivot = 0.3, .start = -7.5};

static void assert_close(double actual, long double expected, double size)
{
    if (!(fabsl(actual - expected) <= 1e-15 * size))
        fail_msg("%.17g is not %.17Lg", actual, expected);
}

static long double read_sample(const double *x, size_t i)
{
    return (long double)x[i] * reading.gain - reading.pivot;
}

static void check_sums(const struct loops *loops, const double *x, size_t count)
{
    long double sum = 0;
    long double moment = 0;
    long double square_sum = 0;
    double min = INFINITY;
    double max = -INFINITY;
    for (size_t i = 0; i < count; i++) {
        sum += read_sample(x, i);
        moment += read_sample(x, i) * (reading.start + (double)i);
        square_sum += 4.0L * x[i] * x[i];
        min = fmin(min, 2 * x[i]);
        max = fmax(max, 2 * x[i]);
    }
    double size = (double)count;
    assert_close(loops->sum(x, count, &reading), sum, size);
    assert_close(loops->moment(x, count, &reading), moment, size * MAX_COUNT);
    struct tally tally = loops->tally(x, count, 2);
    assert_close(tally.sum, (sum + size * (long double)reading.pivot) / 2, size);
    assert_close(tally.square_sum, square_sum, size);
    assert_true(tally.min == min && tally.max == max);
}

static void check_maps(const struct loops *loops, const double *x, const double *y, size_t count, struct line trend)
{
    double tapered[MAX_COUNT + 1];
    double power[MAX_COUNT + 1];
    for (size_t i = 0; i <= count; i++)
        tapered[i] = power[i] = i < count ? 1 : GUARD;
    loops->taper(x, count, &reading, trend, y, tapered);
    loops->add_power(x, y, count, power);
    for (size_t i = 0; i < count; i++) {
        long double line = trend.level + (long double)trend.slope * (reading.start + (double)i);
        assert_close(tapered[i], (read_sample(x, i) - line) * y[i], 2);
        assert_close(power[i], 1 + (long double)x[i] * x[i] + (long double)y[i] * y[i], 1);
    }
    assert_true(tapered[count] == GUARD && power[count] == GUARD);
}

static void check_searches(const struct loops *loops, const double *x, const double *y, size_t count)
{
    double coarse[MAX_COUNT], halves[MAX_COUNT / 2 + 1];
    size_t largest = 0;
    for (size_t i = 0; i < count; i++) {
        coarse[i] = round(3 * x[i]); /* with many ties */
        largest = coarse[i] > coarse[largest] ? i : largest;
    }
    assert_int_equal(loops->find_largest(coarse, count), largest);

    halves[count / 2] = GUARD;
    loops->average_pairs(x, count / 2, halves);
    for (size_t i = 0; i < count / 2; i++)
        assert_true(halves[i] == (x[2 * i] + x[2 * i + 1]) / 2);
    assert_true(halves[count / 2] == GUARD);

    if (count >= LOOPS_FOOT) {
        double feet[MAX_COUNT];
        for (size_t i = 0; i < count; i++)
            feet[i] = round(3 * fabs(y[i]));
        size_t tried_count = count - LOOPS_FOOT + 1, rise = 0;
        for (; rise < tried_count; rise++) {
            double sum = 0;
            for (size_t j = 0; j < LOOPS_FOOT; j++)
                sum += feet[rise + j];
            if (coarse[rise] > 0.375 * sum)
                break;
        }
        assert_int_equal(loops->find_rise(coarse, feet, tried_count, 0.375), rise);
    }
    if (count >= LOOPS_MARKED + 2) {
        uint64_t marks = loops->mark_maxima(coarse + 1, 1);
        for (size_t i = 1; i <= LOOPS_MARKED; i++, marks >>= 1)
            assert_int_equal(marks & 1, coarse[i] > 1 && coarse[i] > coarse[i - 1] && coarse[i] >= coarse[i + 1]);
    }
}

static void check_power_sums(const struct loops *loops, const double *x, size_t count)
{
    long double sums[4] = {0};
    for (size_t i = 0; i < count; i++)
        for (int power = 1; power <= 4; power++)
            sums[power - 1] += powl(read_sample(x, i), power);
    struct power_sums found = loops->power_sums(x, count, &reading);
    assert_close(found.first, sums[0], (double)count);
    assert_close(found.second, sums[1], (double)sums[1]);
    assert_close(found.third, sums[2], 64 * (double)count);
    assert_close(found.fourth, sums[3], 2 * (double)sums[3]);
}

/* The complex numbers are x + i y and y + i x. */
static void check_complex_maps(const struct loops *loops, const double *x, const double *y, size_t count)
{
    double re[MAX_COUNT + 1];
    double im[MAX_COUNT + 1];
    for (size_t i = 0; i <= count; i++)
        re[i] = im[i] = i < count ? 1 : GUARD;
    loops->add_cross(x, y, y, x, count, re, im);
    struct loops_complex sum = loops->rotate(re, im, x, y, count, (struct loops_complex){0.5, -2});
    long double sum_re = 0;
    long double sum_im = 0;
    for (size_t i = 0; i < count; i++) {
        long double moved_re = 1.5L + 2.0L * x[i] * y[i];
        long double moved_im = -1 + (long double)x[i] * x[i] - (long double)y[i] * y[i];
        assert_close(re[i], moved_re * x[i] - moved_im * y[i], 2);
        assert_close(im[i], moved_re * y[i] + moved_im * x[i], 2);
        sum_re += re[i];
        sum_im += im[i];
    }
    assert_close(sum.re, sum_re, (double)count);
    assert_close(sum.im, sum_im, (double)count);
    assert_true(re[count] == GUARD && im[count] == GUARD);
}

static void check_simple_maps(const struct loops *loops, const double *x, const double *y, size_t count)
{
    double power[MAX_COUNT + 1], kept[MAX_COUNT + 1], roots[MAX_COUNT + 1], largest = 0;
    for (size_t i = 0; i <= count; i++)
        power[i] = roots[i] = kept[i] = i < count ? y[i] : GUARD;
    loops->set_power(x, y, count, power);
    loops->keep_larger(x, count, kept);
    loops->rescale(power, count, 3, true, 4, roots);
    for (size_t i = 0; i < count; i++) {
        assert_close(power[i], (long double)x[i] * x[i] + (long double)y[i] * y[i], 1);
        assert_true(kept[i] == fmax(x[i], y[i]) && roots[i] == sqrt(power[i] / 3) * 4);
        largest = fmax(largest, fabs(x[i]));
    }
    assert_true(loops->extent(x, count) == largest);
    assert_true(power[count] == GUARD && kept[count] == GUARD && roots[count] == GUARD);
}

static void check_decibels(const struct loops *loops, const double *x, size_t count, struct loops_divisor divisor)
{
    const double floor_db = -9000;
    double db[MAX_COUNT + 1];
    db[count] = GUARD;
    loops->decibels(x, count, divisor, floor_db, db);
    for (size_t i = 0; i < count; i++) {
        long double exact = fmaxl(10 * log10l(ldexpl(x[i], -divisor.exponent) / divisor.mantissa), floor_db);
        if (!(db[i] == exact || fabsl(db[i] - exact) <= 3 * DBL_EPSILON * fabsl(exact) + 1e-18))
            fail_msg("%a is %.17Lg dB, not %.17g", x[i], exact, db[i]);
    }
    assert_true(db[count] == GUARD);
}

TEST(decibels_are_right_at_any_size)
{
    static const double edges[] = {0, DBL_TRUE_MIN, 0x1.8p-1030, DBL_MIN, 1, 1.5, M_SQRT2, DBL_MAX, INFINITY};
    uint64_t seed = 1;
    for (enum cpu_level level = CPU_PLAIN; level < CPU_LEVEL_COUNT; level = next_level(level)) {
        check_decibels(loops_for(level), edges, COUNT_OF(edges), (struct loops_divisor){1, 0});
        check_decibels(loops_for(level), edges, COUNT_OF(edges), (struct loops_divisor){1.5, 2500});
        for (size_t trial = 0; trial < 4 * MAX_COUNT; trial++) {
            double x[MAX_COUNT], octaves = trial % 2 ? 1 : 1020;
            struct loops_divisor divisor = {exp2(8 + 8 * random_sample(&seed)), (int)(octaves * random_sample(&seed))};
            for (size_t i = 0; i < MAX_COUNT; i++)
                x[i] = exp2(octaves * random_sample(&seed)) * (trial % 2 ? divisor.mantissa : 1);
            check_decibels(loops_for(level), x, 1 + trial / 4, divisor);
        }
    }
}

TEST(every_level_matches_long_double)
{
    uint64_t seed = 1;
    double x[MAX_COUNT + 1];
    double y[MAX_COUNT + 1];
    for (enum cpu_level level = CPU_PLAIN; level < CPU_LEVEL_COUNT; level++) {
        for (size_t count = 1; cpu_supports(level) && count <= MAX_COUNT; count++) {
            for (size_t i = 0; i <= MAX_COUNT; i++) {
                x[i] = random_sample(&seed);
                y[i] = random_sample(&seed);
            }
            const double *unaligned = x + 1;
            check_sums(loops_for(level), unaligned, count);
            check_simple_maps(loops_for(level), unaligned, y, count);
            check_searches(loops_for(level), unaligned, y, count);
            check_power_sums(loops_for(level), unaligned, count);
            check_complex_maps(loops_for(level), unaligned, y, count);
            check_maps(loops_for(level), unaligned, y, count, (struct line){0.2, 0});
            check_maps(loops_for(level), unaligned, y, count, (struct line){0.2, 0.01});
        }
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(decibels_are_right_at_any_size),
                                       cmocka_unit_test(every_level_matches_long_double)};
    return cmocka_run_group_tests_name("loops", tests, NULL, NULL);
}
