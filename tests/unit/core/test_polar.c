#include "core/base/common.h"
#include "core/fft/polar.h"
#include "tests/support/levels.h"
#include "tests/support/random.h"
#include "tests/support/unit.h"

#include <float.h>
#include <math.h>

#define MAX_COUNT 41 /* several vectors of any width, and a tail */
#define MAGNITUDE_TOLERANCE (1.1 * DBL_EPSILON)
#define PHASE_TOLERANCE (2 * DBL_EPSILON)

struct bins {
    double re[MAX_COUNT], im[MAX_COUNT];
};

static void check_close(double value, long double exact, double tolerance)
{
    if (!(fabsl(value - exact) <= tolerance * fabsl(exact) + DBL_TRUE_MIN))
        fail_msg("%.17g should be %.17g", value, (double)exact);
}

/* For bins of like size, whose phases all count. */
static void check_against_long_double(const struct bins *bins, size_t count)
{
    for (enum cpu_level level = CPU_PLAIN; level < CPU_LEVEL_COUNT; level = next_level(level)) {
        double magnitude[MAX_COUNT + 1], phase_rad[MAX_COUNT + 1];
        magnitude[count] = phase_rad[count] = -7;
        polar_from_rectangular(level, bins->re, bins->im, count, magnitude, phase_rad);
        for (size_t i = 0; i < count; i++) {
            long double angle = atan2l(bins->im[i], bins->re[i]);
            check_close(magnitude[i], hypotl(bins->re[i], bins->im[i]), MAGNITUDE_TOLERANCE);
            check_close(phase_rad[i], (double)angle == -M_PI ? M_PI : angle, PHASE_TOLERANCE);
        }
        assert_true(magnitude[count] == -7 && phase_rad[count] == -7);
    }
}

TEST(every_count_and_scale_is_accurate)
{
    uint64_t seed = 1;
    for (int exponent = -1040; exponent <= 1023; exponent++) {
        struct bins bins;
        for (size_t i = 0; i < MAX_COUNT; i++) {
            bins.re[i] = ldexp(random_sample(&seed), exponent);
            bins.im[i] = ldexp(random_sample(&seed), exponent);
        }
        check_against_long_double(&bins, random_bits(&seed) % (MAX_COUNT + 1));
    }
}

TEST(angles_near_the_axes_are_accurate)
{
    uint64_t seed = 2;
    for (int exponent = 0; exponent >= -1000; exponent -= 3) {
        struct bins bins;
        for (size_t i = 0; i < MAX_COUNT; i++) {
            bins.re[i] = ldexp(random_sample(&seed), i % 2 ? exponent : 0);
            bins.im[i] = ldexp(random_sample(&seed), i % 2 ? 0 : exponent);
        }
        check_against_long_double(&bins, MAX_COUNT);
    }
}

/* Puts one bin at each place in turn, among others of magnitude `others`. The answer must be exact, zero's sign too. */
static void check_exact(double re, double im, double others, double magnitude, double phase_rad)
{
    for (enum cpu_level level = CPU_PLAIN; level < CPU_LEVEL_COUNT; level = next_level(level)) {
        for (size_t place = 0; place < MAX_COUNT; place++) {
            struct bins bins, polar;
            for (size_t i = 0; i < MAX_COUNT; i++) {
                bins.re[i] = i == place ? re : others;
                bins.im[i] = i == place ? im : 0;
            }
            polar_from_rectangular(level, bins.re, bins.im, MAX_COUNT, polar.re, polar.im);
            assert_memory_equal(&polar.re[place], &magnitude, sizeof magnitude);
            assert_memory_equal(&polar.im[place], &phase_rad, sizeof phase_rad);
        }
    }
}

TEST(axes_and_diagonals_are_exact)
{
    check_exact(0.1, 0, 1, 0.1, 0);
    check_exact(0.1, -0.0, 1, 0.1, 0);
    check_exact(0, 3, 1, 3, M_PI_2);
    check_exact(-0.0, -3, 1, 3, -M_PI_2);
    check_exact(1, 1, 1, M_SQRT2, M_PI_4);
    check_exact(-2, -2, 1, 2 * M_SQRT2, -3 * M_PI_4);
}

TEST(the_negative_axis_is_plus_pi)
{
    check_exact(-2, 0, 1, 2, M_PI);
    check_exact(-2, -0.0, 1, 2, M_PI);
    check_exact(-2, -1e-17, 1, 2, M_PI);
}

TEST(noise_has_no_phase)
{
    check_exact(0, 0.9e-13, 1, 0.9e-13, 0);
    check_exact(0, 1.1e-13, 1, 1.1e-13, M_PI_2);
    check_exact(0, -1, 1e14, 1, 0);
    check_exact(-0.0, -0.0, 0, 0, 0);
}

TEST(extremes_neither_overflow_nor_vanish)
{
    check_exact(0, DBL_MAX, 1, DBL_MAX, M_PI_2);
    check_exact(-DBL_TRUE_MIN, 0, 0, DBL_TRUE_MIN, M_PI);
    check_exact(0, 1e-200, 1, 1e-200, 0);
    check_exact(INFINITY, 1, 1, INFINITY, 0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_count_and_scale_is_accurate),
        cmocka_unit_test(angles_near_the_axes_are_accurate),
        cmocka_unit_test(axes_and_diagonals_are_exact),
        cmocka_unit_test(the_negative_axis_is_plus_pi),
        cmocka_unit_test(noise_has_no_phase),
        cmocka_unit_test(extremes_neither_overflow_nor_vanish),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
