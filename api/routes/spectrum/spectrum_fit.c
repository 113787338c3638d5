#include "api/routes/spectrum/spectrum_fit.h"

#include "api/advice.h"
#include "api/encode/encode.h"
#include "api/routes/diagnosis/diagnosis.h"
#include "api/routes/measure/shaping.h"
#include "api/routes/spectrum/fit_layout.h"
#include "api/routes/spectrum/values.h"
#include "core/base/common.h"
#include "core/uneven/fit_peaks.h"

#include <math.h>

/* On a grid that is nearly empty, tones are sought only this many bins per sample from 0, or as far as was asked. */
#define SEARCH_BINS_PER_SAMPLE 8.0

struct fit {
    struct call *call;
    struct fit_layout layout;
    struct fit_spectrum spectrum; /* its arrays serve each channel in turn */
    struct diagnosis diagnosis;
};

/* One channel, ready to be fitted. */
struct fit_channel {
    struct uneven_samples samples;
    struct stats stats;
    double gain;        /* that the samples are multiplied by */
    double shaped_gain; /* that shaped powers are converted with */
    struct uneven_pace pace;

    /* To core/spectrum, the fit is a spectrum under a window whose sum is 1. */
    struct window window;
    struct segmenting segmenting;
};

static struct uneven_samples samples_of(const struct channel *channel)
{
    return (struct uneven_samples){{channel->re, channel->im, channel->count}, channel->time_s, NULL};
}

/* Tones outside the range that was asked for have echoes inside it. Beyond half a grid's rate there are only aliases.
 */
static double search_hz_for(const struct fit_layout *layout, const struct uneven_samples *samples,
                            struct uneven_pace pace)
{
    double affordable_hz = SEARCH_BINS_PER_SAMPLE * (double)samples->values.count / uneven_span_s(samples);
    double wanted_hz = fmax(layout->reach_hz, fmin(pace.usual_rate_hz / 2, affordable_hz));
    return pace.is_on_grid ? fmin(wanted_hz, pace.rate_hz / 2) : wanted_hz;
}

static bool needs_peaks(const struct fit *fit)
{
    return fit->call->options.peaks > 0 || fit->layout.bands.count > 0;
}

static bool check_cost(struct fit *fit, const struct signal *signal, const struct result *result)
{
    const struct fit_plan *plan = &fit->layout.plan;
    double work = 0;
    size_t peak_bytes = 0;
    for (size_t i = 0; i < signal->channel_count; i++) {
        struct uneven_samples samples = samples_of(&signal->channels[i]);
        work += (fit->layout.bands.count > 0 ? 2 : 1) * fit_spectrum_work(plan, samples.values.count);
        if (!needs_peaks(fit) || !(uneven_span_s(&samples) > 0))
            continue;
        double search_hz = search_hz_for(&fit->layout, &samples, uneven_pace_of(&samples, signal->sample_rate_hz));
        work += fit_peaks_work(&samples, search_hz, fit->call->options.peaks);
        peak_bytes = max_size(peak_bytes, fit_peaks_bytes(&samples, search_hz));
    }
    size_t shared_bytes = (2 * fit_bin_count(plan) + 3 * signal->length) * sizeof(double);
    return call_check_work(fit->call, work) &&
           encode_check_room(fit->call, result,
                             shared_bytes + max_size(peak_bytes, fit_spectrum_bytes(plan, signal->length)));
}

static double enbw_hz(const struct fit_channel *channel)
{
    return channel->window.square_sum * channel->segmenting.axis.sample_rate_hz;
}

static bool compute(struct fit *fit, struct fit_channel *channel, const char *name)
{
    struct call *call = fit->call;
    if (!fit_spectrum_compute(call->arena, &fit->layout.plan, &channel->samples, channel->gain, &fit->spectrum))
        return false;
    if (fit->spectrum.segments_used == 0 && fit->layout.plan.segment_count > 1)
        return call_fail_option(call, OPTION_SEGMENT,
                                "No segment is even half covered by samples of \"%.40s\". Leave out segment.", name);
    if (fit->spectrum.segments_used == 0)
        return call_fail_option(call, OPTION_WINDOW,
                                "The %s window leaves nothing of the samples of \"%.40s\". Leave out window.",
                                fit->layout.analysis.window_name, name);

    channel->segmenting = fit->layout.analysis.segmenting;
    double noise_width_hz = channel->pace.rate_hz * fit->spectrum.noise_share;
    channel->window = (struct window){.sum = 1, .square_sum = noise_width_hz / channel->segmenting.axis.sample_rate_hz};
    channel->segmenting.window = &channel->window;
    return true;
}

static bool shape(struct fit *fit, const struct signal *signal, size_t index)
{
    const struct analysis *analysis = &fit->layout.analysis;
    shaper_apply(&analysis->shaper, fit->spectrum.power);
    if (fit->spectrum.phase_rad)
        shaper_turn_phase(&analysis->shaper, fit->spectrum.phase_rad);
    shaping_check_bands(fit->call, &analysis->shaper, &fit->layout.bands, fit->spectrum.power);
    return shaping_check_lowest(fit->call, signal, index, &analysis->shaper, fit->spectrum.power, analysis->min_hz);
}

static bool list_peaks(struct fit *fit, size_t index, const struct fit_channel *channel, const struct fit_peaks *found,
                       json_t *fields)
{
    const struct scale *scale = &fit->layout.analysis.scale;
    double share = channel->samples.values.im ? 1 : scale_fold_factor(scale->kind) / 4;
    struct peaks peaks = {arena_alloc(fit->call->arena, found->count + 1, sizeof *peaks.items), .count = found->count};
    if (!peaks.items)
        return false;
    for (size_t i = 0; i < found->count; i++) {
        const struct fit_peak *peak = &found->items[i];
        peaks.items[i] = (struct peak){peak->frequency_hz,
                                       share * peak->amplitude * peak->amplitude,
                                       {peak->snr_db, .is_significant = peak->is_significant}};
    }
    diagnosis_examine_uneven(&fit->diagnosis, index, &peaks);
    return peak_list_write(fit->call, scale, &channel->segmenting, channel->shaped_gain, &peaks, fields);
}

/* The mean rate of samples with long gaps is far under what they can show. */
static bool advise_wider_range(struct call *call, const struct fit_peak_query *query, const struct fit_peaks *peaks)
{
    const struct fit_peak *strongest = NULL;
    for (size_t i = 0; i < peaks->taken_count; i++) {
        const struct fit_peak *peak = &peaks->taken[i];
        if (peak->is_significant && (!strongest || peak->amplitude > strongest->amplitude))
            strongest = peak;
    }
    if (!strongest || strongest->frequency_hz <= query->max_hz)
        return true;
    double f_max_hz = fmax(query->search_hz, 1.01 * strongest->frequency_hz);
    return !advice_offer(call, "tone_beyond_range", ADVICE({OPTION_F_MAX, advice_number(f_max_hz).text}),
                         "The strongest tone is at %.6g Hz, which is over half the mean sample rate.",
                         strongest->frequency_hz) ||
           advice_start_again(call);
}

static bool find_peaks(struct fit *fit, const struct fit_channel *channel, struct fit_peaks *peaks, double *rest)
{
    struct call *call = fit->call;
    const struct analysis *analysis = &fit->layout.analysis;
    struct fit_peak_query query = {
        .max_count = call->options.peaks,
        .min_hz = analysis->min_hz,
        .max_hz = analysis->max_hz,
        .search_hz = search_hz_for(&fit->layout, &channel->samples, channel->pace),
        .false_alarm = call->options.false_alarm,
        .only_significant = call->options.significant,
        .has_trend = analysis->segmenting.detrend == DETREND_LINEAR,
        .gain = channel->gain,
        .rounding = rounding_of(channel->samples.values, channel->stats),
        .shaper = &analysis->shaper,
        .level = call->settings->level,
    };
    return fit_peaks_find(call->arena, &channel->samples, &query, peaks, rest) &&
           advise_wider_range(call, &query, peaks);
}

/* Gaps scatter a tone's power over its echoes. So each tone counts whole in its own band, beside the spectrum of the
 * `rest` of the samples. */
static double band_rms(const struct fit *fit, const struct fit_channel *channel, const struct fit_peaks *peaks,
                       size_t band)
{
    const struct bands *bands = &fit->layout.bands;
    const struct axis *axis = &channel->segmenting.axis;
    double low_hz = fmax(bands->edges_hz[band], -channel->pace.rate_hz / 2);
    double high_hz = fmin(bands->edges_hz[band + 1], channel->pace.rate_hz / 2);
    struct index_range bins = axis_range(axis, low_hz, high_hz, band + 1 == bands->count);
    double rms = bands_rms(&channel->segmenting, fit->spectrum.power, 1, bins), power = rms * rms;
    for (const struct fit_peak *peak = peaks->taken; peak < peaks->taken + peaks->taken_count; peak++)
        if (peak->frequency_hz >= bands->edges_hz[band] && peak->frequency_hz < bands->edges_hz[band + 1])
            power += peak->amplitude * peak->amplitude / (axis->two_sided ? 1 : 2);
    return sqrt(power) / channel->shaped_gain;
}

static bool add_bands(struct fit *fit, const struct fit_channel *channel, const struct fit_peaks *peaks,
                      const double *rest, json_t *fields)
{
    struct uneven_samples samples = channel->samples;
    samples.values.re = rest;
    samples.values.im = samples.values.im ? rest + samples.values.count : NULL;
    if (!fit_spectrum_compute(fit->call->arena, &fit->layout.plan, &samples, 1, &fit->spectrum))
        return false;
    const struct bands *bands = &fit->layout.bands;
    shaper_apply(&fit->layout.analysis.shaper, fit->spectrum.power);
    json_t *list = json_array();
    for (size_t i = 0; i < bands->count; i++)
        json_array_append_new(list, json_pack("{so so so}", "f_min", result_number(bands->edges_hz[i]), "f_max",
                                              result_number(bands->edges_hz[i + 1]), "rms",
                                              result_number(band_rms(fit, channel, peaks, i))));
    json_object_set_new(fields, "bands", list);
    return true;
}

static bool add_peaks_and_bands(struct fit *fit, size_t index, const struct fit_channel *channel, json_t *fields)
{
    struct arena *arena = fit->call->arena;
    struct samples values = channel->samples.values;
    struct fit_peaks peaks = {0};
    double *rest = NULL;
    if (fit->layout.bands.count > 0 && !(rest = arena_alloc(arena, values.count, (values.im ? 2 : 1) * sizeof *rest)))
        return false;
    if (needs_peaks(fit) && !find_peaks(fit, channel, &peaks, rest))
        return false;
    if (!list_peaks(fit, index, channel, &peaks, fields) || (rest && !add_bands(fit, channel, &peaks, rest, fields)))
        return false;
    arena_free(arena, rest);
    arena_free(arena, peaks.items);
    arena_free(arena, peaks.taken);
    return true;
}

static bool add_values(struct fit *fit, const struct fit_channel *channel, struct result_channel *out,
                       double *kept_bins)
{
    struct bin_values bins = {fit->spectrum.power, fit->spectrum.phase_rad, &channel->segmenting, channel->shaped_gain};
    return values_add(fit->call, &fit->layout.analysis, &bins, out, kept_bins);
}

static void warn_of_aliases(struct fit *fit, const struct fit_channel *channel, const char *name)
{
    double half_rate_hz = channel->pace.rate_hz / 2;
    if (channel->pace.is_on_grid && fit->layout.reach_hz > half_rate_hz + fit->layout.plan.step_hz)
        call_warn(fit->call, "aliases",
                  "The samples of \"%.40s\" lie on a grid, so above %.10g Hz, half its rate, the spectrum only repeats "
                  "itself. No peak is listed there.",
                  name, half_rate_hz);
}

static bool analyse_channel(struct fit *fit, const struct signal *signal, size_t index, struct result *result,
                            double *kept_bins)
{
    struct call *call = fit->call;
    const struct channel *input = &signal->channels[index];
    struct result_channel *out = &result->channels[index];
    struct fit_channel channel = {.samples = samples_of(input)};
    double *weights = uneven_weights(call->arena, input->time_s, input->count);
    if (!weights)
        return false;
    channel.samples.weights = weights;
    channel.stats = stats_of(call->settings->level, channel.samples.values);
    channel.gain = stats_safe_gain(stats_extent(channel.stats));
    channel.shaped_gain = shaper_gain(&fit->layout.analysis.shaper, channel.gain);
    channel.pace = uneven_pace_of(&channel.samples, signal->sample_rate_hz);
    warn_of_aliases(fit, &channel, input->name);

    *out = (struct result_channel){.name = input->name, .fields = json_object()};
    if (!compute(fit, &channel, input->name) || !shape(fit, signal, index) ||
        !add_values(fit, &channel, out, kept_bins) || !add_peaks_and_bands(fit, index, &channel, out->fields))
        return false;
    analysis_describe_input(call, out->fields, input, channel.stats);
    json_object_set_new(out->fields, "n", json_integer((json_int_t)input->count));
    json_object_set_new(out->fields, "enbw", result_number(enbw_hz(&channel)));
    if (index == 0) {
        fit_layout_describe(&fit->layout, signal, fit->spectrum.segments_used, enbw_hz(&channel), result->fields);
        shaping_describe(&call->options, result->fields);
    }
    arena_free(call->arena, weights);
    return true;
}

bool spectrum_fit(struct call *call, const struct signal *signal, struct result *result)
{
    struct fit fit = {.call = call, .diagnosis = {call, signal, .trending = NULL}};
    if (!fit_layout_read(call, signal, &fit.layout))
        return false;
    const struct thinning *bins = &fit.layout.analysis.bins;
    result->bin_count = bins->group_count;
    result->signal = signal;
    result->channel_count = signal->channel_count;
    struct analysis *analysis = &fit.layout.analysis;
    if (!check_cost(&fit, signal, result) || !shaper_open(&analysis->shaper, call->arena, analysis->shaper.shaping,
                                                          &analysis->segmenting.axis, 1 / fit.layout.plan.segment_s))
        return false;

    size_t bin_count = fit_bin_count(&fit.layout.plan);
    double *labels = values_label_bins(call, analysis);
    fit.spectrum.power = arena_alloc(call->arena, bin_count, (call->options.phase ? 2 : 1) * sizeof(double));
    result->channels = arena_alloc(call->arena, signal->channel_count, sizeof *result->channels);
    if (!labels || !fit.spectrum.power || !result->channels)
        return false;
    fit.spectrum.phase_rad = call->options.phase ? fit.spectrum.power + bin_count : NULL;
    for (size_t i = 0; i < signal->channel_count; i++)
        if (!analyse_channel(&fit, signal, i, result, signal->channel_count == 1 ? labels : NULL))
            return false;
    for (size_t i = 0; i < result->bin_count; i++)
        labels[i] = fit_layout_frequency_hz(&fit.layout, labels[i]);
    result->frequency_hz = labels;
    return diagnosis_advise(&fit.diagnosis, analysis);
}
