/* A survey suggests a fundamental, a Fourier series is fitted to the samples, and a survey of what that leaves says
 * whether the series is more than noise. */
#include "core/measure/distortion.h"

#include "core/base/common.h"
#include "core/measure/survey.h"
#include "core/measure/trace.h"
#include "core/uneven/fit_peaks.h"

#include <complex.h>
#include <math.h>

#define MIN_SAMPLES 8

/* Of uneven samples: how many tones have a say in the fundamental. */
#define UNEVEN_PARTIALS 16
#define UNEVEN_FALSE_ALARM 1e-3

/* Orders beyond the last one wanted are fitted too, as on few cycles they would leak into it. They count as noise. */
#define GUARD_ORDERS 3

/* So are all up to here, where they would be taken for the noise that a slow fundamental is judged against. */
#define JUDGED_CYCLES 48.0

/* Within half a cycle of half the rate, a tone cannot be told from its own alias. */
#define ALIAS_CYCLES 0.5

/* The strongest harmonic must pass the noise beside it by this factor, and the logarithm of the number of bins. */
#define PERIODIC_MARGIN 10

/* Below FEW_CYCLES few bins tell of that noise, and below VERY_FEW_CYCLES the series has taken up much of it, so the
 * margin grows. With these, about one random walk in a thousand passes for periodic. */
#define FEW_CYCLES 16.0
#define VERY_FEW_CYCLES 3.0

/* A series that was guessed from maxima which may be noise can leave only this share of the variance. */
#define DOUBTFUL_RESIDUAL_SHARE 0.05

/* Beside a drift, a tone is the signal only if it has this share of the drift's amplitude. */
#define BESIDE_DRIFT_SHARE 0.03

/* A fundamental is absent if it is lost in the noise, or 70 dB below a harmonic, where rounding alone can put one. */
#define PRESENT_OVER_NOISE 10
#define PRESENT_POWER 1e-7

/* A tone that wanders leaves a skirt. One with this share of its power means that higher harmonics, which wander
 * further, read low by several per cent. */
#define UNSTEADY_POWER 2e-3
#define SKIRT_CYCLES 3.0
#define SKIRT_SHARE 0.03 /* of the frequency */

struct attempt {
    struct series series;
    struct survey rest; /* of the residual */
    double rest_power;
    size_t orders_tried, strongest_order;
    bool is_periodic;
};

static double power_of(const struct series *series, size_t order)
{
    double amplitude = 2 * cabs(series->terms[order]);
    return amplitude * amplitude;
}

/* Those below half the rate, while the samples are at least twice as many as the terms. */
static size_t possible_orders(const struct trace *trace, double cycles)
{
    return (size_t)fmin((trace->max_cycles - ALIAS_CYCLES) / cycles, (double)trace->data.count / 4);
}

static bool stands_clear(const struct trace *trace, const struct attempt *attempt)
{
    double cycles = attempt->series.cycles * (double)attempt->strongest_order;
    double margin = (log((double)attempt->rest.count) + PERIODIC_MARGIN) * (1 + FEW_CYCLES / cycles) *
                    (1 + pow(VERY_FEW_CYCLES / attempt->series.cycles, 4));
    return attempt->series.cycles >= FUNDAMENTAL_MIN_CYCLES &&
           power_of(&attempt->series, attempt->strongest_order) >
               fmax(margin * survey_noise_near(&attempt->rest, cycles), trace->rounding * trace->rounding);
}

/* Doubtful partials are judged by what the series leaves, so it must reach the highest of them. */
static size_t wanted_orders(const struct distortion_query *query, const struct partials *partials, bool are_doubtful,
                            struct fundamental guess)
{
    double highest = fmax((double)guess.strongest_order, JUDGED_CYCLES / guess.cycles);
    for (size_t i = 0; are_doubtful && i < partials->count; i++)
        highest = fmax(highest, fmin(round(partials->items[i].cycles / guess.cycles), FUNDAMENTAL_MAX_PARTIALS));
    return max_size(query->max_order, (size_t)highest) + GUARD_ORDERS;
}

static bool try_partials(struct arena *arena, const struct distortion_query *query, const struct trace *trace,
                         const struct partials *partials, bool are_doubtful, struct attempt *attempt)
{
    struct fundamental guess = query->nominal_hz > 0 ? fundamental_near(partials, query->nominal_hz * trace->duration_s)
                                                     : fundamental_of(partials, 2 * trace->max_cycles);
    const double worth_fitting_cycles = 1.5; /* the survey places so slow a tone roughly */
    if (guess.cycles < worth_fitting_cycles || possible_orders(trace, guess.cycles) < guess.strongest_order)
        return true;
    size_t wanted = wanted_orders(query, partials, are_doubtful, guess);
    arena_free(arena, attempt->rest.power);
    *attempt = (struct attempt){
        .series = {.cycles = guess.cycles, .orders = min_size(wanted, possible_orders(trace, guess.cycles))},
        .strongest_order = guess.strongest_order,
    };
    attempt->orders_tried = attempt->series.orders;
    if (!series_fit(arena, &trace->data, &attempt->series, trace->residual) ||
        !survey_take(arena, &trace->data, trace->residual, trace->max_cycles, &attempt->rest))
        return false;

    /* A plain fit would take up two samples' worth of noise for each order; one under Hann's window takes half that. */
    double count = (double)trace->data.count;
    attempt->rest_power = trace_power(trace, trace->residual) * count / (count - (double)attempt->series.orders - 1);
    bool leaves_too_much = are_doubtful && attempt->rest_power > DOUBTFUL_RESIDUAL_SHARE * trace->power;
    attempt->is_periodic =
        attempt->series.orders >= guess.strongest_order && stands_clear(trace, attempt) && !leaves_too_much;
    return true;
}

static bool holds_strongest(const struct partials *some, const struct partials *all)
{
    return some->count > 0 && some->items[0].amplitude == all->items[0].amplitude;
}

/* The maxima that may be harmonics; those of them that stand clear of the noise; and those of these that are fast. */
struct candidates {
    struct partials all, clear, fast;
};

/* Gaps give each tone echoes, which a survey would list too; so here each tone is taken out before the next is sought.
 */
static bool fit_partials(struct arena *arena, const struct trace *trace, const double *values, size_t count,
                         struct candidates *found)
{
    struct uneven_samples samples = {{values, NULL, trace->data.count}, trace->data.times, trace->weights};
    struct fit_peak_query query = {
        .max_count = count,
        .max_hz = trace->max_cycles,
        .search_hz = trace->max_cycles,
        .false_alarm = UNEVEN_FALSE_ALARM,
        .has_trend = trace->data.has_trend,
        .gain = 1,
        .rounding = {.amplitude = trace->rounding, .fraction = TRACE_ROUNDING},
        .level = trace->data.level,
    };
    struct fit_peaks peaks;
    if (!fit_peaks_find(arena, &samples, &query, &peaks, NULL))
        return false;
    *found = (struct candidates){0};
    for (const struct fit_peak *peak = peaks.items; peak < peaks.items + peaks.count; peak++) {
        struct partial partial = {.cycles = peak->frequency_hz, .amplitude = peak->amplitude};
        fundamental_add_partial(&found->all, partial);
        if (peak->is_significant)
            fundamental_add_partial(&found->clear, partial);
        if (peak->is_significant && partial.cycles >= FEW_CYCLES)
            fundamental_add_partial(&found->fast, partial);
    }
    return true;
}

static bool find_candidates(struct arena *arena, const struct trace *trace, struct candidates *found)
{
    if (trace->data.times)
        return fit_partials(arena, trace, trace->data.values, UNEVEN_PARTIALS, found);
    struct survey survey;
    if (!survey_take(arena, &trace->data, trace->data.values, trace->max_cycles, &survey))
        return false;
    survey_partials(&survey, 0, false, &found->all);
    survey_partials(&survey, 0, true, &found->clear);
    survey_partials(&survey, FEW_CYCLES, true, &found->fast);
    arena_free(arena, survey.power);
    return true;
}

/* On few cycles, harmonics can lie so close that none stands clear of the next; then all maxima are tried. If the
 * strongest was a drift, the clear tones above it are. */
static bool find_period(struct arena *arena, const struct distortion_query *query, const struct trace *trace,
                        struct attempt *attempt, enum distortion_kind *kind)
{
    struct candidates found;
    if (!find_candidates(arena, trace, &found))
        return false;
    const struct partials *all = &found.all;
    const struct partials *clear = &found.clear;
    const struct partials *fast = &found.fast;
    if (all->count == 0)
        return true;

    bool is_clear = holds_strongest(clear, all);
    if (!try_partials(arena, query, trace, is_clear ? clear : all, !is_clear, attempt))
        return false;
    bool has_tone_beside_drift = !holds_strongest(fast, all) && fast->count > 0 &&
                                 fast->items[0].amplitude > BESIDE_DRIFT_SHARE * all->items[0].amplitude;
    if (!attempt->is_periodic && has_tone_beside_drift && !try_partials(arena, query, trace, fast, false, attempt))
        return false;
    double slowest_cycles = query->nominal_hz > 0 ? query->nominal_hz * trace->duration_s : all->items[0].cycles;
    *kind = attempt->is_periodic                      ? DISTORTION_FOUND
            : slowest_cycles < FUNDAMENTAL_MIN_CYCLES ? DISTORTION_TOO_FEW_CYCLES
                                                      : DISTORTION_NOT_PERIODIC;
    return true;
}

static bool compare_with_fundamental(struct arena *arena, const struct trace *trace, const struct attempt *attempt,
                                     struct distortion *distortion)
{
    struct candidates spurs;
    if (!trace->data.times)
        survey_partials(&attempt->rest, FUNDAMENTAL_MIN_CYCLES, false, &spurs.all);
    else if (!fit_partials(arena, trace, trace->residual, 1, &spurs))
        return false;
    double spur = 0;
    for (size_t i = 0; i < spurs.all.count; i++)
        spur = fmax(spur, spurs.all.items[i].amplitude * spurs.all.items[i].amplitude);

    const struct series *series = &attempt->series;
    double harmonics = 0;
    double noise = attempt->rest_power;
    for (size_t order = 2; order <= series->orders; order++) {
        *(order <= distortion->order_count ? &harmonics : &noise) += power_of(series, order);
        spur = fmax(spur, power_of(series, order));
    }
    distortion->harmonic_ratio = harmonics / power_of(series, 1);
    distortion->noise_ratio = noise / power_of(series, 1);
    distortion->spur_ratio = spur / power_of(series, 1);
    return true;
}

static bool describe(struct arena *arena, const struct distortion_query *query, const struct trace *trace,
                     const struct attempt *attempt, struct distortion *distortion)
{
    const struct series *series = &attempt->series;
    distortion->fundamental_hz = series->cycles / trace->duration_s;
    distortion->order_count = min_size(query->max_order, series->orders);
    distortion->lacks_orders = distortion->order_count < min_size(query->max_order, attempt->orders_tried);
    distortion->amplitudes = arena_alloc(arena, distortion->order_count, sizeof(double));
    if (!distortion->amplitudes)
        return false;
    for (size_t i = 0; i < distortion->order_count; i++)
        distortion->amplitudes[i] = 2 * cabs(series->terms[i + 1]) / trace->gain;

    double strongest = power_of(series, attempt->strongest_order);
    double strongest_cycles = series->cycles * (double)attempt->strongest_order;
    double reach_cycles = fmin(fmax(SKIRT_CYCLES, SKIRT_SHARE * strongest_cycles), series->cycles / 4);
    double chance_excess = PRESENT_OVER_NOISE * survey_noise_near(&attempt->rest, strongest_cycles + reach_cycles);
    distortion->is_unsteady = survey_excess_near(&attempt->rest, strongest_cycles, reach_cycles) >
                              UNSTEADY_POWER * strongest + chance_excess * sqrt(reach_cycles);
    double least_present =
        fmax(PRESENT_OVER_NOISE * survey_noise_near(&attempt->rest, series->cycles), PRESENT_POWER * strongest);
    distortion->has_fundamental = attempt->strongest_order == 1 || power_of(series, 1) > least_present;
    return !distortion->has_fundamental || compare_with_fundamental(arena, trace, attempt, distortion);
}

bool distortion_measure(struct arena *arena, const struct distortion_query *query, struct distortion *distortion)
{
    *distortion = (struct distortion){.kind = DISTORTION_NOT_PERIODIC};
    size_t count = query->samples.count;
    if (count < MIN_SAMPLES || (query->times_s && query->times_s[0] == query->times_s[count - 1])) {
        distortion->kind = DISTORTION_TOO_FEW_CYCLES;
        return true;
    }
    struct stats stats = stats_of(query->level, query->samples);
    bool is_constant = isnan(stats.kurtosis);
    if (is_constant)
        return true;

    struct trace trace;
    struct attempt attempt = {0};
    if (!trace_open(&trace, arena, query, stats) || !find_period(arena, query, &trace, &attempt, &distortion->kind) ||
        (attempt.is_periodic && !describe(arena, query, &trace, &attempt, distortion)))
        return false;
    arena_free(arena, attempt.rest.power);
    trace_close(&trace, arena);
    return true;
}

double distortion_work(size_t sample_count, size_t max_order, bool is_uneven)
{
    double fixed_passes = is_uneven ? 8 * UNEVEN_PARTIALS : 8; /* finding the partials, and the guard orders */
    double orders = (double)min_size(max_order, sample_count / 4);
    return (double)sample_count * (fixed_passes + orders);
}
