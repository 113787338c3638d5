/* Every transform, on every kernel that this CPU runs, against a long-double reference. */
#include "core/base/cache.h"
#include "core/base/memory.h"
#include "core/fft/fft.h"
#include "core/fft/transform.h"
#include "tests/support/levels.h"
#include "tests/support/random.h"
#include "tests/support/reference_dft.h"
#include "tests/support/unit.h"

#include <float.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#define POWER_OF_TWO_BOUND 4e-16
#define ANY_LENGTH_BOUND 1e-15
#define KERNEL_BOUND 5e-16
#define GUARD_COUNT 8
#define GUARD_VALUE 12345.678
#define DEFAULT_CACHE_BYTES (256 * MIB)

/* An emulator takes about a hundred times as long over long doubles, so it gets the shorter lengths only. */
static size_t unless_emulated(size_t native, size_t emulated)
{
    return getenv("EMULATED") ? emulated : native;
}

/* NaNs between guards, `skew` doubles off alignment. */
static double *guarded(struct arena *arena, size_t count, size_t skew)
{
    size_t total = GUARD_COUNT + skew + count + GUARD_COUNT;
    double *block = arena_alloc(arena, total, sizeof *block);
    assert_non_null(block);
    for (size_t i = 0; i < total; i++)
        block[i] = i >= GUARD_COUNT + skew && i < total - GUARD_COUNT ? NAN : GUARD_VALUE;
    return block + GUARD_COUNT + skew;
}

static void check_guards(const double *values, size_t count)
{
    for (size_t i = 0; i < GUARD_COUNT; i++)
        assert_true((values - GUARD_COUNT)[i] == GUARD_VALUE && values[count + i] == GUARD_VALUE);
}

/* A random signal and its exact transform. */
struct trial {
    struct arena arena;
    size_t n;
    struct planes in;
    long double complex *exact;
};

static void start_trial(struct trial *trial, size_t n)
{
    *trial = (struct trial){.n = n};
    trial->in = (struct planes){guarded(&trial->arena, n, 1), guarded(&trial->arena, n, 2)};
    uint64_t seed = n;
    for (size_t i = 0; i < n; i++) {
        trial->in.re[i] = random_sample(&seed);
        trial->in.im[i] = random_sample(&seed);
    }
    trial->exact = reference_dft(trial->in.re, trial->in.im, n);
}

static void end_trial(struct trial *trial)
{
    free(trial->exact);
    arena_clear(&trial->arena);
}

/* A plan with guarded scratch and outputs. */
struct rig {
    struct arena arena;
    const struct fft_plan *plan;
    size_t n, bin_count;
    enum cpu_level level;
    struct planes bins;
    double *scratch;
};

static void set_up(struct rig *rig, size_t n, enum fft_domain domain, enum cpu_level level)
{
    *rig = (struct rig){.n = n, .bin_count = domain == FFT_REAL ? n / 2 + 1 : n, .level = level};
    rig->plan = fft_plan_get(&rig->arena, n, domain, level);
    assert_non_null(rig->plan);
    rig->bins = (struct planes){guarded(&rig->arena, rig->bin_count, 3), guarded(&rig->arena, rig->bin_count, 0)};
    rig->scratch = guarded(&rig->arena, fft_scratch_count(rig->plan), 0);
}

static void tear_down(struct rig *rig)
{
    check_guards(rig->bins.re, rig->bin_count);
    check_guards(rig->bins.im, rig->bin_count);
    check_guards(rig->scratch, fft_scratch_count(rig->plan));
    arena_clear(&rig->arena);
}

static void check_error(const struct rig *rig, const char *what, double error)
{
    if (!(error <= (is_power_of_two(rig->n) ? POWER_OF_TWO_BOUND : ANY_LENGTH_BOUND)))
        fail_msg("%s of %zu points on %s: error %g", what, rig->n, cpu_level_names[rig->level], error);
}

static void check_complex(const struct trial *trial, enum cpu_level level, long double complex *expected)
{
    size_t n = trial->n;
    struct rig rig;
    set_up(&rig, n, FFT_COMPLEX, level);
    fft_forward(rig.plan, trial->in.re, trial->in.im, rig.bins.re, rig.bins.im, rig.scratch);
    check_error(&rig, "forward", relative_rms_error(trial->exact, rig.bins.re, rig.bins.im, n));

    for (size_t k = 0; k < n; k++)
        expected[k] = trial->exact[(n - k) % n];
    fft_inverse(rig.plan, trial->in.re, trial->in.im, rig.bins.re, rig.bins.im, rig.scratch);
    check_error(&rig, "inverse", relative_rms_error(expected, rig.bins.re, rig.bins.im, n));
    tear_down(&rig);
}

static void check_real(const struct trial *trial, enum cpu_level level, long double complex *expected)
{
    size_t n = trial->n;
    struct rig rig;
    set_up(&rig, n, FFT_REAL, level);
    for (size_t k = 0; k < rig.bin_count; k++)
        expected[k] = (trial->exact[k] + conjl(trial->exact[(n - k) % n])) / 2;
    fft_forward_real(rig.plan, trial->in.re, rig.bins.re, rig.bins.im, rig.scratch);
    check_error(&rig, "real forward", relative_rms_error(expected, rig.bins.re, rig.bins.im, rig.bin_count));

    size_t last_real_bin = n % 2 == 0 ? n / 2 : 0;
    assert_true(rig.bins.im[0] == 0 && rig.bins.im[last_real_bin] == 0);
    for (size_t k = 0; k < rig.bin_count; k++) {
        rig.bins.re[k] = (double)creall(expected[k]);
        rig.bins.im[k] = k == 0 || k == last_real_bin ? NAN : (double)cimagl(expected[k]);
    }
    for (size_t i = 0; i < n; i++)
        expected[i] = (long double)n * trial->in.re[i];
    double *samples = guarded(&rig.arena, n, 1);
    fft_inverse_real(rig.plan, rig.bins.re, rig.bins.im, samples, rig.scratch);
    check_error(&rig, "real inverse", relative_rms_error(expected, samples, NULL, n));
    check_guards(samples, n);
    tear_down(&rig);
}

static void check_length(size_t n)
{
    struct trial trial;
    start_trial(&trial, n);
    long double complex *expected = arena_alloc(&trial.arena, n, sizeof *expected);
    assert_non_null(expected);
    for (enum cpu_level level = CPU_PLAIN; level < CPU_LEVEL_COUNT; level = next_level(level)) {
        check_complex(&trial, level, expected);
        check_real(&trial, level, expected);
    }
    end_trial(&trial);
}

TEST(the_reference_agrees_with_the_defining_sum)
{
    static const size_t lengths[] = {1, 2, 61, 67, 96, 134};
    for (size_t i = 0; i < COUNT_OF(lengths); i++) {
        struct trial trial;
        start_trial(&trial, lengths[i]);
        for (size_t k = 0; k < trial.n; k += 5) {
            long double complex sum = 0;
            for (size_t j = 0; j < trial.n; j++)
                sum += (trial.in.re[j] + I * trial.in.im[j]) * cexpl(-2 * M_PIl * I * (j * k % trial.n) / trial.n);
            assert_true(cabsl(sum - trial.exact[k]) < 2e-17L);
        }
        end_trial(&trial);
    }
}

TEST(every_short_length_is_accurate)
{
    for (size_t n = 1; n <= unless_emulated(1024, 130); n++)
        check_length(n);
}

TEST(powers_of_two_are_accurate)
{
    for (size_t n = 256; n <= unless_emulated(1 << 20, 1 << 15); n *= 2)
        check_length(n);
}

TEST(sampled_long_lengths_are_accurate)
{
    /* Around the sizes where tables become factored; odd throughout; common rates; primes, and twice a prime;
     * closing stages that end in a short batch, one of them of a large prime; and several large primes. */
    static const size_t lengths[] = {1000,  1009,  1440,   4099,   4116,   6561,  8190,  8232,
                                     10007, 10080, 15625,  16464,  16807,  20014, 44100, 48000,
                                     59049, 86400, 100003, 441000, 999983, 13000, 39601, 8 * 17 * 17 * 17 * 19};
    for (size_t i = 0; i < COUNT_OF(lengths) && lengths[i] <= unless_emulated(SIZE_MAX, 7000); i++)
        check_length(lengths[i]);
}

/* Runs `factoring` directly, whether or not a plan would ever choose it. */
static void check_factoring(struct factoring factoring)
{
    factoring.n = factoring.leaf_radix;
    for (size_t i = 0; i < factoring.stage_count; i++)
        factoring.n *= factoring.stage_radices[i];
    struct trial trial;
    start_trial(&trial, factoring.n);
    double *interleaved = guarded(&trial.arena, 2 * factoring.n, 1);
    for (size_t i = 0; i < 2 * factoring.n; i++)
        interleaved[i] = (i % 2 ? trial.in.im : trial.in.re)[i / 2];
    for (enum leaf_input input = LEAF_PLANES; input < LEAF_INPUT_COUNT; input++) {
        if (factoring.short_transform && !factoring.short_transform->run[input])
            continue; /* its real kernel is tried with the short lengths */
        const struct transform *transform = mixed_radix_create(&trial.arena, &factoring, input);
        assert_non_null(transform);
        struct planes out = {guarded(&trial.arena, factoring.n, 0), guarded(&trial.arena, factoring.n, 0)};
        transform->run(transform, input == LEAF_PLANES ? as_const(trial.in) : (struct const_planes){interleaved, NULL},
                       out, guarded(&trial.arena, transform->scratch_count, 0));
        if (!(relative_rms_error(trial.exact, out.re, out.im, factoring.n) <= KERNEL_BOUND))
            fail_msg("%zu points, %zu lanes, leaf %zu: wrong", factoring.n, factoring.kernels->lanes,
                     factoring.leaf_radix);
    }
    end_trial(&trial);
}

TEST(every_leaf_and_stage_kernel_is_right)
{
    for (enum cpu_level level = CPU_PLAIN; level < CPU_LEVEL_COUNT; level = next_level(level)) {
        const struct kernels *kernels = kernels_for(level);
        for (size_t radix = 2; kernels && radix <= MAX_RADIX; radix++) {
            if (kernels->leaves[radix][LEAF_PLANES]) {
                for (size_t columns = 2; columns < kernels->lanes; columns++)
                    check_factoring((struct factoring){0, kernels, radix, 1, {columns}, NULL});
                check_factoring((struct factoring){0, kernels, radix, 2, {3, 7}, NULL});
                size_t last = radix < 4 ? 10 : radix < 8 ? 5 : 3; /* long enough for factored twiddles */
                check_factoring((struct factoring){0, kernels, radix, 4, {7, 7, 5, last}, NULL});
            }
            if (kernels->stages[radix][STAGE_MIDDLE]) {
                check_factoring((struct factoring){0, kernels, kernels->lanes, 1, {radix}, NULL});
                check_factoring((struct factoring){0, kernels, kernels->lanes, 3, {radix, 3, 2}, NULL});
                check_factoring((struct factoring){0, kernels, kernels->lanes, 3, {2, radix, radix}, NULL});
            }
        }
    }
}

TEST(the_kernels_for_any_prime_are_right)
{
    static const size_t primes[] = {17, 19, 23, 29, MAX_PRIME_RADIX}; /* each count of pairs left over, and the most */
    for (enum cpu_level level = next_level(CPU_PLAIN); level < CPU_LEVEL_COUNT; level = next_level(level)) {
        const struct kernels *kernels = kernels_for(level);
        for (size_t i = 0; i < unless_emulated(COUNT_OF(primes), 2); i++) {
            for (size_t columns = 2; columns <= 9; columns++)
                check_factoring((struct factoring){0, kernels, primes[i], 1, {columns}, NULL});
            check_factoring((struct factoring){0, kernels, primes[i], 3, {7, 7, 5}, NULL});
            check_factoring((struct factoring){0, kernels, kernels->lanes, 1, {primes[i]}, NULL});
            check_factoring((struct factoring){0, kernels, kernels->lanes, 2, {primes[i], 2}, NULL});
            check_factoring((struct factoring){0, kernels, kernels->lanes, 3, {2, primes[i], 3}, NULL});
            check_factoring((struct factoring){0, kernels, kernels->lanes, 2, {2, primes[i]}, NULL});
        }
    }
}

TEST(every_short_transform_is_right)
{
    for (enum cpu_level level = next_level(CPU_PLAIN); level < CPU_LEVEL_COUNT; level = next_level(level)) {
        const struct kernels *kernels = kernels_for(level);
        for (size_t i = 0; i < MAX_SHORT_TRANSFORMS && kernels->shorts[i].radix > 0; i++) {
            const struct short_transform *each = &kernels->shorts[i];
            check_factoring((struct factoring){0, kernels, each->radix, 1, {each->columns}, each});
        }
    }
}

/* Too long for the reference, but a few impulses have a spectrum that is known bin by bin. */
static void check_impulses(size_t n)
{
    const size_t places[] = {0, 1, 12345, n / 3, n - 1};
    struct rig rig;
    set_up(&rig, n, FFT_REAL, cpu_best_level(CPU_AVX512));
    assert_true(fft_scratch_count(rig.plan) < n + n / 8);
    double *samples = arena_alloc_zeroed(&rig.arena, n, sizeof *samples);
    assert_non_null(samples);
    for (size_t i = 0; i < COUNT_OF(places); i++)
        samples[places[i]] = 1;
    fft_forward_real(rig.plan, samples, rig.bins.re, rig.bins.im, rig.scratch);
    for (size_t k = 0; k < rig.bin_count; k += 1021) {
        long double complex expected = 0;
        for (size_t i = 0; i < COUNT_OF(places); i++)
            expected += cexpl(-2 * M_PIl * I * (places[i] * k % n) / n);
        assert_true(cabsl(rig.bins.re[k] + I * rig.bins.im[k] - expected) < 5e-15L);
    }
    tear_down(&rig);
}

TEST(the_longest_real_transforms_are_right_in_modest_memory)
{
    for (size_t n = 1 << 20; n <= unless_emulated(1 << 24, 1 << 20); n *= 2)
        check_impulses(n);
}

TEST(a_huge_impulse_does_not_overflow)
{
    static const size_t lengths[] = {2, 3, 4, 6, 17, 34, 64, 100, 646, 1009, 1024};
    const double height = 0.6 * DBL_MAX;
    for (size_t trial = 0; trial < 2 * COUNT_OF(lengths); trial++) {
        for (enum cpu_level level = CPU_PLAIN; level < CPU_LEVEL_COUNT; level = next_level(level)) {
            struct rig rig;
            set_up(&rig, lengths[trial / 2], FFT_REAL, level);
            double *samples = memset(guarded(&rig.arena, rig.n, 0), 0, rig.n * sizeof(double));
            samples[trial % 2] = height;
            fft_forward_real(rig.plan, samples, rig.bins.re, rig.bins.im, rig.scratch);
            for (size_t k = 0; k < rig.bin_count; k++)
                assert_true(fabs(hypot(rig.bins.re[k], rig.bins.im[k]) / height - 1) < 1e-14);
            tear_down(&rig);
        }
    }
}

TEST(a_constant_has_nothing_but_dc_at_powers_of_two)
{
    for (size_t n = 1; n <= 1 << 14; n *= 2) {
        for (enum cpu_level level = CPU_PLAIN; level < CPU_LEVEL_COUNT; level = next_level(level)) {
            struct rig rig;
            set_up(&rig, n, FFT_REAL, level);
            double *samples = guarded(&rig.arena, n, 0);
            for (size_t i = 0; i < n; i++)
                samples[i] = 0.1;
            fft_forward_real(rig.plan, samples, rig.bins.re, rig.bins.im, rig.scratch);
            for (size_t k = 0; k < rig.bin_count; k++)
                assert_true(rig.bins.re[k] == (k == 0 ? 0.1 * (double)n : 0) && rig.bins.im[k] == 0);
            tear_down(&rig);
        }
    }
}

/* Fails each allocation in turn, until there are none left to fail. */
static void check_refusals(size_t n, enum fft_domain domain, enum cpu_level level)
{
    for (long nth = 1;; nth++) {
        struct arena arena = {0};
        memory_fail_nth(nth);
        bool planned = fft_plan_get(&arena, n, domain, level) != NULL;
        memory_fail_nth(0);
        assert_true(planned ? nth > 1 : arena.refused_bytes > 0);
        arena_clear(&arena);
        if (planned)
            return;
    }
}

TEST(planning_without_memory_is_refused)
{
    static const size_t lengths[] = {7, 64, 134, 17 * 19, 4099, 1 << 15};
    cache_set_limit(0);
    for (size_t i = 0; i < COUNT_OF(lengths); i++) {
        for (enum cpu_level level = CPU_PLAIN; level < CPU_LEVEL_COUNT; level = next_level(level)) {
            check_refusals(lengths[i], FFT_COMPLEX, level);
            check_refusals(lengths[i], FFT_REAL, level);
        }
    }
    cache_set_limit(DEFAULT_CACHE_BYTES);

    struct arena arena = {0};
    assert_null(fft_plan_get(&arena, SIZE_MAX, FFT_REAL, CPU_PLAIN));
    assert_true(arena.refused_bytes > 0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_reference_agrees_with_the_defining_sum),
        cmocka_unit_test(every_short_length_is_accurate),
        cmocka_unit_test(powers_of_two_are_accurate),
        cmocka_unit_test(sampled_long_lengths_are_accurate),
        cmocka_unit_test(every_leaf_and_stage_kernel_is_right),
        cmocka_unit_test(the_kernels_for_any_prime_are_right),
        cmocka_unit_test(every_short_transform_is_right),
        cmocka_unit_test(the_longest_real_transforms_are_right_in_modest_memory),
        cmocka_unit_test(a_huge_impulse_does_not_overflow),
        cmocka_unit_test(a_constant_has_nothing_but_dc_at_powers_of_two),
        cmocka_unit_test(planning_without_memory_is_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
