#include "api/routes/analysis.h"

#include "api/encode/encode.h"
#include "api/routes/diagnosis/choices.h"
#include "api/routes/measure/envelope.h"
#include "api/routes/measure/shaping.h"
#include "core/base/common.h"

#include <math.h>

/* Segments seldom end where the signal does. Leaving out more than this share of it earns a warning. */
#define UNUSED_SHARE_OF_CHOSEN_SEGMENTS 0.05
#define UNUSED_SHARE_OF_DEFAULT_SEGMENTS 0.25

#define MAX_POINTS_PER_SAMPLE 8 /* an overlap of 7/8, or less of it with padding */

#define MIN_MEAN_WEIGHT 1e-9

static const char *const rate_source_names[] = {
    [RATE_DEFAULT] = "default", [RATE_OPTION] = "option", [RATE_TIME] = "time", [RATE_HEADER] = "header"};

bool analysis_plan_segments(struct call *call, size_t samples, size_t default_segment, struct analysis *analysis)
{
    const struct options *options = &call->options;
    size_t length = option_given(options, OPTION_SEGMENT) ? options->segment : default_segment;
    if (length > samples)
        return call_fail_option(call, OPTION_SEGMENT,
                                "segment=%zu is longer than the signal, which has %zu samples. Use segment=%zu or "
                                "less; nfft=%zu pads it with zeros.",
                                length, samples, samples, length);
    if (option_given(options, OPTION_HOP) && option_given(options, OPTION_OVERLAP))
        return call_fail_option(call, OPTION_HOP, "hop and overlap both set the step between segments. Give only one.");

    size_t shared = min_size((size_t)(options->overlap * (double)length), length - 1);
    size_t hop = option_given(options, OPTION_HOP) ? options->hop : length - shared;
    analysis->segment_length = length;
    analysis->segmenting.hop = hop;
    analysis->segmenting.count = (samples - length) / hop + 1;
    return true;
}

bool analysis_plan_axis(struct call *call, const struct signal *signal, struct analysis *analysis)
{
    size_t length = analysis->segment_length;
    size_t nfft = option_given(&call->options, OPTION_NFFT) ? call->options.nfft : length;
    if (nfft < length)
        return call_fail_option(call, OPTION_NFFT,
                                "nfft=%zu is less than the segment's %zu samples, and it can only pad. Use nfft=%zu "
                                "or more, or segment=%zu for fewer bins.",
                                nfft, length, length, nfft);
    if (nfft > call->settings->max_samples && !signal->is_uneven) { /* a fit takes only the bins that it needs */
        call->problem.limit = call->settings->max_samples;
        return call_fail(call, PROBLEM_TOO_LARGE, "nfft=%zu is over the limit of %zu samples (--max-samples).", nfft,
                         call->settings->max_samples);
    }
    analysis->segmenting.axis = (struct axis){nfft, signal->channels[0].im != NULL, signal->sample_rate_hz};
    return true;
}

bool analysis_plan_bins(struct call *call, const struct signal *signal, struct analysis *analysis)
{
    const struct options *options = &call->options;
    const struct axis *axis = &analysis->segmenting.axis;
    if (analysis->min_hz > analysis->max_hz)
        return call_fail_option(call, OPTION_F_MIN, "f_min=%.10g is above f_max=%.10g. Swap them.", analysis->min_hz,
                                analysis->max_hz);

    struct index_range range = axis_range(axis, analysis->min_hz, analysis->max_hz, true);
    if (range.count == 0)
        return call_fail_option(call, option_given(options, OPTION_F_MIN) ? OPTION_F_MIN : OPTION_F_MAX,
                                "No bin lies between f_min and f_max: the bins run from %.10g to %.10g Hz in steps of "
                                "%.10g Hz. Widen the range%s.",
                                axis_frequency_hz(axis, 0), axis_frequency_hz(axis, (double)axis_bin_count(axis) - 1),
                                axis->sample_rate_hz / (double)axis->nfft,
                                signal->rate_source == RATE_DEFAULT ? ", or give sample_rate, which is 1 by default"
                                                                    : ", or raise nfft for finer steps");
    choices_bound_points(call, range.count);
    size_t most = option_given(options, OPTION_MAX_POINTS) ? options->max_points : range.count;
    analysis->bins = (struct thinning){range, min_size(range.count, most)};
    return true;
}

void analysis_warn_of_unused(struct call *call, size_t samples, const struct analysis *analysis)
{
    const struct options *options = &call->options;
    size_t length = analysis->segment_length;
    size_t unused = samples - length - (analysis->segmenting.count - 1) * min_size(analysis->segmenting.hop, length);
    bool chosen = option_given(options, OPTION_SEGMENT) || option_given(options, OPTION_HOP);
    double tolerated = chosen ? UNUSED_SHARE_OF_CHOSEN_SEGMENTS : UNUSED_SHARE_OF_DEFAULT_SEGMENTS;
    if ((double)unused > tolerated * (double)samples)
        call_warn(call, "samples_unused",
                  "%zu of the %zu samples fall in no whole segment and were left out. A shorter segment or hop uses "
                  "more of them.",
                  unused, samples);
    if (option_given(options, OPTION_DB_REF) && !options->db)
        call_warn(call, "option_unused", "db_ref has no effect without db=true.");
}

bool analysis_read(struct call *call, const struct signal *signal, struct analysis *analysis)
{
    const struct options *options = &call->options;
    *analysis = (struct analysis){
        .segmenting = {.detrend = options->detrend,
                       .level = call->settings->level,
                       .time_constant_s = options->time_constant_s},
        .scale = {options->scale, options->db, options->db_ref},
        .min_hz = option_given(options, OPTION_F_MIN) ? options->f_min_hz : -INFINITY,
        .max_hz = option_given(options, OPTION_F_MAX) ? options->f_max_hz : INFINITY,
    };
    return shaping_read(call, signal, &analysis->shaper.shaping) && analysis_read_window(call, analysis);
}

/* A long recording has a limit of its own on its length, so it may take work in proportion to that. */
static bool check_work(struct call *call, const struct signal *signal, const struct segmenting *segmenting)
{
    double channel_points = (double)segmenting->count * (double)segmenting->axis.nfft;
    double points = channel_points * (double)signal->channel_count;
    bool is_in_proportion = signal->excerpt.source && channel_points <= MAX_POINTS_PER_SAMPLE * (double)signal->length;
    return call_check_work(call, is_in_proportion ? fmin(points, MAX_WORK_POINTS) : points);
}

bool analysis_plan(struct call *call, const struct signal *signal, size_t default_segment, struct analysis *analysis)
{
    if (!analysis_read(call, signal, analysis) ||
        !analysis_plan_segments(call, signal->length, default_segment, analysis) ||
        !analysis_plan_axis(call, signal, analysis) || !analysis_plan_bins(call, signal, analysis))
        return false;
    analysis_warn_of_unused(call, signal->length, analysis);
    return check_work(call, signal, &analysis->segmenting);
}

static void set_count(json_t *fields, const char *name, size_t count)
{
    json_object_set_new(fields, name, json_integer((json_int_t)count));
}

void analysis_describe_signal(json_t *fields, const struct signal *signal)
{
    set_count(fields, "n", signal->length);
    json_object_set_new(fields, "sample_rate", result_number(signal->sample_rate_hz));
    json_object_set_new(fields, "sample_rate_source", json_string(rate_source_names[signal->rate_source]));
}

void analysis_describe(json_t *fields, const struct signal *signal, const struct analysis *analysis)
{
    const struct segmenting *segmenting = &analysis->segmenting;
    const struct window *window = segmenting->window;
    double rate_hz = signal->sample_rate_hz;
    analysis_describe_signal(fields, signal);
    json_object_set_new(fields, "window", json_string(analysis->window_name));
    json_object_set_new(fields, "detrend", json_string(option_word(OPTION_DETREND, segmenting->detrend)));
    json_object_set_new(fields, "scale", json_string(option_word(OPTION_SCALE, analysis->scale.kind)));
    json_object_set_new(fields, "db", json_boolean(analysis->scale.db));
    set_count(fields, "segment", analysis->segment_length);
    set_count(fields, "segments", segmenting->count);
    set_count(fields, "nfft", segmenting->axis.nfft);
    json_object_set_new(fields, "resolution", result_number(rate_hz / (double)segmenting->axis.nfft));
    json_object_set_new(fields, "enbw", result_number(rate_hz * window->square_sum / (window->sum * window->sum)));
}

static bool get_window(struct call *call, struct analysis *analysis)
{
    const struct window *window = window_get(call->arena, analysis->window, analysis->segment_length);
    if (!window)
        return false;
    if (window->sum < MIN_MEAN_WEIGHT * (double)window->length)
        return call_fail_option(call, OPTION_WINDOW,
                                "The %s window leaves nothing of a segment of %zu samples. Use window=rectangular, "
                                "or a longer segment.",
                                analysis->window_name, window->length);
    analysis->segmenting.window = window;
    return true;
}

bool analysis_start(struct call *call, const struct signal *signal, struct analysis *analysis, size_t work_bytes,
                    struct pipeline *pipeline, struct result *result)
{
    result->signal = signal;
    result->channel_count = signal->channel_count;
    if (!encode_check_room(call, result, work_bytes + pipeline_bytes(&analysis->segmenting.axis)) ||
        !get_window(call, analysis) || !pipeline_open(pipeline, call->arena, &analysis->segmenting))
        return false;
    const struct axis *axis = &analysis->segmenting.axis;
    double cycle_hz = axis->sample_rate_hz / (double)analysis->segment_length;
    if (!shaper_open(&analysis->shaper, call->arena, analysis->shaper.shaping, axis, cycle_hz))
        return false;
    result->channels = arena_alloc(call->arena, signal->channel_count, sizeof *result->channels);
    if (!result->channels)
        return false;
    for (size_t i = 0; i < signal->channel_count; i++)
        result->channels[i] = (struct result_channel){.name = signal->channels[i].name, .fields = json_object()};
    analysis_describe(result->fields, signal, analysis);
    shaping_describe(&call->options, result->fields);
    envelope_describe(&call->options, result->fields);
    return true;
}

double *analysis_frequencies(struct call *call, const struct analysis *analysis)
{
    double *frequency_hz = arena_alloc(call->arena, analysis->bins.group_count, sizeof *frequency_hz);
    for (size_t i = 0; frequency_hz && i < analysis->bins.group_count; i++)
        frequency_hz[i] = axis_frequency_hz(&analysis->segmenting.axis, thin_centre(&analysis->bins, i));
    return frequency_hz;
}

struct samples analysis_samples(const struct signal *signal, size_t channel)
{
    return (struct samples){signal->channels[channel].re, signal->channels[channel].im, signal->length};
}

bool analysis_need_even(struct call *call, const struct signal *signal, const char *user)
{
    return !signal->is_uneven || call_fail_option(call, OPTION_GAPS,
                                                  "%s needs evenly spaced samples, which gaps=fit does not make. Use "
                                                  "gaps=linear or gaps=cubic.",
                                                  user);
}

static json_t *number_or_null(double value)
{
    return isnan(value) ? json_null() : result_number(value);
}

void analysis_describe_input(const struct call *call, json_t *fields, const struct channel *channel, struct stats stats)
{
    if (channel->origin.re)
        stats = stats_of(call->settings->level, channel->origin);
    if (option_given(&call->options, OPTION_GAIN))
        stats = shaping_stats(call->options.gain, stats, channel->im || channel->origin.im);
    json_object_set_new(fields, "stats",
                        json_pack("{so so so so so so}", "mean", result_number(stats.mean), "rms",
                                  result_number(stats.rms), "min", result_number(stats.min), "max",
                                  result_number(stats.max), "crest_factor", number_or_null(stats.crest_factor),
                                  "kurtosis", number_or_null(stats.kurtosis)));
    set_count(fields, "filled", channel->filled);
}
