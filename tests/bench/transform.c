/* Times our transforms beside FFTW's, on the same data, after checking that the answers agree.
 *
 *     transform fft|any-length|seeded KERNEL RATIOS.tsv WISDOM
 *
 * FFTW gets MEASURE plans, its own interleaved layout, and aligned arrays out of place. */
#include "core/base/cache.h"
#include "core/base/common.h"
#include "core/base/memory.h"
#include "core/fft/fft.h"
#include "tests/bench/timing.h"
#include "tests/support/random.h"

#include <fftw3.h>
#include <math.h>
#include <stdio.h>
#include <string.h>

#define SMALLEST_POWER 6
#define LARGEST_POWER 20
#define MAX_DISAGREEMENT 2e-15
#define FIRST_CALL_ROUNDS 9
#define SEEDED_COUNT 100
#define SEEDED_LARGEST_POWER 17
#define US_PER_S 1e6

static const size_t ANY_LENGTHS[] = {1000, 1440, 10080, 44100, 48000, 86400, 1009, 10007, 100003};
static const size_t ROUND_LENGTHS[] = {100, 200, 500, 1000};
static const size_t LENGTHS_WITH_11_13_17[] = {1100, 1300, 2310, 4352, 13000};
static const char *const DOMAIN_NAMES[] = {[FFT_COMPLEX] = "Complex", [FFT_REAL] = "Real"};

struct job {
    struct arena arena;
    size_t n;
    enum fft_domain domain;
    const struct fft_plan *plan;
    double *in_re, *in_im, *out_re, *out_im, *scratch;
};

struct targets {
    double mean, worst; /* FFTW's time over ours; 0 for none */
};

static void *or_exit(const void *pointer, const char *what)
{
    if (!pointer) {
        fprintf(stderr, "transform: cannot get %s\n", what);
        exit(EXIT_FAILURE);
    }
    return (void *)pointer;
}

static double *doubles(struct arena *arena, size_t count)
{
    return or_exit(arena_alloc_zeroed(arena, count, sizeof(double)), "memory");
}

static void fill_job(struct job *job, size_t n, enum fft_domain domain)
{
    *job = (struct job){.n = n, .domain = domain};
    job->in_re = doubles(&job->arena, n);
    job->in_im = doubles(&job->arena, n);
    job->out_re = doubles(&job->arena, n);
    job->out_im = doubles(&job->arena, n);
    uint64_t seed = n;
    for (size_t i = 0; i < n; i++) {
        job->in_re[i] = random_sample(&seed);
        job->in_im[i] = random_sample(&seed);
    }
}

static void plan_job(struct job *job, struct arena *arena, enum cpu_level level)
{
    job->plan = or_exit(fft_plan_get(arena, job->n, job->domain, level), "a plan");
    job->scratch = or_exit(arena_alloc(arena, fft_scratch_count(job->plan), sizeof(double)), "memory");
}

static void run_ours(void *context)
{
    const struct job *job = context;
    if (job->domain == FFT_REAL)
        fft_forward_real(job->plan, job->in_re, job->out_re, job->out_im, job->scratch);
    else
        fft_forward(job->plan, job->in_re, job->in_im, job->out_re, job->out_im, job->scratch);
}

static void run_fftw(void *plan)
{
    fftw_execute(plan);
}

/* Its arrays come from the same allocator as ours, so both have huge pages. */
static fftw_plan plan_fftw(struct job *job, fftw_complex *out)
{
    double *in = doubles(&job->arena, 2 * job->n);
    bool real = job->domain == FFT_REAL;
    fftw_plan plan = real ? fftw_plan_dft_r2c_1d((int)job->n, in, out, FFTW_MEASURE)
                          : fftw_plan_dft_1d((int)job->n, (fftw_complex *)in, out, FFTW_FORWARD, FFTW_MEASURE);
    for (size_t i = 0; i < (real ? job->n : 2 * job->n); i++) /* planning overwrote the input */
        in[i] = real ? job->in_re[i] : (i % 2 ? job->in_im : job->in_re)[i / 2];
    return or_exit(plan, "an FFTW plan");
}

static void check_agreement(const struct job *job, fftw_complex *theirs)
{
    double error = 0, total = 0;
    for (size_t k = 0; k < (job->domain == FFT_REAL ? job->n / 2 + 1 : job->n); k++) {
        error += pow(job->out_re[k] - theirs[k][0], 2) + pow(job->out_im[k] - theirs[k][1], 2);
        total += pow(theirs[k][0], 2) + pow(theirs[k][1], 2);
    }
    if (!(sqrt(error / total) <= MAX_DISAGREEMENT)) {
        fprintf(stderr, "transform: at %zu points the answers differ by %g\n", job->n, sqrt(error / total));
        exit(EXIT_FAILURE);
    }
}

/* Prints three cells, and returns FFTW's time over ours. */
static double compare(size_t n, enum fft_domain domain, enum cpu_level level)
{
    struct job job;
    fill_job(&job, n, domain);
    plan_job(&job, &job.arena, level);
    fftw_complex *their_bins = (fftw_complex *)doubles(&job.arena, 2 * n);
    fftw_plan their_plan = plan_fftw(&job, their_bins);
    struct contender both[] = {{.run = run_ours, .context = &job}, {.run = run_fftw, .context = their_plan}};
    time_in_turns(both, COUNT_OF(both));
    check_agreement(&job, their_bins);
    fftw_destroy_plan(their_plan);
    arena_clear(&job.arena);

    double ratio = both[1].median_s / both[0].median_s;
    printf(" %.3f | %.3f | %.2f |", US_PER_S * both[0].median_s, US_PER_S * both[1].median_s, ratio);
    return ratio;
}

static void compare_lengths(const size_t *lengths, size_t count, enum cpu_level level, const char *label,
                            struct targets targets, FILE *ratios)
{
    printf("Transforms at %s: %s kernels beside %s with MEASURE plans. Ratios are FFTW's time over ours.\n\n", label,
           cpu_level_names[level], fftw_version);
    puts("| N | Complex, µs | FFTW, µs | Ratio | Real, µs | FFTW, µs | Ratio |\n|--:|--:|--:|--:|--:|--:|--:|");
    double mean[] = {1, 1}, worst[] = {INFINITY, INFINITY};
    for (size_t i = 0; i < count; i++) {
        printf("| %zu |", lengths[i]);
        for (enum fft_domain domain = FFT_COMPLEX; domain <= FFT_REAL; domain++) {
            double ratio = compare(lengths[i], domain, level);
            mean[domain] *= pow(ratio, 1 / (double)count);
            worst[domain] = fmin(worst[domain], ratio);
        }
        putchar('\n');
        fflush(stdout);
    }
    printf("| Geometric mean | | | %.2f | | | %.2f |\n", mean[FFT_COMPLEX], mean[FFT_REAL]);
    printf("| Lowest | | | %.2f | | | %.2f |\n\n", worst[FFT_COMPLEX], worst[FFT_REAL]);
    for (enum fft_domain domain = FFT_COMPLEX; domain <= FFT_REAL; domain++) {
        const char *name = DOMAIN_NAMES[domain];
        if (targets.mean > 0)
            fprintf(ratios, "%s FFT, %s, mean\tFFTW\t%.2f\t%g\n", name, label, mean[domain], targets.mean);
        if (targets.worst > 0)
            fprintf(ratios, "%s FFT, %s, lowest\tFFTW\t%.2f\t%g\n", name, label, worst[domain], targets.worst);
    }
}

/* A first call builds its plan and touches fresh scratch. */
static void time_first_call(enum fft_domain domain, enum cpu_level level)
{
    struct job job;
    fill_job(&job, (size_t)1 << LARGEST_POWER, domain);
    cache_set_limit(0);
    double first_s[FIRST_CALL_ROUNDS], warm_s[FIRST_CALL_ROUNDS];
    for (size_t round = 0; round < FIRST_CALL_ROUNDS; round++) {
        memory_trim();
        memory_trim(); /* the second one unmaps every spare block */
        struct arena request = {0};
        double start_s = thread_cpu_s();
        plan_job(&job, &request, level);
        run_ours(&job);
        first_s[round] = thread_cpu_s() - start_s;
        warm_s[round] = time_round_s(&(struct contender){.run = run_ours, .context = &job, .calls_per_round = 1});
        arena_clear(&request);
    }
    arena_clear(&job.arena);
    double first = median_of(first_s, FIRST_CALL_ROUNDS), warm = median_of(warm_s, FIRST_CALL_ROUNDS);
    printf("| %s | %.0f | %.0f | %.2f |\n", DOMAIN_NAMES[domain], US_PER_S * first, US_PER_S * warm, first / warm);
}

static void bench_powers_of_two(enum cpu_level level, FILE *ratios)
{
    size_t lengths[LARGEST_POWER - SMALLEST_POWER + 1];
    for (size_t i = 0; i < COUNT_OF(lengths); i++)
        lengths[i] = (size_t)1 << (SMALLEST_POWER + i);
    struct targets targets = level == CPU_AVX512 ? (struct targets){1.4, 1} : (struct targets){1.1, 0};
    compare_lengths(lengths, COUNT_OF(lengths), level, "powers of two", targets, ratios);

    printf("| 2^%d points | First call, µs | Warm call, µs | Ratio (target: at most 5) |\n|---|--:|--:|--:|\n",
           LARGEST_POWER);
    time_first_call(FFT_COMPLEX, level);
    time_first_call(FFT_REAL, level);
    putchar('\n');
}

static void bench_any_length(enum cpu_level level, FILE *ratios)
{
    compare_lengths(ANY_LENGTHS, COUNT_OF(ANY_LENGTHS), level, "other lengths", (struct targets){1, 0.5}, ratios);
    compare_lengths(ROUND_LENGTHS, COUNT_OF(ROUND_LENGTHS), level, "100 to 1000 points", (struct targets){0, 1.5},
                    ratios);
    compare_lengths(LENGTHS_WITH_11_13_17, COUNT_OF(LENGTHS_WITH_11_13_17), level, "factors of 11, 13 or 17",
                    (struct targets){0, 1.2}, ratios);
}

static int compare_sizes(const void *a, const void *b)
{
    return (*(const size_t *)a > *(const size_t *)b) - (*(const size_t *)a < *(const size_t *)b);
}

/* Half are drawn evenly, and so are nearly all long. The others are drawn evenly in their logarithm. */
static void bench_seeded(enum cpu_level level, FILE *ratios)
{
    size_t lengths[SEEDED_COUNT];
    uint64_t seed = 1;
    for (size_t i = 0; i < SEEDED_COUNT; i++) {
        double place = (double)(random_bits(&seed) >> 11) * 0x1p-53;
        double low = exp2(SMALLEST_POWER), high = exp2(SEEDED_LARGEST_POWER);
        lengths[i] = (size_t)(i % 2 ? low + place * (high - low) : low * pow(high / low, place));
    }
    qsort(lengths, SEEDED_COUNT, sizeof lengths[0], compare_sizes);
    compare_lengths(lengths, SEEDED_COUNT, level, "100 seeded lengths", (struct targets){1.8, 0.9}, ratios);
}

/* CPU_LEVEL_COUNT for an unknown name. */
static enum cpu_level level_named(const char *name)
{
    for (enum cpu_level level = CPU_PLAIN; level < CPU_LEVEL_COUNT; level++)
        if (strcmp(name, cpu_level_names[level]) == 0)
            return cpu_best_level(level);
    return strcmp(name, "auto") == 0 ? cpu_best_level(CPU_AVX512) : CPU_LEVEL_COUNT;
}

int main(int argc, char **argv)
{
    enum cpu_level level = argc == 5 ? level_named(argv[2]) : CPU_LEVEL_COUNT;
    if (level == CPU_LEVEL_COUNT) {
        fputs("usage: transform fft|any-length|seeded auto|radix2|sse2|neon|avx2|avx512 RATIOS.tsv WISDOM\n", stderr);
        return EXIT_FAILURE;
    }
    FILE *ratios = or_exit(fopen(argv[3], "w"), argv[3]);
    fftw_import_wisdom_from_filename(argv[4]);
    if (strcmp(argv[1], "fft") == 0)
        bench_powers_of_two(level, ratios);
    else if (strcmp(argv[1], "seeded") == 0)
        bench_seeded(level, ratios);
    else
        bench_any_length(level, ratios);
    fftw_export_wisdom_to_filename(argv[4]);
    return fclose(ratios) == 0 ? EXIT_SUCCESS : EXIT_FAILURE;
}
