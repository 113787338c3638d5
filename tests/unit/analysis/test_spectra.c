/* What the service tests cannot see from outside: caching, memory held, and failed allocations. */
#include "core/base/common.h"
#include "core/base/memory.h"
#include "core/peaks/peaks.h"
#include "core/spectrum/spectrogram.h"
#include "core/spectrum/welch.h"
#include "tests/support/random.h"
#include "tests/support/unit.h"

#include <math.h>

#define SEGMENT 64
#define SAMPLES 8192

static const struct window_shape hann = {.kind = WINDOW_HANN};
static double noise[SAMPLES];

static bool open_pipeline(struct arena *arena, size_t segment_count, struct pipeline *pipeline)
{
    struct segmenting segmenting = {
        .window = window_get(arena, hann, SEGMENT),
        .hop = SEGMENT / 2,
        .count = segment_count,
        .axis = {SEGMENT, false, 1},
        .level = cpu_best_level(CPU_AVX512),
    };
    return segmenting.window && pipeline_open(pipeline, arena, &segmenting);
}

TEST(windows_are_cached_by_shape_and_length)
{
    struct arena arena = {0};
    struct window_shape kaiser = {WINDOW_KAISER, 5, false};
    const struct window *first = window_get(&arena, kaiser, 100);
    assert_ptr_equal(first, window_get(&arena, kaiser, 100));
    assert_ptr_not_equal(first, window_get(&arena, kaiser, 101));
    assert_ptr_not_equal(first, window_get(&arena, (struct window_shape){WINDOW_KAISER, 5, true}, 100));
    assert_ptr_not_equal(first, window_get(&arena, (struct window_shape){WINDOW_KAISER, 6, false}, 100));
    arena_clear(&arena);
}

TEST(many_segments_fit_in_the_memory_of_few)
{
    const size_t many = 2 * SAMPLES / SEGMENT - 1;
    const struct samples samples = {noise, NULL, SAMPLES};
    struct arena arena = {0};
    struct pipeline pipeline;
    double values[SEGMENT / 2 + 1];
    assert_true(open_pipeline(&arena, many, &pipeline));
    arena.cap_bytes = arena.held_bytes + 4 * sizeof values;

    assert_true(welch_power(&arena, &pipeline, samples, 1, AVERAGE_MEAN, values));
    struct thinning frames = {{0, many}, 1};
    struct thinning bins = {{0, COUNT_OF(values)}, COUNT_OF(values)};
    double power[COUNT_OF(values)];
    struct spectrogram spectrogram = {&pipeline, &(struct scale){0}, &frames, &bins, power, .values = values};
    spectrogram_add(&spectrogram, (struct piece){samples, 0});
    assert_int_equal(spectrogram.next_segment, many);
    assert_false(welch_power(&arena, &pipeline, samples, 1, AVERAGE_MEDIAN, values));
    arena_clear(&arena);
}

static bool find_peaks_in_median(struct arena *arena)
{
    struct pipeline pipeline;
    struct peaks peaks;
    double power[SEGMENT / 2 + 1];
    struct peak_query query = {
        .max_count = 100, .min_hz = 0, .max_hz = 1, .fold_factor = 2, .gain = 1, .false_alarm = 0.01};
    return open_pipeline(arena, 5, &pipeline) &&
           welch_power(arena, &pipeline, (struct samples){noise, NULL, SAMPLES}, 1, AVERAGE_MEDIAN, power) &&
           peaks_find(arena, &pipeline.segmenting, power, &query, &peaks) && peaks.count > 0;
}

TEST(each_failed_allocation_is_reported_and_leaks_nothing)
{
    cache_set_limit(0);
    size_t used_before = memory_used_bytes();
    long failures = 0;
    for (bool done = false; !done; failures += !done) {
        struct arena arena = {0};
        memory_fail_nth(failures + 1);
        done = find_peaks_in_median(&arena);
        memory_fail_nth(0);
        assert_true(done || arena.refused_bytes > 0);
        arena_clear(&arena);
    }
    memory_trim();
    memory_trim();
    assert_true(failures > 5);
    assert_true(memory_used_bytes() <= used_before);
}

TEST(groups_cover_a_span_evenly_and_without_overlap)
{
    for (size_t count = 1; count < 60; count++) {
        for (size_t groups = 1; groups <= count; groups++) {
            struct thinning thinning = {{7, count}, groups};
            size_t next = thinning.whole.first;
            for (size_t group = 0; group < groups; group++) {
                struct index_range range = thin_group(&thinning, group);
                assert_int_equal(range.first, next);
                assert_in_range(range.count, count / groups, (count + groups - 1) / groups);
                next += range.count;
            }
            assert_int_equal(next, thinning.whole.first + count);
        }
    }
}

TEST(stats_hold_at_every_magnitude)
{
    for (int exponent = -1070; exponent <= 1020; exponent += 10) {
        double unit = ldexp(1, exponent);
        double re[] = {-unit, 7 * unit};
        struct stats real = stats_of(CPU_PLAIN, (struct samples){re, NULL, 2});
        assert_true(real.mean == 3 * unit && real.rms == 5 * unit && real.min == -unit && real.max == 7 * unit);
        struct stats rotated = stats_of(CPU_PLAIN, (struct samples){(double[]){3 * unit}, (double[]){-4 * unit}, 1});
        assert_true(rotated.mean == 5 * unit && rotated.rms == 5 * unit && rotated.max == 5 * unit);
    }
}

int main(void)
{
    uint64_t seed = 1;
    for (size_t i = 0; i < SAMPLES; i++)
        noise[i] = random_sample(&seed);
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(windows_are_cached_by_shape_and_length),
        cmocka_unit_test(many_segments_fit_in_the_memory_of_few),
        cmocka_unit_test(each_failed_allocation_is_reported_and_leaks_nothing),
        cmocka_unit_test(groups_cover_a_span_evenly_and_without_overlap),
        cmocka_unit_test(stats_hold_at_every_magnitude),
    };
    return cmocka_run_group_tests_name("spectra", tests, NULL, NULL);
}
