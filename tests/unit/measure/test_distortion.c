/* Fundamentals and distortion of signals that are built from known harmonics. */
#include "core/base/common.h"
#include "core/measure/distortion.h"
#include "tests/support/random.h"
#include "tests/support/unit.h"

#include <math.h>
#include <string.h>

#define COUNT 4000 /* at as many samples a second, so that Hz are cycles per record */

static double samples[COUNT];
static uint64_t seed = 1;
static struct arena arena;

static void assert_near(double actual, double expected, double tolerance)
{
    if (!(fabs(actual - expected) <= tolerance))
        fail_msg("%.12g is not %.12g", actual, expected);
}

static void start_with_noise(double rms)
{
    arena_clear(&arena);
    for (size_t i = 0; i < COUNT; i++)
        samples[i] = rms * (random_sample(&seed) + random_sample(&seed) + random_sample(&seed));
}

static void add_tone(double frequency_hz, double amplitude)
{
    double phase_rad = M_PI * random_sample(&seed);
    for (size_t i = 0; i < COUNT; i++)
        samples[i] += amplitude * cos(2 * M_PI * frequency_hz * (double)i / COUNT + phase_rad);
}

static struct distortion measure(struct distortion_query query)
{
    query.samples = (struct samples){samples, NULL, query.times_s ? query.samples.count : COUNT};
    query.sample_rate_hz = COUNT;
    query.max_order = query.max_order ? query.max_order : 6;
    query.level = cpu_best_level(CPU_LEVEL_COUNT - 1);
    struct distortion distortion;
    assert_true(distortion_measure(&arena, &query, &distortion));
    return distortion;
}

static struct distortion measure_plainly(void)
{
    return measure((struct distortion_query){0});
}

static double random_frequency(double low_hz, double high_hz)
{
    return low_hz * pow(high_hz / low_hz, (random_sample(&seed) + 1) / 2);
}

TEST(clean_harmonics_are_exact_on_any_number_of_cycles)
{
    for (int trial = 0; trial < 200; trial++) {
        double frequency_hz = random_frequency(2, 300);
        start_with_noise(0);
        add_tone(0, 100);
        add_tone(frequency_hz, 3);
        add_tone(2 * frequency_hz, 0.3);
        add_tone(5 * frequency_hz, 3e-5);
        struct distortion found = measure_plainly();
        assert_near(found.fundamental_hz, frequency_hz, 1e-11);
        assert_near(found.amplitudes[4], 3e-5, 1e-11);
        assert_near(found.harmonic_ratio, 0.01 + 1e-10, 1e-12);
        assert_true(found.noise_ratio < 1e-22 && !found.is_unsteady);
    }
}

TEST(noise_is_measured_from_0_to_140_db_down)
{
    for (int trial = 0; trial < 200; trial++) {
        double ratio = pow(10, -(trial % 15));
        start_with_noise(sqrt(ratio / 2));
        add_tone(random_frequency(5, 1900), 1);
        struct distortion found = measure_plainly();
        assert_near(found.noise_ratio / ratio, 1, trial % 15 ? 0.1 : 0.2);
        assert_false(found.is_unsteady);
    }
}

TEST(the_fundamental_is_the_period)
{
    static const struct {
        double orders[4], amplitudes[4], fundamental;
        bool is_present;
    } cases[] = {
        {{2, 3, 4}, {1, 0.8, 0.6}, 1, false},
        {{3, 5}, {1, 0.6}, 1, false},
        {{9, 10, 11}, {0.3, 1, 0.3}, 1, false},
        {{1, 2}, {0.03, 1}, 1, true},
        {{1, 2, 3, 4}, {0.002, 0.5, 1, 0.3}, 1, true},
        {{1, 2, 4, 8}, {0.1, 0.2, 1, 0.3}, 1, true},
        {{2, 4, 6}, {1, 0.5, 0.3}, 2, true},
        {{1, 20}, {0.1, 1}, 20, true}, /* a tone with hum */
        {{1, 3, 5, 20}, {0.05, 0.03, 0.02, 1}, 20, true},
        {{10, 13}, {1, 0.5}, 10, true}, /* two tones */
        {{2, 7}, {1, 0.1}, 2, true},    /* mains with an interharmonic */
    };
    for (size_t trial = 0; trial < 20 * COUNT_OF(cases); trial++) {
        size_t index = trial % COUNT_OF(cases);
        double frequency_hz = random_frequency(5, 80);
        start_with_noise(1e-4);
        for (size_t i = 0; i < COUNT_OF(cases[index].orders); i++)
            add_tone(cases[index].orders[i] * frequency_hz, cases[index].amplitudes[i]);
        struct distortion found = measure_plainly();
        assert_near(found.fundamental_hz / frequency_hz, cases[index].fundamental, 2e-3);
        assert_int_equal(found.has_fundamental, cases[index].is_present);
    }
}

TEST(square_waves_and_pulse_trains_on_few_cycles)
{
    for (int trial = 0; trial < 40; trial++) {
        double frequency_hz = random_frequency(4, 12);
        double duty = trial % 2 ? 0.5 : 0.1;
        start_with_noise(1e-3);
        for (size_t i = 0; i < COUNT; i++)
            samples[i] += fmod(frequency_hz * (double)i / COUNT + 0.3, 1) < duty;
        struct distortion found = measure_plainly();
        assert_near(found.fundamental_hz, frequency_hz, 5e-3);
        if (duty == 0.5)
            assert_near(sqrt(found.harmonic_ratio), 0.3887, 2e-3);
    }
}

TEST(aliases_and_side_bands_do_not_lengthen_the_period)
{
    for (int trial = 0; trial < 150; trial++) {
        double frequency_hz = trial % 2 ? 20 * round(random_frequency(5, 30)) : random_frequency(100, 600);
        start_with_noise(1e-3);
        for (size_t i = 0; i < COUNT; i++) {
            double turns = frequency_hz * (double)i / COUNT + 0.013;
            double wavering_rad = 2 * M_PI * turns + frequency_hz / 300 * sin(2 * M_PI * 4 * (double)i / COUNT);
            double shapes[] = {fmod(turns, 1), fmod(turns, 1) < 0.5,
                               0.3 * sin(wavering_rad) + sin(2 * wavering_rad) + 0.5 * sin(3 * wavering_rad)};
            samples[i] += shapes[trial % 3];
        }
        assert_near(measure_plainly().fundamental_hz, frequency_hz, trial % 3 == 2 ? 2 : 0.2);
    }
}

TEST(single_sample_pulses_in_noise)
{
    for (size_t period = 20; period <= 500; period += 60) {
        start_with_noise(1e-3);
        for (size_t i = 7; i < COUNT; i += period)
            samples[i] += 1;
        assert_near(measure_plainly().fundamental_hz * (double)period / COUNT, 1, 1e-3);
    }
}

TEST(noise_of_any_colour_is_not_periodic)
{
    for (int trial = 0; trial < 600; trial++) {
        const double memories[] = {0, 0.95, 1};
        start_with_noise(1);
        for (size_t i = 1; i < COUNT; i++)
            samples[i] += memories[trial % 3] * samples[i - 1];
        assert_int_not_equal(measure_plainly().kind, DISTORTION_FOUND);
    }
}

TEST(one_cycle_is_too_few)
{
    start_with_noise(1e-3);
    add_tone(1.2, 1);
    add_tone(700, 0.002);
    assert_int_equal(measure_plainly().kind, DISTORTION_TOO_FEW_CYCLES);
}

TEST(a_nominal_frequency_chooses_among_tones)
{
    start_with_noise(1e-3);
    add_tone(49.7, 0.01);
    add_tone(733, 1);
    assert_near(measure((struct distortion_query){.nominal_hz = 50}).fundamental_hz, 49.7, 0.02);
    assert_int_equal(measure((struct distortion_query){.nominal_hz = 60}).kind, DISTORTION_NOT_PERIODIC);
}

TEST(a_slope_is_noise_unless_it_is_fitted)
{
    start_with_noise(0);
    add_tone(7.3, 1);
    for (size_t i = 0; i < COUNT; i++)
        samples[i] += 0.6 * (double)i / COUNT;
    assert_near(measure_plainly().noise_ratio, 0.06, 2e-3);
    assert_true(measure((struct distortion_query){.has_trend = true}).noise_ratio < 1e-20);
}

TEST(a_wandering_tone_is_unsteady)
{
    start_with_noise(1e-3);
    for (size_t i = 0; i < COUNT; i++)
        samples[i] += cos(2 * M_PI * (500 + 0.5 * (double)i / COUNT) * (double)i / COUNT);
    struct distortion found = measure_plainly();
    assert_near(found.fundamental_hz, 500.5, 0.01);
    assert_true(found.is_unsteady);
}

/* Keeps the first `kept_share` of every `period` samples, or with a period of 0 that share at random. */
static struct distortion measure_with_gaps(double period, double kept_share)
{
    static double times_s[COUNT];
    size_t count = 0;
    for (size_t i = 0; i < COUNT; i++) {
        double place = period > 0 ? fmod((double)i / period, 1) : (random_sample(&seed) + 1) / 2;
        times_s[count] = (double)i / COUNT;
        samples[count] = samples[i];
        count += place < kept_share;
    }
    return measure((struct distortion_query){.samples.count = count, .times_s = times_s});
}

TEST(echoes_of_gaps_are_no_harmonics)
{
    const double gaps[][2] = {{0, 0.3}, {700, 5.0 / 7}, {1500, 0.3}};
    for (size_t trial = 0; trial < 30; trial++) {
        double frequency_hz = random_frequency(40, 200);
        double fundamental = trial % 2 ? 2 : 0.1;
        start_with_noise(1e-4);
        add_tone(frequency_hz, fundamental);
        add_tone(2 * frequency_hz, 0.4);
        add_tone(3 * frequency_hz, 0.3);
        add_tone(1777.7, 1e-3);
        struct distortion found = measure_with_gaps(gaps[trial % 3][0], gaps[trial % 3][1]);
        assert_near(found.fundamental_hz, frequency_hz, 1e-3);
        assert_near(sqrt(found.harmonic_ratio) * fundamental, 0.5, 2e-3);
        assert_near(found.noise_ratio * fundamental * fundamental, 1.02e-6, 5e-8);
        assert_false(found.is_unsteady || found.lacks_orders);
    }
}

TEST(gaps_in_step_with_the_cycle_hide_harmonics)
{
    start_with_noise(1e-2);
    add_tone(40, 1);
    struct distortion found = measure_with_gaps(COUNT / 40.0, 0.7);
    assert_near(found.amplitudes[0], 1, 3e-3);
    assert_true(found.lacks_orders);
    start_with_noise(1);
    assert_int_not_equal(measure_with_gaps(0, 0.5).kind, DISTORTION_FOUND);
}

TEST(any_size_of_sample_and_the_most_orders)
{
    const double sizes[] = {1e-300, 1, 1e300};
    for (size_t i = 0; i < COUNT_OF(sizes); i++) {
        start_with_noise(0);
        add_tone(2.7, sizes[i]);
        add_tone(2.7 * 700, sizes[i] / 10);
        struct distortion found = measure((struct distortion_query){.max_order = DISTORTION_MAX_ORDER});
        assert_int_equal(found.order_count, 740);
        assert_near(found.amplitudes[699] / sizes[i], 0.1, 1e-6);
    }
    arena_clear(&arena);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(clean_harmonics_are_exact_on_any_number_of_cycles),
        cmocka_unit_test(noise_is_measured_from_0_to_140_db_down),
        cmocka_unit_test(the_fundamental_is_the_period),
        cmocka_unit_test(square_waves_and_pulse_trains_on_few_cycles),
        cmocka_unit_test(aliases_and_side_bands_do_not_lengthen_the_period),
        cmocka_unit_test(single_sample_pulses_in_noise),
        cmocka_unit_test(noise_of_any_colour_is_not_periodic),
        cmocka_unit_test(one_cycle_is_too_few),
        cmocka_unit_test(a_nominal_frequency_chooses_among_tones),
        cmocka_unit_test(a_slope_is_noise_unless_it_is_fitted),
        cmocka_unit_test(a_wandering_tone_is_unsteady),
        cmocka_unit_test(echoes_of_gaps_are_no_harmonics),
        cmocka_unit_test(gaps_in_step_with_the_cycle_hide_harmonics),
        cmocka_unit_test(any_size_of_sample_and_the_most_orders),
    };
    return cmocka_run_group_tests_name("distortion", tests, NULL, NULL);
}
