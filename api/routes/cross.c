/* POST /cross: how each channel relates to a reference. */
#include "core/measure/cross.h"
#include "api/advice.h"
#include "api/routes/analysis.h"
#include "core/base/common.h"
#include "core/measure/delay.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* Unrelated channels read a coherence of about one over the number of segments. */
#define ENOUGH_SEGMENTS 8

/* Once a segment has a fair number of bins, further samples buy steadier figures first: up to this many lengths. */
#define FAIR_SEGMENT 256
#define AMPLE_LENGTHS 16

#define MIN_SEGMENT 4

/* Under Hann's window, a delay of this share of a segment makes coherence read 12 % low, and gain 6 %. */
#define LONG_DELAY_SHARE 0.1

enum cross_column {
    COLUMN_COHERENCE,
    COLUMN_GAIN,
    COLUMN_PHASE,
    COLUMN_CSD,
    COLUMN_COUNT
};

static const char *const column_names[COLUMN_COUNT] = {"coherence", "gain", "phase", "csd"};

struct comparison {
    struct call *call;
    struct analysis analysis;
    struct cross cross;
    struct cross_input reference;
    const char *reference_name;
    double *magnitudes;   /* of the cross-spectrum, folded */
    double longest_delay; /* of the clear ones so far, in samples */
};

static bool check_signal(struct call *call, const struct signal *signal)
{
    if (signal->channel_count < 2)
        return call_fail(call, PROBLEM_ONE_CHANNEL,
                         "/cross compares two or more real channels, and this input gives only \"%.60s\". Send "
                         "another beside it, as in {\"x\":[…],\"y\":[…]}, or list both in channel; for raw "
                         "bytes give channel_count. For one channel, use /spectrum.",
                         signal->channels[0].name);
    return analysis_need_even(call, signal, "/cross");
}

/* By name, else by position from 1. */
static bool find_reference(struct call *call, const struct signal *signal, size_t *index)
{
    const char *name = call->options.reference;
    *index = 0;
    if (!name)
        return true;
    for (; *index < signal->channel_count; ++*index)
        if (strcmp(signal->channels[*index].name, name) == 0)
            return true;
    char *end;
    *index = strtoul(name, &end, 10) - 1;
    if (!*end && *index < signal->channel_count)
        return true;
    return call_fail_option(call, OPTION_REFERENCE,
                            "There is no channel \"%.60s\". Give a position from 1 to %zu, or a name such as \"%.60s\" "
                            "or \"%.60s\".",
                            name, signal->channel_count, signal->channels[0].name, signal->channels[1].name);
}

static size_t hop_of(const struct options *options, size_t length)
{
    size_t shared = min_size((size_t)(options->overlap * (double)length), length - 1);
    return option_given(options, OPTION_HOP) ? options->hop : length - shared;
}

static size_t segments_of(const struct options *options, size_t samples, size_t length)
{
    return (samples - length) / hop_of(options, length) + 1;
}

/* More overlap than a half gives more segments but no more evidence, so it does not make them longer. */
static size_t longest_segment(size_t samples)
{
    return 2 * samples / (ENOUGH_SEGMENTS + 1);
}

/* A power of two. */
static size_t default_segment(const struct options *options, size_t samples)
{
    size_t longest = min_size(longest_segment(samples), max_size(FAIR_SEGMENT, samples / AMPLE_LENGTHS));
    if (option_given(options, OPTION_NFFT))
        longest = min_size(longest, options->nfft);
    size_t length = floor_power_of_two(max_size(longest, MIN_SEGMENT));
    while (length > MIN_SEGMENT && segments_of(options, samples, length) < ENOUGH_SEGMENTS)
        length /= 2;
    return min_size(length, samples);
}

static bool check_segments(struct call *call, const struct signal *signal, const struct analysis *analysis)
{
    const struct options *options = &call->options;
    size_t count = analysis->segmenting.count;
    size_t fitting = default_segment(options, signal->length);
    bool has_hop = option_given(options, OPTION_HOP);
    const char *remedy = has_hop                              ? "Leave out hop and segment"
                         : fitting < analysis->segment_length ? "Leave out segment"
                                                              : "Send more samples";
    if (count == 1)
        return call_fail_option(call, has_hop ? OPTION_HOP : OPTION_SEGMENT,
                                "The %zu samples make one segment of %zu, and the coherence of one is always 1. %s, "
                                "for %d segments or more.",
                                signal->length, analysis->segment_length, remedy, ENOUGH_SEGMENTS);
    if (count < ENOUGH_SEGMENTS)
        call_warn(call, "few_segments",
                  "With %zu segments even unrelated channels read a coherence of about %.2f. %s, for %d or more.",
                  count, 1 / (double)count, remedy, ENOUGH_SEGMENTS);
    return true;
}

static struct cross_input input_of(const struct signal *signal, size_t index, struct stats stats)
{
    return (struct cross_input){analysis_samples(signal, index), stats_safe_gain(stats_extent(stats))};
}

/* A thinned group keeps all the figures of its strongest bin. If `frequency_hz` is not NULL, it takes that bin's. */
static bool add_columns(struct comparison *comparison, double gain, struct result_channel *channel,
                        double *frequency_hz)
{
    const struct analysis *analysis = &comparison->analysis;
    const struct axis *axis = &analysis->segmenting.axis;
    const struct cross_spectra *spectra = &comparison->cross.spectra;
    size_t count = analysis->bins.group_count;
    double *columns[COLUMN_COUNT];
    for (size_t i = 0; i < COLUMN_COUNT; i++) {
        if (!(columns[i] = arena_alloc(comparison->call->arena, count, sizeof(double))))
            return false;
        channel->columns[i] = (struct result_column){column_names[i], .values = columns[i]};
    }

    double *magnitudes = comparison->magnitudes;
    for (size_t bin = 0; bin < axis_bin_count(axis); bin++)
        magnitudes[bin] = cross_magnitude(spectra, bin) * (axis_is_folded(axis, bin) ? 2 : 1);
    double gain_ratio = comparison->reference.gain / gain;
    for (size_t i = 0; i < count; i++) {
        size_t bin = thin_largest(analysis->segmenting.level, &analysis->bins, i, magnitudes);
        double magnitude = cross_magnitude(spectra, bin);
        columns[COLUMN_COHERENCE][i] = cross_coherence(spectra, bin);
        columns[COLUMN_GAIN][i] = magnitude > 0 ? magnitude / spectra->reference_power[bin] * gain_ratio : 0;
        columns[COLUMN_PHASE][i] = atan2(spectra->im[bin] + 0.0, spectra->re[bin] + 0.0); /* never -pi, by a -0 */
        columns[COLUMN_CSD][i] = magnitudes[bin];
        if (frequency_hz)
            frequency_hz[i] = axis_frequency_hz(axis, (double)bin);
    }
    scale_convert(&analysis->scale, &analysis->segmenting, sqrt(comparison->reference.gain) * sqrt(gain),
                  columns[COLUMN_CSD], count);
    return true;
}

/* The shortest segment from `least` on that makes enough segments and leaves few samples out; or 0. Its length has
 * only small factors. */
static size_t fitting_segment(const struct options *options, size_t samples, size_t least)
{
    const double unused_share = 0.04; /* less than earns a warning */
    size_t step = max_size(floor_power_of_two(least) / 16, 1);
    for (size_t length = round_up(least, step); length <= longest_segment(samples); length += step) {
        size_t count = segments_of(options, samples, length);
        size_t unused = samples - length - (count - 1) * hop_of(options, length);
        if (count >= ENOUGH_SEGMENTS && (double)unused <= unused_share * (double)samples)
            return length;
    }
    return 0;
}

static void warn_of_delay(struct comparison *comparison, const char *name, struct delay delay)
{
    struct call *call = comparison->call;
    if (delay.kind == DELAY_UNRELATED)
        call_warn(call, "no_delay",
                  "\"%.60s\" shares no more with \"%.60s\" than chance gives, so its delay is null. If it may be more "
                  "than %zu samples, give a longer segment.",
                  name, comparison->reference_name, comparison->analysis.segment_length / 2);
    else if (delay.kind == DELAY_REPEATING)
        call_warn(call, "delay_ambiguous",
                  "Several delays of \"%.60s\" fit about equally well, as for a tone or an echo, and the shortest is "
                  "given. A signal with a wider band, such as noise or a knock, settles it.",
                  name);
    else
        comparison->longest_delay = fmax(comparison->longest_delay, fabs(delay.samples));
}

/* With `auto` it may lengthen the segment, and return false to start again. */
static bool check_longest_delay(const struct comparison *comparison, size_t samples)
{
    struct call *call = comparison->call;
    const struct options *options = &call->options;
    if (comparison->longest_delay <= LONG_DELAY_SHARE * (double)comparison->analysis.segment_length)
        return true;
    const double margin = 1.25; /* for the delay to be measured a little longer next time */
    size_t least = (size_t)ceil(margin * comparison->longest_delay / LONG_DELAY_SHARE);
    bool is_free = !option_given(options, OPTION_SEGMENT) && !option_given(options, OPTION_HOP) &&
                   !option_given(options, OPTION_NFFT) && !advice_is_pending(call);
    size_t length = is_free ? fitting_segment(options, samples, least) : 0;
    const char *finding = "A delay is a large part of a segment, which makes coherence and gain read low.";
    if (length == 0) {
        call_warn(call, "long_delay", "%s It takes a segment of %zu samples, and a signal five times as long.", finding,
                  least);
        return true;
    }
    struct advice_number segment = advice_number((double)length);
    return !advice_offer(call, "long_delay", ADVICE({OPTION_SEGMENT, segment.text}), "%s", finding) ||
           advice_start_again(call);
}

static bool compare_channel(struct comparison *comparison, const struct signal *signal, size_t index,
                            struct result_channel *channel, double *frequency_hz)
{
    struct call *call = comparison->call;
    struct stats stats = stats_of(call->settings->level, analysis_samples(signal, index));
    struct cross_input input = input_of(signal, index, stats);
    cross_average(&comparison->cross, comparison->reference, input);
    struct delay delay;
    if (!add_columns(comparison, input.gain, channel, frequency_hz) ||
        !delay_estimate(call->arena, &comparison->cross, comparison->reference, input, comparison->analysis.bins.whole,
                        &delay))
        return false;
    channel->name = signal->channels[index].name;
    json_object_set_new(channel->fields, "delay",
                        delay.kind == DELAY_UNRELATED ? json_null()
                                                      : result_number(delay.samples / signal->sample_rate_hz));
    analysis_describe_input(call, channel->fields, &signal->channels[index], stats);
    warn_of_delay(comparison, channel->name, delay);
    return true;
}

static bool set_reference(struct comparison *comparison, const struct signal *signal, size_t index)
{
    struct stats stats = stats_of(comparison->call->settings->level, analysis_samples(signal, index));
    comparison->reference = input_of(signal, index, stats);
    comparison->reference_name = signal->channels[index].name;
    return stats.min < stats.max ||
           call_fail_option(comparison->call, OPTION_REFERENCE,
                            "The reference, \"%.60s\", is constant, so nothing can follow it. Name another channel in "
                            "reference.",
                            comparison->reference_name);
}

bool route_cross(struct call *call, const struct signal *signal, struct result *result)
{
    struct comparison comparison = {.call = call};
    struct analysis *analysis = &comparison.analysis;
    size_t reference = 0;
    if (!check_signal(call, signal) || !find_reference(call, signal, &reference) ||
        !analysis_plan(call, signal, default_segment(&call->options, signal->length), analysis) ||
        !check_segments(call, signal, analysis) || !set_reference(&comparison, signal, reference))
        return false;

    const struct axis *axis = &analysis->segmenting.axis;
    struct pipeline pipeline;
    analysis->scale.kind = SCALE_PSD;
    result->bin_count = analysis->bins.group_count;
    result->channel_column_count = COLUMN_COUNT;
    if (!analysis_start(call, signal, analysis, cross_bytes(axis), &pipeline, result) ||
        !cross_open(&comparison.cross, call->arena, &pipeline))
        return false;
    double *frequency_hz = analysis_frequencies(call, analysis);
    comparison.magnitudes = arena_alloc(call->arena, axis_bin_count(axis), sizeof(double));
    if (!frequency_hz || !comparison.magnitudes)
        return false;
    result->frequency_hz = frequency_hz;
    result->channel_count--;
    json_object_set_new(result->fields, "reference", json_string(comparison.reference_name));

    /* Channels share one axis. A lone one can label each thinned value with its own bin, not its group's centre. */
    bool label_kept_bins = result->channel_count == 1 && result->bin_count < analysis->bins.whole.count;
    for (size_t i = 0; i < result->channel_count; i++)
        if (!compare_channel(&comparison, signal, i + (i >= reference), &result->channels[i],
                             label_kept_bins ? frequency_hz : NULL))
            return false;
    return check_longest_delay(&comparison, signal->length);
}
