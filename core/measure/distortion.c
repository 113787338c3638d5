/* A survey suggests a fundamental, a Fourier series is fitted to the samples, and a survey of what that leaves says
 * whether the series is more than noise. */
#include "core/measure/distortion.h"

#include "core/base/common.h"
#include "core/measure/survey.h"
#include "core/spectrum/window.h"
#include "core/uneven/fit_peaks.h"

#include <complex.h>
#include <math.h>

#define MIN_SAMPLES 8

/* A sample is right to about 1e-16 of the largest, and a computed one to some hundred times that. */
#define ROUNDING_AMPLITUDE 1e-13

/* Of uneven samples: how many tones have a say in the fundamental, and how far a long gap may stretch the search. */
#define UNEVEN_PARTIALS 16
#define UNEVEN_FALSE_ALARM 1e-3
#define MAX_CYCLES_PER_SAMPLE 16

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

struct record {
    struct series_data data;
    double gain, duration_s, max_cycles;
    double power;    /* of the values, as a tone's amplitude squared */
    double rounding; /* the amplitude that the values' own precision hides */
    double *weights; /* NULL for even samples */
    double *residual;
};

struct attempt {
    struct series series;
    struct survey rest; /* of the residual */
    double rest_power;
    size_t orders_tried, strongest_order;
    bool is_periodic;
};

/* As a tone's amplitude squared. */
static double power_about_mean(const double *values, const double *weights, size_t count)
{
    double sum = 0;
    double square_sum = 0;
    double weight_sum = 0;
    for (size_t i = 0; i < count; i++) {
        double weight = weights ? weights[i] : 1;
        sum += weight * values[i];
        square_sum += weight * values[i] * values[i];
        weight_sum += weight;
    }
    return 2 * fmax(0, square_sum - sum * sum / weight_sum) / weight_sum;
}

static bool set_times(struct arena *arena, const struct distortion_query *query, struct record *record)
{
    size_t count = query->samples.count;
    double *times = arena_alloc(arena, count, sizeof *times);
    double *taper = arena_alloc(arena, count, sizeof *taper);
    record->weights = uneven_weights(arena, query->times_s, count);
    if (!times || !taper || !record->weights)
        return false;
    double span_s = query->times_s[count - 1] - query->times_s[0];
    record->duration_s = span_s * (double)count / (double)(count - 1);
    for (size_t i = 0; i < count; i++) {
        times[i] = (query->times_s[i] - query->times_s[0] - span_s / 2) / record->duration_s;
        taper[i] = (0.5 + 0.5 * cos(2 * M_PI * times[i])) * record->weights[i];
    }
    record->data.times = times;
    record->data.taper = taper;
    struct uneven_pace pace =
        uneven_pace_of(&(struct uneven_samples){query->samples, .time_s = query->times_s}, query->sample_rate_hz);
    double rate_hz = pace.is_on_grid ? pace.rate_hz : pace.usual_rate_hz;
    record->max_cycles = fmin(rate_hz * record->duration_s / 2, MAX_CYCLES_PER_SAMPLE * (double)count);
    return true;
}

static bool set_even(struct arena *arena, struct record *record)
{
    const struct window *hann = window_get(arena, (struct window_shape){.kind = WINDOW_HANN}, record->data.count);
    record->data.taper = hann ? hann->weights : NULL;
    record->max_cycles = (double)record->data.count / 2;
    return hann != NULL;
}

static bool open_record(struct arena *arena, const struct distortion_query *query, struct stats stats,
                        struct record *record)
{
    size_t count = query->samples.count;
    double *values = arena_alloc(arena, count, sizeof *values);
    *record = (struct record){
        .data = {.values = values, .count = count, .has_trend = query->has_trend, .level = query->level},
        .gain = stats_unit_gain(stats.max / 2 - stats.min / 2),
        .duration_s = (double)count / query->sample_rate_hz,
        .residual = arena_alloc(arena, count, sizeof(double)),
    };
    if (!values || !record->residual)
        return false;
    for (size_t i = 0; i < count; i++)
        values[i] = query->samples.re[i] * record->gain - stats.mean * record->gain;
    if (!(query->times_s ? set_times(arena, query, record) : set_even(arena, record)))
        return false;
    record->power = power_about_mean(values, record->weights, count);
    record->rounding = ROUNDING_AMPLITUDE * fmax(stats_extent(stats), query->origin_extent) * record->gain;
    return true;
}

static double power_of(const struct series *series, size_t order)
{
    double amplitude = 2 * cabs(series->terms[order]);
    return amplitude * amplitude;
}

/* Those below half the rate, while the samples are at least twice as many as the terms. */
static size_t possible_orders(const struct record *record, double cycles)
{
    return (size_t)fmin((record->max_cycles - ALIAS_CYCLES) / cycles, (double)record->data.count / 4);
}

static bool stands_clear(const struct record *record, const struct attempt *attempt)
{
    double cycles = attempt->series.cycles * (double)attempt->strongest_order;
    double margin = (log((double)attempt->rest.count) + PERIODIC_MARGIN) * (1 + FEW_CYCLES / cycles) *
                    (1 + pow(VERY_FEW_CYCLES / attempt->series.cycles, 4));
    return attempt->series.cycles >= FUNDAMENTAL_MIN_CYCLES &&
           power_of(&attempt->series, attempt->strongest_order) >
               fmax(margin * survey_noise_near(&attempt->rest, cycles), record->rounding * record->rounding);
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

static bool try_partials(struct arena *arena, const struct distortion_query *query, const struct record *record,
                         const struct partials *partials, bool are_doubtful, struct attempt *attempt)
{
    struct fundamental guess = query->nominal_hz > 0
                                   ? fundamental_near(partials, query->nominal_hz * record->duration_s)
                                   : fundamental_of(partials, 2 * record->max_cycles);
    const double worth_fitting_cycles = 1.5; /* the survey places so slow a tone roughly */
    if (guess.cycles < worth_fitting_cycles || possible_orders(record, guess.cycles) < guess.strongest_order)
        return true;
    size_t wanted = wanted_orders(query, partials, are_doubtful, guess);
    arena_free(arena, attempt->rest.power);
    *attempt = (struct attempt){
        .series = {.cycles = guess.cycles, .orders = min_size(wanted, possible_orders(record, guess.cycles))},
        .strongest_order = guess.strongest_order,
    };
    attempt->orders_tried = attempt->series.orders;
    if (!series_fit(arena, &record->data, &attempt->series, record->residual) ||
        !survey_take(arena, &record->data, record->residual, record->max_cycles, &attempt->rest))
        return false;

    /* A plain fit would take up two samples' worth of noise for each order; one under Hann's window takes half that. */
    double count = (double)record->data.count;
    attempt->rest_power = power_about_mean(record->residual, record->weights, record->data.count) * count /
                          (count - (double)attempt->series.orders - 1);
    bool leaves_too_much = are_doubtful && attempt->rest_power > DOUBTFUL_RESIDUAL_SHARE * record->power;
    attempt->is_periodic =
        attempt->series.orders >= guess.strongest_order && stands_clear(record, attempt) && !leaves_too_much;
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
static bool fit_partials(struct arena *arena, const struct record *record, const double *values, size_t count,
                         struct candidates *found)
{
    struct uneven_samples samples = {{values, NULL, record->data.count}, record->data.times, record->weights};
    struct fit_peak_query query = {
        .max_count = count,
        .max_hz = record->max_cycles,
        .search_hz = record->max_cycles,
        .false_alarm = UNEVEN_FALSE_ALARM,
        .has_trend = record->data.has_trend,
        .gain = 1,
        .rounding = {.amplitude = record->rounding, .fraction = ROUNDING_AMPLITUDE},
        .level = record->data.level,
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

static bool find_candidates(struct arena *arena, const struct record *record, struct candidates *found)
{
    if (record->data.times)
        return fit_partials(arena, record, record->data.values, UNEVEN_PARTIALS, found);
    struct survey survey;
    if (!survey_take(arena, &record->data, record->data.values, record->max_cycles, &survey))
        return false;
    survey_partials(&survey, 0, false, &found->all);
    survey_partials(&survey, 0, true, &found->clear);
    survey_partials(&survey, FEW_CYCLES, true, &found->fast);
    arena_free(arena, survey.power);
    return true;
}

/* On few cycles, harmonics can lie so close that none stands clear of the next; then all maxima are tried. If the
 * strongest was a drift, the clear tones above it are. */
static bool find_period(struct arena *arena, const struct distortion_query *query, const struct record *record,
                        struct attempt *attempt, enum distortion_kind *kind)
{
    struct candidates found;
    if (!find_candidates(arena, record, &found))
        return false;
    const struct partials *all = &found.all;
    const struct partials *clear = &found.clear;
    const struct partials *fast = &found.fast;
    if (all->count == 0)
        return true;

    bool is_clear = holds_strongest(clear, all);
    if (!try_partials(arena, query, record, is_clear ? clear : all, !is_clear, attempt))
        return false;
    bool has_tone_beside_drift = !holds_strongest(fast, all) && fast->count > 0 &&
                                 fast->items[0].amplitude > BESIDE_DRIFT_SHARE * all->items[0].amplitude;
    if (!attempt->is_periodic && has_tone_beside_drift && !try_partials(arena, query, record, fast, false, attempt))
        return false;
    double slowest_cycles = query->nominal_hz > 0 ? query->nominal_hz * record->duration_s : all->items[0].cycles;
    *kind = attempt->is_periodic                      ? DISTORTION_FOUND
            : slowest_cycles < FUNDAMENTAL_MIN_CYCLES ? DISTORTION_TOO_FEW_CYCLES
                                                      : DISTORTION_NOT_PERIODIC;
    return true;
}

static bool compare_with_fundamental(struct arena *arena, const struct record *record, const struct attempt *attempt,
                                     struct distortion *distortion)
{
    struct candidates spurs;
    if (!record->data.times)
        survey_partials(&attempt->rest, FUNDAMENTAL_MIN_CYCLES, false, &spurs.all);
    else if (!fit_partials(arena, record, record->residual, 1, &spurs))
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

static bool describe(struct arena *arena, const struct distortion_query *query, const struct record *record,
                     const struct attempt *attempt, struct distortion *distortion)
{
    const struct series *series = &attempt->series;
    distortion->fundamental_hz = series->cycles / record->duration_s;
    distortion->order_count = min_size(query->max_order, series->orders);
    distortion->lacks_orders = distortion->order_count < min_size(query->max_order, attempt->orders_tried);
    distortion->amplitudes = arena_alloc(arena, distortion->order_count, sizeof(double));
    if (!distortion->amplitudes)
        return false;
    for (size_t i = 0; i < distortion->order_count; i++)
        distortion->amplitudes[i] = 2 * cabs(series->terms[i + 1]) / record->gain;

    double strongest = power_of(series, attempt->strongest_order);
    double strongest_cycles = series->cycles * (double)attempt->strongest_order;
    double reach_cycles = fmin(fmax(SKIRT_CYCLES, SKIRT_SHARE * strongest_cycles), series->cycles / 4);
    double chance_excess = PRESENT_OVER_NOISE * survey_noise_near(&attempt->rest, strongest_cycles + reach_cycles);
    distortion->is_unsteady = survey_excess_near(&attempt->rest, strongest_cycles, reach_cycles) >
                              UNSTEADY_POWER * strongest + chance_excess * sqrt(reach_cycles);
    double least_present =
        fmax(PRESENT_OVER_NOISE * survey_noise_near(&attempt->rest, series->cycles), PRESENT_POWER * strongest);
    distortion->has_fundamental = attempt->strongest_order == 1 || power_of(series, 1) > least_present;
    return !distortion->has_fundamental || compare_with_fundamental(arena, record, attempt, distortion);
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

    struct record record;
    struct attempt attempt = {0};
    if (!open_record(arena, query, stats, &record) ||
        !find_period(arena, query, &record, &attempt, &distortion->kind) ||
        (attempt.is_periodic && !describe(arena, query, &record, &attempt, distortion)))
        return false;
    arena_free(arena, attempt.rest.power);
    arena_free(arena, record.residual);
    arena_free(arena, (void *)record.data.values);
    if (record.data.times) {
        arena_free(arena, (void *)record.data.times);
        arena_free(arena, (void *)record.data.taper);
        arena_free(arena, record.weights);
    }
    return true;
}

double distortion_work(size_t sample_count, size_t max_order, bool is_uneven)
{
    double fixed_passes = is_uneven ? 8 * UNEVEN_PARTIALS : 8; /* finding the partials, and the guard orders */
    double orders = (double)min_size(max_order, sample_count / 4);
    return (double)sample_count * (fixed_passes + orders);
}
