#include "core/time/calendar.h"
#include "core/time/fill.h"
#include "core/time/resample.h"
#include "core/time/timing_trial.h"
#include "tests/support/random.h"
#include "tests/support/unit.h"

#include <math.h>
#include <time.h>

#define COUNT 1000

static double times[COUNT], values[COUNT];

static void check_near(double value, double wanted, double tolerance)
{
    if (!(fabs(value - wanted) <= tolerance))
        fail_msg("%.17g should be %.17g", value, wanted);
}

TEST(the_calendar_agrees_with_libc)
{
    for (time_t epoch_s = -62135596800; epoch_s < 253402300800; epoch_s += (time_t)DAY_S * 37) {
        struct tm parts;
        gmtime_r(&epoch_s, &parts);
        struct calendar_day day = calendar_day_at((double)epoch_s + 86399);
        assert_true((int)day.year == parts.tm_year + 1900 && (int)day.month == parts.tm_mon + 1 &&
                    (int)day.day == parts.tm_mday);
        assert_int_equal(calendar_weekday_at((double)epoch_s) % 7, parts.tm_wday);
        check_near(calendar_epoch_s(day), (double)epoch_s, 0);
        check_near(calendar_ordinal_epoch_s(day.year, (unsigned)parts.tm_yday + 1), (double)epoch_s, 0);
    }
}

TEST(impossible_days_are_refused)
{
    assert_true(isnan(calendar_epoch_s((struct calendar_day){1900, 2, 29})));
    assert_true(isnan(calendar_epoch_s((struct calendar_day){2024, 13, 1})));
    assert_true(isnan(calendar_epoch_s((struct calendar_day){0, 1, 1})));
    assert_true(isnan(calendar_ordinal_epoch_s(2023, 366)));
    assert_true(isnan(calendar_week_epoch_s(2021, 53, 1)));
    assert_true(isnan(calendar_week_epoch_s(2021, 5, 8)));
}

TEST(rounded_lines_are_told_from_gaps)
{
    for (size_t i = 0; i < COUNT; i++)
        times[i] = floor((double)i * 1.25) / 1000;
    check_near(rough_resolution(times, COUNT, 1), 1e-3, 1e-18);
    assert_true(rough_is_rounded_line(times, COUNT, 1e-3));
    for (size_t i = 0; i < COUNT; i++)
        times[i] = 15 * ((double)i + (i > 100) + (i > 150) + (i > 900));
    check_near(rough_common_step(times, COUNT), 15, 0);
    assert_false(rough_is_rounded_line(times, COUNT, 15));
}

TEST(lost_samples_are_counted_despite_jitter)
{
    for (uint64_t trial = 0; trial < 50; trial++) {
        uint64_t seed = trial;
        double slot = 0;
        for (size_t i = 0; i < COUNT; i++) {
            values[i] = slot;
            times[i] = 0.02 * (slot + 0.3 * random_sample(&seed));
            slot += random_bits(&seed) % 20 ? 1 : (double)(2 + random_bits(&seed) % 9);
        }
        struct arena arena = {0};
        struct rough_layout layout;
        assert_true(rough_layout_find(&arena, times, COUNT, &layout));
        assert_memory_equal(layout.slots, values, sizeof values);
        check_near(grid_step(layout.grid), 0.02, 1e-5);
        arena_clear(&arena);
    }
}

static enum timing_verdict verdict_on(uint64_t seed, double amplitude, double true_share_of_jitter, double memory)
{
    double noise = 0;
    for (size_t i = 0; i < COUNT; i++) {
        double jitter = 0.4 * random_sample(&seed);
        noise = memory * noise + random_sample(&seed);
        times[i] = (double)i + jitter;
        values[i] = i % 300 == 7 ? -9999 : amplitude * sin(1.5 * ((double)i + true_share_of_jitter * jitter)) + noise;
    }
    struct arena arena = {0};
    struct rough_layout layout;
    enum timing_verdict verdict;
    assert_true(rough_layout_unbroken(&arena, times, COUNT, &layout));
    assert_true(timing_trial(&arena, (struct timed_values){times, values, COUNT}, &layout, CPU_PLAIN, &verdict));
    arena_clear(&arena);
    return verdict;
}

TEST(a_tone_shows_the_timing_and_noise_does_not)
{
    for (uint64_t seed = 0; seed < 20; seed++) {
        assert_int_equal(verdict_on(seed, 1, 0, 0), VERDICT_EVEN);
        assert_true(verdict_on(seed, 1, 1, 0) >= VERDICT_EXACT);
        assert_int_equal(verdict_on(seed, 0, 0, 0), VERDICT_NONE);
        assert_int_equal(verdict_on(seed, 0, 0, 1), VERDICT_NONE);
    }
}

TEST(held_values_are_weighed_by_how_long_they_stand)
{
    const double changes[] = {0, 0.5, 1, 1.25, 1.75, 3}, levels[] = {2, 4, NAN, 8, 0, 5};
    const double wanted[] = {3, 5, 0, 5};
    double points[4];
    fill_held_means((struct grid){0, 3, 3}, (struct timed_values){changes, levels, 6}, points);
    assert_memory_equal(points, wanted, sizeof wanted);
}

TEST(resampling_passes_the_band_and_stops_what_would_alias)
{
    const double step = 2.5, half_new_rate = 0.5 / step;
    for (int percent = 2; percent < 250; percent += 4) {
        double rad_per_sample = 2 * M_PI * half_new_rate * percent / 100, out[100];
        for (size_t i = 0; i < COUNT; i++)
            values[i] = cos(rad_per_sample * (double)i);
        struct arena arena = {0};
        assert_true(resample_even(&arena, values, COUNT, (struct resample_layout){300.3, step, 100}, out));
        for (size_t k = 0; k < 100; k++) {
            if (percent <= 100 * RESAMPLE_FLAT_SHARE)
                check_near(out[k], cos(rad_per_sample * (300.3 + step * (double)k)), 1e-4);
            else if (percent >= 100)
                check_near(out[k], 0, 3.1e-5);
        }
        arena_clear(&arena);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_calendar_agrees_with_libc),
        cmocka_unit_test(impossible_days_are_refused),
        cmocka_unit_test(rounded_lines_are_told_from_gaps),
        cmocka_unit_test(lost_samples_are_counted_despite_jitter),
        cmocka_unit_test(a_tone_shows_the_timing_and_noise_does_not),
        cmocka_unit_test(held_values_are_weighed_by_how_long_they_stand),
        cmocka_unit_test(resampling_passes_the_band_and_stops_what_would_alias),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
