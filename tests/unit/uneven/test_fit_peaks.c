/* Tones in uneven samples: noise gives none, and mixtures give their own and no others.
 * FIT_TRIALS=1000 runs that many of each kind, and prints the counts. */
#include "core/base/common.h"
#include "core/uneven/fit_peaks.h"
#include "tests/support/random.h"
#include "tests/support/unit.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

enum pattern {
    LOST_AT_RANDOM,
    LONG_GAPS,
    OFFICE_HOURS,
    TWO_VISITS,
    JITTER,
    RANDOM_TIMES,
    NIGHTS,
    PATTERN_COUNT
};
enum colour {
    WHITE,
    PINK,
    AUTOREGRESSIVE,
    WALK,
    COLOUR_COUNT
};

struct trial {
    struct arena arena;
    uint64_t seed;
    size_t count;
    double *time_s, *values;
    struct fit_peaks peaks;
};

static size_t trial_count(size_t usual)
{
    const char *text = getenv("FIT_TRIALS");
    return text ? strtoul(text, NULL, 10) : usual;
}

static double uniform(struct trial *trial, double low, double high)
{
    return low + (high - low) * (random_sample(&trial->seed) + 1) / 2;
}

static double gaussian(struct trial *trial)
{
    return sqrt(-2 * log(1 - uniform(trial, 0, 1))) * cos(uniform(trial, 0, 2 * M_PI));
}

static double step_before(struct trial *trial, enum pattern pattern, size_t i)
{
    switch (pattern) {
    case LOST_AT_RANDOM:
        return ceil(log(1 - uniform(trial, 0, 1)) / log(0.4));
    case LONG_GAPS:
        return i % (trial->count / 4) ? 1 : floor((double)trial->count / 6);
    case OFFICE_HOURS:
        return i % 9 ? 1 : 16;
    case TWO_VISITS:
        return i == trial->count / 2 ? 4 * (double)trial->count : 1;
    case JITTER:
        return uniform(trial, 0.2, 1.8);
    case RANDOM_TIMES:
        return -log(1 - uniform(trial, 0, 1));
    default:
        return 3 * floor((double)i / 3) + uniform(trial, 0, 0.3) + 0.3 * (double)(i % 3) - trial->time_s[i - 1];
    }
}

/* Each colour but the walk is a sum of processes that forget at their own rates; pink has one for each factor of 4. */
static void add_noise(struct trial *trial, enum colour colour)
{
    double level = 0;
    for (size_t i = 0; i < trial->count; i++) {
        if (colour == WALK && i > 0)
            level += sqrt(trial->time_s[i] - trial->time_s[i - 1]) * gaussian(trial);
        trial->values[i] = colour == WHITE ? gaussian(trial) : level;
    }
    double memory_s = colour == PINK ? 0.25 : exp(uniform(trial, 0, 4));
    while (colour == AUTOREGRESSIVE || (colour == PINK && memory_s < 4 * trial->time_s[trial->count - 1])) {
        for (size_t i = 0; i < trial->count; i++) {
            double kept = i > 0 ? exp((trial->time_s[i - 1] - trial->time_s[i]) / memory_s) : 0;
            level = kept * level + sqrt(1 - kept * kept) * gaussian(trial);
            trial->values[i] += level;
        }
        if (colour != PINK)
            break;
        memory_s *= 4;
    }
}

static void start(struct trial *trial, size_t count, enum pattern pattern, enum colour colour)
{
    arena_clear(&trial->arena);
    trial->count = count;
    trial->time_s = arena_alloc(&trial->arena, count, sizeof(double));
    trial->values = arena_alloc(&trial->arena, count, sizeof(double));
    trial->time_s[0] = 0;
    for (size_t i = 1; i < count; i++)
        trial->time_s[i] = trial->time_s[i - 1] + step_before(trial, pattern, i);
    add_noise(trial, colour);
}

static void add_tone(struct trial *trial, double frequency_hz, double amplitude)
{
    double phase_rad = uniform(trial, 0, 2 * M_PI);
    for (size_t i = 0; i < trial->count; i++)
        trial->values[i] += amplitude * cos(2 * M_PI * frequency_hz * trial->time_s[i] + phase_rad);
}

static size_t find_significant(struct trial *trial, bool has_trend)
{
    enum cpu_level level = cpu_best_level(CPU_AVX512);
    struct uneven_samples samples = {
        {trial->values, NULL, trial->count}, trial->time_s, uneven_weights(&trial->arena, trial->time_s, trial->count)};
    struct fit_peak_query query = {.max_count = 20,
                                   .max_hz = 0.5,
                                   .search_hz = 0.5,
                                   .false_alarm = 0.01,
                                   .only_significant = true,
                                   .has_trend = has_trend,
                                   .gain = 1,
                                   .level = level,
                                   .rounding = rounding_of(samples.values, stats_of(level, samples.values))};
    assert_true(fit_peaks_find(&trial->arena, &samples, &query, &trial->peaks, NULL));
    return trial->peaks.count;
}

static bool has_peak(const struct trial *trial, double frequency_hz, double amplitude, double tolerance)
{
    for (const struct fit_peak *peak = trial->peaks.items; peak < trial->peaks.items + trial->peaks.count; peak++)
        if (fabs(peak->frequency_hz - frequency_hz) * trial->time_s[trial->count - 1] < 0.5 &&
            fabs(peak->amplitude / amplitude - 1) < tolerance)
            return true;
    return false;
}

/* Returns the share of trials that `fails`, over all patterns. */
static double failing_share(const char *name, bool (*fails)(struct trial *), size_t count, enum colour colour,
                            size_t trials)
{
    struct trial trial = {.seed = count + colour};
    size_t by_pattern[PATTERN_COUNT] = {0}, failures = 0;
    for (enum pattern pattern = 0; pattern < PATTERN_COUNT; pattern++) {
        for (size_t i = 0; i < trials; i++) {
            start(&trial, count, pattern, colour);
            by_pattern[pattern] += fails(&trial);
        }
        failures += by_pattern[pattern];
    }
    arena_clear(&trial.arena);
    if (trial_count(0) > 0) {
        printf("%-8s %6zu samples, colour %d, of %4zu:", name, count, colour, trials);
        for (enum pattern pattern = 0; pattern < PATTERN_COUNT; pattern++)
            printf(" %3zu", by_pattern[pattern]);
        printf("\n");
    }
    return (double)failures / (double)(trials * PATTERN_COUNT);
}

static bool gives_a_peak(struct trial *trial)
{
    return find_significant(trial, false) > 0;
}

TEST(noise_seldom_gives_a_significant_peak)
{
    double longest_share = 0;
    for (enum colour colour = 0; colour < COLOUR_COUNT; colour++) {
        assert_true(failing_share("noise", gives_a_peak, 100, colour, trial_count(60)) <= 0.03);
        assert_true(failing_share("noise", gives_a_peak, 1000, colour, trial_count(30)) <= 0.03);
        longest_share += failing_share("noise", gives_a_peak, 100000, colour, 1 + trial_count(0) / 200) / COLOUR_COUNT;
    }
    assert_true(longest_share <= 0.04); /* one in 28 */
}

static bool misses_a_faint_tone(struct trial *trial)
{
    add_tone(trial, uniform(trial, 0.02, 0.48), 0.3);
    return find_significant(trial, false) == 0;
}

TEST(a_faint_tone_is_found)
{
    assert_true(failing_share("faint", misses_a_faint_tone, 2000, WHITE, trial_count(10)) <= 0.1);
}

/* Up to four tones that the noise leaves within 1 % or so, on a trend. */
static bool misreads_a_mixture(struct trial *trial)
{
    double square_sum = 0, span_s = trial->time_s[trial->count - 1];
    for (size_t i = 1; i < trial->count; i++)
        square_sum += pow(trial->values[i] - trial->values[i - 1], 2);
    double least = 600 * sqrt(square_sum) / (double)trial->count, slope = uniform(trial, -30, 30) * least / span_s;
    for (size_t i = 0; i < trial->count; i++)
        trial->values[i] += slope * trial->time_s[i];

    size_t tone_count = (size_t)uniform(trial, 1, 5);
    double frequencies_hz[4], amplitudes[4];
    for (size_t i = 0; i < tone_count; i++) {
        frequencies_hz[i] = 0.05 + 0.11 * (double)i + uniform(trial, 0, 0.08);
        amplitudes[i] = least * exp(uniform(trial, 0, 3));
        add_tone(trial, frequencies_hz[i], amplitudes[i]);
    }
    bool is_right = find_significant(trial, true) == tone_count;
    for (size_t i = 0; i < tone_count; i++)
        is_right &= has_peak(trial, frequencies_hz[i], amplitudes[i], 0.05);
    return !is_right;
}

TEST(mixtures_give_their_own_tones_and_no_others)
{
    for (enum colour colour = 0; colour < COLOUR_COUNT; colour++) {
        assert_true(failing_share("mixture", misreads_a_mixture, 200, colour, trial_count(15)) <= 0.05);
        assert_true(failing_share("mixture", misreads_a_mixture, 2000, colour, trial_count(10)) <= 0.05);
    }
}

static bool misreads_clean_tones(struct trial *trial)
{
    for (size_t i = 0; i < trial->count; i++)
        trial->values[i] = 100;
    double low_hz = uniform(trial, 0.03, 0.2), high_hz = uniform(trial, 0.25, 0.47);
    add_tone(trial, low_hz, 1);
    add_tone(trial, high_hz, 0.001);
    return find_significant(trial, false) != 2 || !has_peak(trial, low_hz, 1, 1e-6) ||
           !has_peak(trial, high_hz, 0.001, 1e-6);
}

TEST(clean_tones_leave_nothing_behind)
{
    assert_true(failing_share("clean", misreads_clean_tones, 150, WHITE, trial_count(10)) <= 0.03);
    assert_true(failing_share("clean", misreads_clean_tones, 1000, WHITE, trial_count(10)) <= 0.02);
}

static bool misreads_a_square_wave(struct trial *trial)
{
    double frequency_hz = uniform(trial, 0.004, 0.02);
    for (size_t i = 0; i < trial->count; i++)
        trial->values[i] = trial->values[i] / 100 + copysign(1, sin(2 * M_PI * frequency_hz * trial->time_s[i]));
    find_significant(trial, false);
    return !has_peak(trial, frequency_hz, 4 / M_PI, 0.05) || !has_peak(trial, 3 * frequency_hz, 4 / M_PI / 3, 0.15);
}

TEST(a_square_wave_gives_its_harmonics)
{
    assert_true(failing_share("square", misreads_a_square_wave, 1000, WHITE, trial_count(30) / 10) <= 0.15);
}

static bool takes_a_curve_for_tones(struct trial *trial)
{
    double span_s = trial->time_s[trial->count - 1], rate = uniform(trial, -5, 5), size = exp(uniform(trial, 1, 7));
    for (size_t i = 0; i < trial->count; i++)
        trial->values[i] += size * exp(rate * trial->time_s[i] / span_s - fmax(rate, 0));
    return gives_a_peak(trial);
}

TEST(a_curved_trend_is_no_tone)
{
    assert_true(failing_share("curve", takes_a_curve_for_tones, 1000, WHITE, trial_count(15)) <= 0.05);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(noise_seldom_gives_a_significant_peak),
        cmocka_unit_test(a_faint_tone_is_found),
        cmocka_unit_test(mixtures_give_their_own_tones_and_no_others),
        cmocka_unit_test(clean_tones_leave_nothing_behind),
        cmocka_unit_test(a_square_wave_gives_its_harmonics),
        cmocka_unit_test(a_curved_trend_is_no_tone),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
