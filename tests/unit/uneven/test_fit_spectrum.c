/* The non-uniform transform and the least-squares spectrum, beside direct sums in long double. */
#include "core/base/common.h"
#include "core/uneven/fit_spectrum.h"
#include "tests/support/levels.h"
#include "tests/support/random.h"
#include "tests/support/unit.h"

#include <complex.h>
#include <math.h>

#define COUNT 301

enum pattern {
    RANDOM_TIMES,
    GAPPED_GRID,
    NIGHTS,
    SIMULATOR,
    PATTERN_COUNT
};

static double step_after(enum pattern pattern, size_t i, uint64_t *seed)
{
    double chance = (random_sample(seed) + 1) / 2;
    switch (pattern) {
    case RANDOM_TIMES:
        return -log(1 - chance);
    case GAPPED_GRID:
        return i % 100 == 99 ? 150 : 1 + floor(3 * chance * chance);
    case NIGHTS:
        return chance < 0.4 ? 0.01 : 1 + floor(4 * chance) + random_sample(seed) / 20;
    default:
        return i % 60 < 40 ? 0.01 : 2;
    }
}

static void fill_times(enum pattern pattern, double *time_s, size_t count, uint64_t *seed)
{
    time_s[0] = 0;
    for (size_t i = 1; i < count; i++)
        time_s[i] = time_s[i - 1] + step_after(pattern, i, seed);
}

static long double complex turned(long double turns)
{
    return cexpl(2 * M_PIl * I * (turns - rintl(turns)));
}

TEST(the_transform_is_the_direct_sum)
{
    static const size_t bin_counts[] = {1, 2, 17, 100, 1000};
    static const double tolerances[] = {[NUFFT_FULL] = 1e-13, [NUFFT_ROUGH] = 1e-8};
    uint64_t seed = 1;
    double times[COUNT], strengths[COUNT];
    for (size_t i = 0; i < COUNT; i++) {
        times[i] = i < 3 ? (double)i / 2 : 1.5 * random_sample(&seed);
        strengths[i] = random_sample(&seed) * 2 / COUNT;
    }
    for (size_t size = 0; size < COUNT_OF(bin_counts); size++) {
        long double complex sums[1000] = {0};
        for (size_t k = 0; k < bin_counts[size]; k++)
            for (size_t i = 0; i < COUNT; i++)
                sums[k] += strengths[i] * turned(-(long double)k * times[i]);
        for (enum cpu_level level = CPU_PLAIN; level < CPU_LEVEL_COUNT; level = next_level(level)) {
            for (enum nufft_accuracy accuracy = NUFFT_FULL; accuracy <= NUFFT_ROUGH; accuracy++) {
                struct arena arena = {0};
                struct nufft nufft;
                assert_true(nufft_open(&nufft, &arena, bin_counts[size], accuracy, level));
                nufft_run(&nufft, times, strengths, COUNT, 1);
                for (size_t k = 0; k < bin_counts[size]; k++)
                    assert_true(cabsl(nufft.re[k] + I * nufft.im[k] - sums[k]) < tolerances[accuracy]);
                arena_clear(&arena);
            }
        }
    }
}

/* The last unknowns of a weighted least-squares fit, by Gaussian elimination: a complex tone's amplitude, or those of a
 * cosine and a sine. Returns the fit's c. */
static long double complex direct_fit(const struct uneven_samples *samples, double frequency_hz, bool with_line)
{
    bool is_complex = samples->values.im;
    size_t first = with_line ? 0 : 1, end = is_complex ? 3 : 4;
    long double complex rows[4][5] = {{0}};
    for (size_t i = 0; i < samples->values.count; i++) {
        long double complex tone = turned((long double)frequency_hz * samples->time_s[i]);
        long double complex terms[] = {samples->time_s[i], 1, is_complex ? tone : creall(tone), cimagl(tone),
                                       samples->values.re[i] + I * (is_complex ? samples->values.im[i] : 0)};
        for (size_t j = first; j < end; j++)
            for (size_t k = first; k < 5; k++)
                rows[j][k] += samples->weights[i] * conjl(terms[j]) * terms[k];
    }
    for (size_t pivot = first; pivot < end; pivot++)
        for (size_t j = first; j < end; j++)
            for (size_t k = 5; j != pivot && k-- > pivot;)
                rows[j][k] -= rows[j][pivot] / rows[pivot][pivot] * rows[pivot][k];
    return is_complex ? rows[2][4] / rows[2][2] : (rows[2][4] / rows[2][2] - I * rows[3][4] / rows[3][3]) / 2;
}

static struct fit_plan plan_for(const double *time_s, size_t last_step, bool two_sided, enum detrend detrend)
{
    double length_s = time_s[COUNT - 1] + 1;
    return (struct fit_plan){.step_hz = 1 / length_s,
                             .last_step = last_step,
                             .two_sided = two_sided,
                             .detrend = detrend,
                             .window.kind = WINDOW_RECTANGULAR,
                             .segment_s = length_s,
                             .segment_count = 1,
                             .sample_step_s = 1,
                             .level = cpu_best_level(CPU_AVX512)};
}

static void compare_with_direct_fit(enum pattern pattern, bool is_complex, enum detrend detrend)
{
    enum {
        LAST_STEP = 200
    };
    struct arena arena = {0};
    uint64_t seed = pattern;
    double time_s[COUNT], re[COUNT], im[COUNT], power[2 * LAST_STEP + 1], phase_rad[2 * LAST_STEP + 1];
    fill_times(pattern, time_s, COUNT, &seed);
    for (size_t i = 0; i < COUNT; i++) {
        re[i] = 1000 + time_s[i] / 100 + cos(0.7 * time_s[i]) + random_sample(&seed);
        im[i] = -5 + sin(0.7 * time_s[i]) + random_sample(&seed);
    }
    struct uneven_samples samples = {
        {re, is_complex ? im : NULL, COUNT}, time_s, uneven_weights(&arena, time_s, COUNT)};
    struct fit_plan plan = plan_for(time_s, LAST_STEP, is_complex, detrend);
    struct fit_spectrum spectrum = {.power = power, .phase_rad = phase_rad};
    assert_true(fit_spectrum_compute(&arena, &plan, &samples, 1, &spectrum));

    size_t dc = is_complex ? LAST_STEP : 0;
    assert_true(power[dc] == 0);
    for (size_t bin = 0; bin < fit_bin_count(&plan); bin++) {
        double frequency_hz = ((double)bin - (double)dc) * plan.step_hz;
        long double complex fitted = sqrt(power[bin]) * turned(phase_rad[bin] / (2 * M_PIl));
        if (bin != dc)
            assert_true(cabsl(fitted - direct_fit(&samples, frequency_hz, detrend == DETREND_LINEAR)) < 1e-11);
    }
    arena_clear(&arena);
}

TEST(the_spectrum_is_the_direct_fit)
{
    for (enum pattern pattern = 0; pattern < PATTERN_COUNT; pattern++)
        for (int variant = 0; variant < 4; variant++)
            compare_with_direct_fit(pattern, variant % 2, variant / 2 ? DETREND_LINEAR : DETREND_MEAN);
}

TEST(a_grids_half_rate_and_aliases_are_safe)
{
    struct arena arena = {0};
    double time_s[COUNT], re[COUNT], power[1601];
    for (size_t i = 0; i < COUNT; i++) {
        time_s[i] = (double)(i < 150 ? i : i + 400 - COUNT);
        re[i] = 7 + 3 * cos(M_PI * time_s[i]);
    }
    struct uneven_samples samples = {{re, NULL, COUNT}, time_s, uneven_weights(&arena, time_s, COUNT)};
    struct fit_plan plan = plan_for(time_s, 1600, false, DETREND_MEAN);
    struct fit_spectrum spectrum = {.power = power};
    assert_true(fit_spectrum_compute(&arena, &plan, &samples, 1, &spectrum));
    for (size_t bin = 0; bin <= 1600; bin++) {
        double amplitude = 2 * sqrt(power[bin]);
        if (bin % 200 == 0)
            assert_true(fabs(amplitude - (bin % 400 ? 3 : 0)) < 1e-9);
        assert_true(amplitude < 3 + 1e-9);
    }
    arena_clear(&arena);
}

TEST(only_crowds_are_weighed_down)
{
    const size_t count = 200000;
    for (enum pattern pattern = 0; pattern < PATTERN_COUNT; pattern++) {
        struct arena arena = {0};
        uint64_t seed = 5;
        double *time_s = arena_alloc(&arena, count, sizeof *time_s);
        fill_times(pattern, time_s, pattern == NIGHTS ? COUNT : count, &seed);
        const double *weights = uneven_weights(&arena, time_s, pattern == NIGHTS ? COUNT : count);
        if (pattern == SIMULATOR)
            assert_true(fabs(weights[70] / weights[110] - 0.01 / 2) < 1e-9);
        for (size_t i = 0; pattern != SIMULATOR && i < COUNT; i++)
            assert_true(weights[i] == 1);
        arena_clear(&arena);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_transform_is_the_direct_sum),
        cmocka_unit_test(the_spectrum_is_the_direct_fit),
        cmocka_unit_test(a_grids_half_rate_and_aliases_are_safe),
        cmocka_unit_test(only_crowds_are_weighed_down),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
