/* Peak finding on signals whose tones are known, over random windows, lengths, padding and detrending. */
#include "core/base/common.h"
#include "core/peaks/lobes.h"
#include "core/peaks/peaks.h"
#include "core/spectrum/welch.h"
#include "tests/support/random.h"
#include "tests/support/unit.h"

#include <math.h>

#define TRIALS 400
#define MAX_SAMPLES 16384

/* Frequencies are in cycles per segment, which the sample rate makes equal to hertz. */
struct trial {
    struct window_shape shape;
    size_t length, nfft, segments;
    enum detrend detrend;
    bool is_complex;
    double re[MAX_SAMPLES], im[MAX_SAMPLES];
};

static struct trial trial;
static struct arena arena;
static uint64_t seed = 1;

static double uniform(double low, double high)
{
    return low + (high - low) * (random_sample(&seed) + 1) / 2;
}

static size_t below(size_t count)
{
    return random_bits(&seed) % count;
}

static size_t sample_count(void)
{
    return trial.length + (trial.segments - 1) * (trial.length / 2);
}

static void draw_trial(size_t min_length)
{
    static const size_t lengths[] = {0, 1, 4, 15, 36, 192, 937, 2944};
    static const double paddings[] = {1, 1, 1, 1.003, 1.024, 1.1, 1.37, 1.5, 2, 3, 8, 16};
    arena_clear(&arena);
    trial = (struct trial){.shape = {below(WINDOW_TUKEY + 1), 0, below(3) == 0}};
    if (trial.shape.kind == WINDOW_KAISER)
        trial.shape.parameter = below(2) ? uniform(0, 4) : uniform(4, 20);
    if (trial.shape.kind == WINDOW_TUKEY)
        trial.shape.parameter = below(2) ? uniform(0, 0.4) : uniform(0.4, 1);
    trial.length = min_length + lengths[below(COUNT_OF(lengths))];
    trial.nfft = (size_t)((double)trial.length * paddings[below(COUNT_OF(paddings))]);
    trial.segments = below(4) ? 1 : 4;
    trial.detrend = below(DETREND_NONE + 1);
    trial.is_complex = below(4) == 0;
}

static void add_tone_at_phase(double cycles, double amplitude, double phase)
{
    for (size_t i = 0; i < sample_count(); i++) {
        double angle = 2 * M_PI * cycles * (double)i / (double)trial.length + phase;
        trial.re[i] += amplitude * cos(angle);
        trial.im[i] += amplitude * sin(angle);
    }
}

static void add_tone(double cycles, double amplitude)
{
    add_tone_at_phase(cycles, amplitude, uniform(0, 2 * M_PI));
}

static void add_line(double level, double slope)
{
    for (size_t i = 0; i < sample_count(); i++)
        trial.re[i] += level + slope * (double)i;
}

/* Often near an end, and often on a bin or halfway between two. */
static double draw_cycles(double margin)
{
    double half = (double)trial.length / 2;
    double from_end = uniform(margin, below(2) ? margin + 3 : half - margin);
    double cycles = below(2) ? from_end : half - from_end;
    if (below(3) == 0)
        cycles = round(2 * cycles) / 2;
    return trial.is_complex && below(2) ? -cycles : cycles;
}

/* Each peak's `power` is returned as an amplitude. */
static struct peaks find(size_t max_count)
{
    struct segmenting segmenting = {
        .window = window_get(&arena, trial.shape, trial.length),
        .hop = trial.length / 2,
        .count = trial.segments,
        .detrend = trial.detrend,
        .axis = {peaks_nfft(trial.shape, trial.length, trial.nfft), trial.is_complex, (double)trial.length},
        .level = cpu_best_level(CPU_AVX512),
    };
    struct samples samples = {trial.re, trial.is_complex ? trial.im : NULL, sample_count()};
    struct peak_query query = {max_count,          -INFINITY,
                               INFINITY,           .fold_factor = 4,
                               .gain = 1,          .rounding = rounding_of(samples, stats_of(CPU_PLAIN, samples)),
                               .false_alarm = 0.01};
    struct pipeline pipeline;
    struct peaks peaks;
    double *power = arena_alloc(&arena, segmenting.axis.nfft, sizeof *power);
    assert_true(pipeline_open(&pipeline, &arena, &segmenting));
    assert_true(welch_power(&arena, &pipeline, samples, 1, AVERAGE_MEAN, power));
    assert_true(peaks_find(&arena, &segmenting, power, &query, &peaks));
    for (size_t i = 0; i < peaks.count; i++)
        peaks.items[i].power = sqrt(peaks.items[i].power) / segmenting.window->sum;
    return peaks;
}

static void expect(bool holds, struct peaks peaks, double cycles)
{
    if (holds)
        return;
    print_error(
        "window %d:%g symmetric %d, length %zu, nfft %zu, %zu segments, detrend %d, complex %d, tone %.4f: %zu peaks",
        trial.shape.kind, trial.shape.parameter, trial.shape.symmetric, trial.length, trial.nfft, trial.segments,
        trial.detrend, trial.is_complex, cycles, peaks.count);
    for (size_t i = 0; i < min_size(peaks.count, 3); i++)
        print_error(", %.4g at %.4f", peaks.items[i].power, peaks.items[i].frequency_hz);
    print_error("\n");
    fail();
}

static bool is_near(struct peak peak, double cycles, double amplitude, double tolerance_cycles, double tolerance)
{
    return fabs(peak.frequency_hz - cycles) <= tolerance_cycles && fabs(peak.power / amplitude - 1) <= tolerance;
}

TEST(a_lone_tone_is_one_peak_within_the_bounds)
{
    for (int i = 0; i < 2 * TRIALS; i++) {
        draw_trial(below(8) ? 64 : 40);
        double cycles = draw_cycles(8);
        add_tone(cycles, 3);
        add_line(trial.detrend == DETREND_NONE ? 0 : 1e6, trial.detrend == DETREND_LINEAR ? 7 : 0);
        struct peaks peaks = find(5);
        bool is_hann = trial.shape.kind == WINDOW_HANN;
        expect(peaks.count == 1 && is_near(peaks.items[0], cycles, 3, is_hann ? 0.01 : 0.1, is_hann ? 0.005 : 0.05),
               peaks, cycles);
    }
}

TEST(a_tone_near_an_end_is_never_two_peaks)
{
    for (int i = 0; i < TRIALS; i++) {
        draw_trial(64);
        double from_end = uniform(2, 8);
        double cycles = below(2) ? from_end : (double)trial.length / 2 - from_end;
        add_tone(cycles, 1);
        struct peaks peaks = find(5);
        expect(peaks.count == 1 || (peaks.count == 0 && cycles < 3.5), peaks, cycles);
    }
}

TEST(a_tone_at_nyquist_is_not_doubled)
{
    for (int i = 0; i < TRIALS / 4; i++) {
        draw_trial(64);
        trial.is_complex = false;
        double cycles = (double)trial.length / 2;
        add_tone_at_phase(cycles, 2, 0);
        struct peaks peaks = find(5);
        expect(peaks.count == 1 && is_near(peaks.items[0], cycles, 2, 0, 0.01), peaks, cycles);
    }
}

TEST(constants_and_ramps_have_no_peaks)
{
    for (int i = 0; i < TRIALS; i++) {
        draw_trial(below(4) ? 64 : 5);
        bool ramp_is_removed_or_tapered = trial.detrend == DETREND_LINEAR || trial.shape.kind == WINDOW_HANN;
        add_line(uniform(-1, 1) * pow(10, uniform(-3, 9)), ramp_is_removed_or_tapered && below(2) ? uniform(-1, 1) : 0);
        struct peaks peaks = find(5);
        expect(peaks.count == 0, peaks, 0);
    }
}

TEST(an_offset_that_is_kept_is_no_peak_and_hides_none)
{
    for (int i = 0; i < TRIALS / 2; i++) {
        draw_trial(256);
        trial.detrend = DETREND_NONE;
        double cycles = uniform(60, 100);
        add_tone(cycles, 1);
        add_line(uniform(-5, 5), 0);
        struct peaks peaks = find(5);
        expect(peaks.count == 1 && is_near(peaks.items[0], cycles, 1, 0.25, 0.2), peaks, cycles);
    }
}

/* What the window passes of a tone at this distance, by the plain sum of a DFT. */
static double window_gain(const struct window *window, double cycles)
{
    double re = 0;
    double im = 0;
    for (size_t i = 0; i < window->length; i++) {
        double angle = 2 * M_PI * cycles * (double)i / (double)window->length;
        re += window->weights[i] * cos(angle);
        im += window->weights[i] * sin(angle);
    }
    return hypot(re, im) / window->sum;
}

/* The most that a real tone at `source` leaks into the bins within `reach` of `cycles`. */
static double leakage_around(double source, double cycles, double reach)
{
    const struct window *window = window_get(&arena, trial.shape, trial.length);
    double step = (double)trial.length / (double)peaks_nfft(trial.shape, trial.length, trial.nfft);
    double largest = 0;
    for (long bin = lround((cycles - reach) / step); bin <= lround((cycles + reach) / step); bin++)
        largest = fmax(largest, window_gain(window, (double)bin * step - source) +
                                    window_gain(window, (double)bin * step + source));
    return largest;
}

TEST(a_weak_tone_above_the_leakage_is_found)
{
    for (int i = 0; i < TRIALS / 2; i++) {
        draw_trial(256);
        trial = (struct trial){trial.shape, 256, below(2) ? 256 : 256 + below(600), 1, DETREND_NONE, false, {0}, {0}};
        double strong = below(2) ? uniform(20, 40) : (double)(20 + below(20));
        double weak = strong + uniform(18, 70);
        add_tone(strong, 1);
        double amplitude = fmax(8 * leakage_around(strong, weak, 10), 1e-7);
        add_tone(weak, amplitude);
        struct peaks peaks = find(5);
        expect(peaks.count == 2 && is_near(peaks.items[1], weak, amplitude, 0.75, 0.3), peaks, weak);
    }
}

TEST(two_tones_a_main_lobe_apart_are_both_found)
{
    for (int i = 0; i < TRIALS; i++) {
        draw_trial(256);
        struct lobes lobes;
        assert_true(lobes_get(&arena, window_get(&arena, trial.shape, trial.length), &lobes));
        double low = uniform(30, 90);
        double high = low + lobes.lobe_width + uniform(2, 4);
        add_tone(low, 1);
        add_tone(high, 0.6);
        struct peaks peaks = find(5);
        expect(peaks.count == 2 && is_near(peaks.items[0], low, 1, 0.4, 0.2) &&
                   is_near(peaks.items[1], high, 0.6, 0.5, 0.35),
               peaks, high);
    }
}

TEST(every_tooth_of_a_comb_is_found_and_nothing_between)
{
    const size_t teeth = 40;
    for (int i = 0; i < TRIALS / 20; i++) {
        draw_trial(2048);
        double spacing = uniform(16, 24);
        for (size_t tooth = 1; tooth <= teeth; tooth++)
            add_tone(spacing * (double)tooth, 1 / sqrt((double)tooth));
        struct peaks peaks = find(1000);
        expect(peaks.count == teeth, peaks, spacing);
    }
}

TEST(a_short_list_is_the_start_of_the_long_one)
{
    for (int i = 0; i < TRIALS / 2; i++) {
        draw_trial(512);
        for (size_t n = 0; n < sample_count(); n++)
            trial.re[n] = random_sample(&seed);
        struct peaks few = find(5);
        struct peaks all = find(SIZE_MAX);
        expect(few.count == 5 && all.count > 10, few, 0);
        assert_memory_equal(few.items, all.items, few.count * sizeof *few.items);
        for (size_t n = 1; n < all.count; n++)
            assert_true(all.items[n].power <= all.items[n - 1].power);
    }
}

TEST(an_impulse_has_no_peaks)
{
    for (int i = 0; i < TRIALS / 10; i++) {
        draw_trial(64);
        trial.detrend = DETREND_NONE;
        trial.segments = 1;
        trial.re[trial.length / 4 + below(trial.length / 2)] = M_PI;
        struct peaks peaks = find(5);
        expect(peaks.count == 0, peaks, 0);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_lone_tone_is_one_peak_within_the_bounds),
        cmocka_unit_test(a_tone_near_an_end_is_never_two_peaks),
        cmocka_unit_test(a_tone_at_nyquist_is_not_doubled),
        cmocka_unit_test(constants_and_ramps_have_no_peaks),
        cmocka_unit_test(an_offset_that_is_kept_is_no_peak_and_hides_none),
        cmocka_unit_test(a_weak_tone_above_the_leakage_is_found),
        cmocka_unit_test(two_tones_a_main_lobe_apart_are_both_found),
        cmocka_unit_test(every_tooth_of_a_comb_is_found_and_nothing_between),
        cmocka_unit_test(a_short_list_is_the_start_of_the_long_one),
        cmocka_unit_test(an_impulse_has_no_peaks),
    };
    int failures = cmocka_run_group_tests_name("peaks", tests, NULL, NULL);
    arena_clear(&arena);
    return failures;
}
