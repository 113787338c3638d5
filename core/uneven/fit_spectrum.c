#include "core/uneven/fit_spectrum.h"

#include "core/base/common.h"
#include "core/spectrum/sum.h"
#include "core/uneven/normal.h"

#include <string.h>

/* A cosine or sine that varies less than this at the samples (it is 1/2 as a rule) is not fitted: its amplitude would
 * be noise, magnified over 200 times. */
#define LEAST_VARIANCE 1e-5

/* A sample that misses a segment's edge by less than this share of a step is on it. */
#define EDGE_TOLERANCE_STEPS 1e-6

#define MIN_SEGMENT_SAMPLES 4

/* What the normal equations need: the sum of each of these, times the weight and exp(-2 pi i f t). */
enum fit_sum {
    SUM_ONE,
    SUM_ONE_AT_TWICE, /* at 2 f; for real samples */
    SUM_LINE,         /* for DETREND_LINEAR */
    SUM_RE,
    SUM_IM, /* for complex samples */
    SUM_COUNT
};

struct fitter {
    const struct fit_plan *plan;
    struct nufft nufft;
    double *sums[SUM_COUNT]; /* real parts, then imaginary ones; NULL if not needed */

    /* Of the segment at hand. */
    size_t count;
    double *time_s;    /* from its start */
    double *weights;   /* with the window's; their sum is 1 */
    double *line;      /* the time, with a weighted mean of 0 and variance of 1; or NULL */
    double *strengths; /* scratch */
    struct pair mean;  /* real and imaginary */
};

static bool needs_sum(const struct fit_plan *plan, enum fit_sum sum)
{
    if (sum == SUM_LINE)
        return plan->detrend == DETREND_LINEAR;
    return sum != (plan->two_sided ? SUM_ONE_AT_TWICE : SUM_IM);
}

size_t fit_spectrum_bytes(const struct fit_plan *plan, size_t sample_count)
{
    size_t arrays = 3 + needs_sum(plan, SUM_LINE), bins = plan->last_step + 1;
    return nufft_bytes(bins, NUFFT_FULL) + arrays * (2 * bins + sample_count) * sizeof(double);
}

double fit_spectrum_work(const struct fit_plan *plan, size_t sample_count)
{
    const double points_per_bin = 12, points_per_sample = 6, least_points = 256;
    double overlap = plan->segment_count > 1 ? fmax(1, plan->segment_s / plan->hop_s) : 1;
    return (double)plan->segment_count * (least_points + points_per_bin * (double)plan->last_step) +
           points_per_sample * overlap * (double)sample_count;
}

static bool open_fitter(struct fitter *fitter, struct arena *arena, size_t sample_count)
{
    const struct fit_plan *plan = fitter->plan;
    for (enum fit_sum sum = 0; sum < SUM_COUNT; sum++)
        if (needs_sum(plan, sum) && !(fitter->sums[sum] = arena_alloc(arena, plan->last_step + 1, 2 * sizeof(double))))
            return false;
    fitter->time_s = arena_alloc(arena, sample_count, (3 + needs_sum(plan, SUM_LINE)) * sizeof(double));
    if (!fitter->time_s)
        return false;
    fitter->weights = fitter->time_s + sample_count;
    fitter->strengths = fitter->weights + sample_count;
    fitter->line = needs_sum(plan, SUM_LINE) ? fitter->strengths + sample_count : NULL;
    return nufft_open(&fitter->nufft, arena, plan->last_step + 1, NUFFT_FULL, plan->level);
}

static void close_fitter(struct fitter *fitter, struct arena *arena)
{
    for (enum fit_sum sum = 0; sum < SUM_COUNT; sum++)
        arena_free(arena, fitter->sums[sum]);
    arena_free(arena, fitter->time_s);
    nufft_close(&fitter->nufft, arena);
}

/* Returns the segment's whole weight. If that is not positive, the segment is of no use. */
static double place_and_weigh(struct fitter *fitter, const struct uneven_samples *samples, struct index_range range,
                              double start_s)
{
    const struct fit_plan *plan = fitter->plan;
    fitter->count = range.count;
    for (size_t i = 0; i < range.count; i++)
        fitter->time_s[i] = samples->time_s[range.first + i] - start_s;
    if (window_is_rectangular(plan->window)) {
        memcpy(fitter->weights, samples->weights + range.first, range.count * sizeof(double));
    } else {
        double width_s = plan->segment_s - (plan->window.symmetric ? plan->sample_step_s : 0);
        for (size_t i = 0; i < range.count; i++)
            fitter->weights[i] =
                samples->weights[range.first + i] * window_weight_at(plan->window, fitter->time_s[i] / width_s);
    }
    struct sum sum = {0};
    for (size_t i = 0; i < range.count; i++)
        sum_add(&sum, fitter->weights[i]);
    double total = sum_total(sum), inverse = total > 0 ? 1 / total : 0;
    for (size_t i = 0; i < range.count; i++)
        fitter->weights[i] *= inverse;
    return total;
}

/* Twice, since a large offset leaves a rounding error in the first mean that is large beside the rest. */
static double remove_mean(const struct fitter *fitter, double *values)
{
    double whole = 0;
    for (int pass = 0; pass < 2; pass++) {
        double mean = fitter->nufft.loops->dot(fitter->weights, values, fitter->count);
        for (size_t i = 0; i < fitter->count; i++)
            values[i] -= mean;
        whole += mean;
    }
    return whole;
}

/* Of the weights times `values`, which may be the fitter's strengths, or NULL for ones. */
static void transform(struct fitter *fitter, const double *values, enum fit_sum sum)
{
    struct nufft *nufft = &fitter->nufft;
    if (values)
        nufft->loops->multiply(fitter->weights, values, fitter->count, fitter->strengths);
    nufft_run(nufft, fitter->time_s, values ? fitter->strengths : fitter->weights, fitter->count,
              (sum == SUM_ONE_AT_TWICE ? 2 : 1) * fitter->plan->step_hz);
    memcpy(fitter->sums[sum], nufft->re, nufft->bin_count * sizeof(double));
    memcpy(fitter->sums[sum] + nufft->bin_count, nufft->im, nufft->bin_count * sizeof(double));
}

static double moment_with_line(const struct fitter *fitter, const double *values)
{
    struct sum sum = {0};
    for (size_t i = 0; i < fitter->count; i++)
        sum_add(&sum, fitter->weights[i] * fitter->line[i] * values[i]);
    return sum_total(sum);
}

static void transform_line(struct fitter *fitter)
{
    for (size_t i = 0; i < fitter->count; i++)
        fitter->line[i] = fitter->time_s[i] / fitter->plan->segment_s;
    remove_mean(fitter, fitter->line);
    double variance = moment_with_line(fitter, fitter->line);
    double factor = variance > 0 ? 1 / sqrt(variance) : 0;
    for (size_t i = 0; i < fitter->count; i++)
        fitter->line[i] *= factor;
    transform(fitter, fitter->line, SUM_LINE);
}

/* Returns their mean. */
static double transform_values(struct fitter *fitter, const double *values, double gain, enum fit_sum sum)
{
    double *rest = fitter->strengths;
    for (size_t i = 0; i < fitter->count; i++)
        rest[i] = values[i] * gain;
    double mean = remove_mean(fitter, rest);
    if (fitter->line)
        fitter->nufft.loops->add_scaled(fitter->line, fitter->count, -moment_with_line(fitter, rest), rest);
    transform(fitter, rest, sum);
    return mean;
}

static void transform_segment(struct fitter *fitter, struct samples values, size_t first, double gain)
{
    transform(fitter, NULL, SUM_ONE);
    if (fitter->line)
        transform_line(fitter);
    fitter->mean.a = transform_values(fitter, values.re + first, gain, SUM_RE);
    if (values.im)
        fitter->mean.b = transform_values(fitter, values.im + first, gain, SUM_IM);
    else
        transform(fitter, NULL, SUM_ONE_AT_TWICE);
}

static inline struct pair sum_at(const struct fitter *fitter, enum fit_sum sum, size_t step)
{
    const double *sums = fitter->sums[sum];
    return sums ? (struct pair){sums[step], sums[fitter->nufft.bin_count + step]} : (struct pair){0, 0};
}

/* The tone is a cos - b sin. Fitting the constant and the line with it takes their parts out of both. */
static inline struct pair real_tone(const struct fitter *fitter, size_t step)
{
    struct pair one = sum_at(fitter, SUM_ONE, step), twice = sum_at(fitter, SUM_ONE_AT_TWICE, step);
    struct pair line = sum_at(fitter, SUM_LINE, step);
    struct symmetric normal = {
        .aa = (1 + twice.a) / 2 - one.a * one.a - line.a * line.a,
        .ab = twice.b / 2 - one.a * one.b - line.a * line.b,
        .bb = (1 - twice.a) / 2 - one.b * one.b - line.b * line.b,
    };
    struct pair tone = symmetric_times(symmetric_pseudo_inverse(normal, LEAST_VARIANCE), sum_at(fitter, SUM_RE, step));
    return (struct pair){tone.a / 2, tone.b / 2};
}

/* The sums of a real sequence at -f are the conjugates of those at f. */
static inline struct pair complex_tone(const struct fitter *fitter, size_t step, double sign)
{
    struct pair one = sum_at(fitter, SUM_ONE, step), line = sum_at(fitter, SUM_LINE, step);
    struct pair re = sum_at(fitter, SUM_RE, step), im = sum_at(fitter, SUM_IM, step);
    double variance = 1 - pair_dot(one, one) - pair_dot(line, line);
    double inverse = variance > LEAST_VARIANCE ? 1 / variance : 0;
    return (struct pair){(re.a - sign * im.b) * inverse, (sign * re.b + im.a) * inverse};
}

static inline void add_bin(struct fit_spectrum *spectrum, size_t bin, struct pair tone, double weight)
{
    spectrum->power[bin] += weight * pair_dot(tone, tone);
    if (spectrum->phase_rad)
        spectrum->phase_rad[bin] = atan2(tone.b + 0.0, tone.a + 0.0); /* the sums turn -0 into 0 */
}

static void add_segment(const struct fitter *fitter, double weight, struct fit_spectrum *spectrum)
{
    const struct fit_plan *plan = fitter->plan;
    size_t dc = plan->two_sided ? plan->last_step : 0;
    add_bin(spectrum, dc, plan->detrend == DETREND_NONE ? fitter->mean : (struct pair){0, 0}, weight);
    for (size_t step = 1; step <= plan->last_step; step++) {
        if (plan->two_sided) {
            add_bin(spectrum, dc + step, complex_tone(fitter, step, 1), weight);
            add_bin(spectrum, dc - step, complex_tone(fitter, step, -1), weight);
        } else {
            add_bin(spectrum, step, real_tone(fitter, step), weight);
        }
    }
    spectrum->noise_share += weight * fitter->nufft.loops->dot(fitter->weights, fitter->weights, fitter->count);
    spectrum->segments_used++;
}

/* The first sample from `from` on that is not before `moment_s`. */
static size_t first_from(const struct fit_plan *plan, const struct uneven_samples *samples, size_t from,
                         double moment_s)
{
    while (from < samples->values.count &&
           samples->time_s[from] < moment_s - EDGE_TOLERANCE_STEPS * plan->sample_step_s)
        from++;
    return from;
}

static bool is_covered(const struct fit_plan *plan, const double *time_s, size_t count)
{
    if (plan->segment_count == 1)
        return count > 0;
    return count >= MIN_SEGMENT_SAMPLES && time_s[count - 1] - time_s[0] >= plan->segment_s / 2;
}

bool fit_spectrum_compute(struct arena *arena, const struct fit_plan *plan, const struct uneven_samples *samples,
                          double gain, struct fit_spectrum *spectrum)
{
    struct fitter fitter = {.plan = plan};
    if (!open_fitter(&fitter, arena, samples->values.count))
        return false;
    memset(spectrum->power, 0, fit_bin_count(plan) * sizeof *spectrum->power);
    spectrum->segments_used = 0;
    spectrum->noise_share = 0;

    double whole_weight = 0;
    for (size_t i = 0, first = 0, end = 0; i < plan->segment_count; i++) {
        double start_s = (double)i * plan->hop_s;
        first = first_from(plan, samples, first, start_s);
        end = first_from(plan, samples, max_size(first, end), start_s + plan->segment_s);
        if (!is_covered(plan, samples->time_s + first, end - first))
            continue;
        double weight = place_and_weigh(&fitter, samples, (struct index_range){first, end - first}, start_s);
        if (weight > 0) {
            transform_segment(&fitter, samples->values, first, gain);
            add_segment(&fitter, weight, spectrum);
            whole_weight += weight;
        }
    }
    double inverse = whole_weight > 0 ? 1 / whole_weight : 0;
    for (size_t bin = 0; bin < fit_bin_count(plan); bin++)
        spectrum->power[bin] *= inverse;
    spectrum->noise_share *= inverse;
    close_fitter(&fitter, arena);
    return true;
}
