#include "api/routes/measure/harmonics.h"

#include "api/signal/pieces.h"
#include "core/measure/distortion.h"

#include <math.h>

/* An ideal converter of B bits has a SINAD of 6.02 B + 1.76 dB. */
#define DB_PER_BIT 6.02
#define QUANTISING_DB 1.76

struct report {
    struct call *call;
    const struct signal *signal;
    const char *name; /* of the channel */
    double enbw_hz;
};

static bool check_nominal(struct call *call, const struct signal *signal)
{
    double nyquist_hz = signal->sample_rate_hz / 2;
    if (!option_given(&call->options, OPTION_FUNDAMENTAL) || call->options.fundamental_hz < nyquist_hz)
        return true;
    return call_fail_option(call, OPTION_FUNDAMENTAL,
                            "fundamental=%.10g is not below %.10g Hz, half the sample rate. Leave it out%s.",
                            call->options.fundamental_hz, nyquist_hz,
                            signal->rate_source == RATE_DEFAULT ? ", or give sample_rate, which is 1 by default" : "");
}

bool harmonics_plan(struct call *call, const struct signal *signal)
{
    const struct options *options = &call->options;
    if (!option_given(options, OPTION_HARMONICS)) {
        if (option_given(options, OPTION_FUNDAMENTAL))
            call_warn(call, "option_unused", "fundamental has no effect without harmonics, such as harmonics=10.");
        return true;
    }
    if (signal->channels[0].im)
        return call_fail_option(call, OPTION_HARMONICS,
                                "harmonics is for real samples, and these are complex. Send the real part alone, or "
                                "leave out harmonics.");
    if (options->integrate > 0 || options->weighting != WEIGHTING_NONE)
        call_warn(call, "option_unused",
                  "integrate and weighting have no effect on distortion, which describes the samples themselves.");
    if (options->format == FORMAT_CSV || options->format == FORMAT_BINARY || options->layout == LAYOUT_ROWS)
        call_warn(call, "option_unused",
                  "A table has no place for harmonics. Leave out format and layout to see them.");

    double work =
        distortion_work(signal->length, options->harmonics, signal->is_uneven) * (double)signal->channel_count;
    if (work > MAX_WORK_POINTS) {
        call->problem.limit = MAX_WORK_POINTS;
        return call_fail(call, PROBLEM_TOO_LARGE,
                         "harmonics=%zu on %zu samples is %.2g times the most work that one request may ask for. Ask "
                         "for fewer harmonics or channels, or pick a shorter stretch with t_max.",
                         options->harmonics, signal->length * signal->channel_count, work / MAX_WORK_POINTS);
    }
    return check_nominal(call, signal) && pieces_hold(call, signal, "harmonics") && call_check_work(call, work);
}

/* A tone's value on the reply's scale, as a peak has it. */
static json_t *value_of(const struct report *report, double amplitude)
{
    const struct options *options = &report->call->options;
    bool is_density = options->scale == SCALE_PSD || options->scale == SCALE_ASD;
    bool is_squared = options->scale == SCALE_PSD || options->scale == SCALE_POWER;
    double root = amplitude * fabs(options->gain) * (options->scale == SCALE_AMPLITUDE ? 1 : M_SQRT1_2) /
                  (is_density ? sqrt(report->enbw_hz) : 1);
    if (!options->db)
        return result_number(is_squared ? root * root : root);
    return result_number(fmax(20 * log10(root) - (is_squared ? 10 : 20) * log10(options->db_ref), SCALE_FLOOR_DB));
}

static json_t *list_harmonics(const struct report *report, const struct distortion *distortion)
{
    json_t *list = json_array();
    for (size_t order = 2; order <= distortion->order_count; order++)
        json_array_append_new(list, json_pack("{sI so so}", "order", (json_int_t)order, "frequency",
                                              result_number((double)order * distortion->fundamental_hz), "value",
                                              value_of(report, distortion->amplitudes[order - 1])));
    return list;
}

static double decibels(double power_ratio)
{
    return fmax(10 * log10(power_ratio), SCALE_FLOOR_DB);
}

static void set_figure(json_t *object, const char *name, bool has_meaning, double value)
{
    json_object_set_new(object, name, has_meaning ? result_number(value) : json_null());
}

static json_t *describe(const struct report *report, const struct distortion *distortion)
{
    json_t *object =
        json_pack("{s{so so} so}", "fundamental", "frequency", result_number(distortion->fundamental_hz), "value",
                  value_of(report, distortion->amplitudes[0]), "harmonics", list_harmonics(report, distortion));
    bool has_ratios = distortion->has_fundamental;
    bool has_thd = has_ratios && distortion->order_count > 1;
    double unwanted_ratio = distortion->harmonic_ratio + distortion->noise_ratio;
    set_figure(object, "thd", has_thd, sqrt(distortion->harmonic_ratio));
    set_figure(object, "thd_db", has_thd, decibels(distortion->harmonic_ratio));
    set_figure(object, "thd_n", has_ratios, sqrt(unwanted_ratio));
    set_figure(object, "snr_db", has_ratios, -decibels(distortion->noise_ratio));
    set_figure(object, "sinad_db", has_ratios, -decibels(unwanted_ratio));
    set_figure(object, "sfdr_db", has_ratios, -decibels(distortion->spur_ratio));
    set_figure(object, "enob", has_ratios, (-decibels(unwanted_ratio) - QUANTISING_DB) / DB_PER_BIT);
    return object;
}

static void warn_of_none(const struct report *report, enum distortion_kind kind)
{
    struct call *call = report->call;
    const char *drift_remedy = call->options.detrend == DETREND_LINEAR ? "" : "; if it drifts, use detrend=linear";
    if (kind == DISTORTION_TOO_FEW_CYCLES)
        call_warn(call, "too_few_cycles",
                  "\"%.60s\" holds fewer than two cycles, or mostly a drift, so its distortion is null. Send a longer "
                  "stretch%s.",
                  report->name, drift_remedy);
    else if (option_given(&call->options, OPTION_FUNDAMENTAL))
        call_warn(call, "not_periodic",
                  "\"%.60s\" has no steady period within a tenth of %.10g Hz, so its distortion is null. Leave out "
                  "fundamental to look for any.",
                  report->name, call->options.fundamental_hz);
    else
        call_warn(call, "not_periodic",
                  "\"%.60s\" has no steady period that stands clear of the noise, so its distortion is null. If part "
                  "of it has, pick that with t_min and t_max%s.",
                  report->name, drift_remedy);
}

static void warn_of_limits(const struct report *report, const struct distortion *distortion)
{
    struct call *call = report->call;
    if (!distortion->has_fundamental)
        call_warn(call, "fundamental_absent",
                  "\"%.60s\" repeats at %.6g Hz but has no tone there, so ratios to the fundamental are null. To "
                  "measure against one of its tones, give that as fundamental.",
                  report->name, distortion->fundamental_hz);
    if (distortion->lacks_orders)
        call_warn(call, "harmonics_unresolved",
                  "The samples of \"%.60s\" miss the same part of each cycle, so harmonics above order %zu cannot be "
                  "told apart, and count as noise. Send samples from all through the cycle.",
                  report->name, distortion->order_count);
    else if (distortion->order_count == 1)
        call_warn(
            call, "no_harmonics",
            "No harmonic of %.6g Hz in \"%.60s\" lies below half the sample rate, so thd is null. It takes a rate "
            "over four times the fundamental.",
            distortion->fundamental_hz, report->name);
    if (distortion->is_unsteady)
        call_warn(call, "unsteady_tone",
                  "The pitch or level of \"%.60s\" changes. The fundamental is a mean, harmonics may read low, and the "
                  "change counts as noise. Pick a shorter stretch with t_min and t_max.",
                  report->name);
}

static bool measure_channel(struct report *report, const struct channel *channel, json_t *fields)
{
    struct call *call = report->call;
    const struct signal *signal = report->signal;
    struct distortion_query query = {
        .samples = {channel->re, NULL, signal->is_uneven ? channel->count : signal->length},
        .times_s = signal->is_uneven ? channel->time_s : NULL,
        .sample_rate_hz = signal->sample_rate_hz,
        .max_order = call->options.harmonics,
        .nominal_hz = call->options.fundamental_hz,
        .origin_extent = channel->origin.re ? stats_extent_of(call->settings->level, channel->origin) : 0,
        .has_trend = call->options.detrend == DETREND_LINEAR,
        .level = call->settings->level,
    };
    struct distortion distortion;
    if (!distortion_measure(call->arena, &query, &distortion))
        return false;
    report->name = channel->name;
    bool is_found = distortion.kind == DISTORTION_FOUND;
    json_object_set_new(fields, "distortion", is_found ? describe(report, &distortion) : json_null());
    if (is_found)
        warn_of_limits(report, &distortion);
    else
        warn_of_none(report, distortion.kind);
    return true;
}

bool harmonics_add(struct call *call, const struct signal *signal, struct result *result)
{
    if (!option_given(&call->options, OPTION_HARMONICS))
        return true;
    struct report report = {call, signal, .enbw_hz = json_number_value(json_object_get(result->fields, "enbw"))};
    for (size_t i = 0; i < signal->channel_count; i++)
        if (!measure_channel(&report, &signal->channels[i], result->channels[i].fields))
            return false;
    return true;
}
