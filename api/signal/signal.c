#include "api/signal/signal.h"

#include "api/signal/grid.h"
#include "api/signal/load.h"
#include "core/base/common.h"
#include "core/time/resample.h"

#include <math.h>

static bool refuse_gaps(struct call *call, const struct recorded_channel *channel, bool is_too_empty)
{
    size_t first = 0;
    while (!isnan(channel->values[first]))
        first++;
    if (channel->clock)
        call->problem.index = first; /* of the grid, which has no lines */
    else
        recording_blame_row(call, channel->rows, first);
    return call_fail(call, PROBLEM_MISSING_SAMPLE, "\"%.63s\" lacks %zu of its %zu samples, first at index %zu. %s",
                     channel->name, channel->missing_count, channel->count, first,
                     is_too_empty
                         ? "That is too many to fill: send a fuller stretch, or pick other channels with channel."
                         : "Say gaps=linear or gaps=zero to fill them.");
}

static bool fill_gaps(struct call *call, struct recorded_channel *channel, size_t *filled)
{
    if (channel->missing_count == 0)
        return true;
    bool is_too_empty = channel->missing_count > channel->count / 2;
    if (call->options.gaps == GAPS_ERROR || is_too_empty)
        return refuse_gaps(call, channel, is_too_empty);
    if (!recording_own_values(call, &channel->values, channel->count, &channel->is_borrowed))
        return false;
    bool is_linear = call->options.gaps == GAPS_LINEAR;
    *filled = (is_linear ? resample_fill_linear : resample_fill_zero)(channel->values, channel->count);
    call_warn(call, "gaps_filled", "%zu of the %zu samples of \"%.63s\" were missing, and were filled %s.",
              channel->missing_count, channel->count, channel->name,
              is_linear ? "by linear interpolation" : "with zeros");
    return true;
}

static bool to_rectangular(struct call *call, struct recorded_channel parts[2])
{
    for (size_t i = 0; i < 2; i++)
        if (!recording_own_values(call, &parts[i].values, parts[i].count, &parts[i].is_borrowed))
            return false;
    for (size_t i = 0; i < parts[0].count; i++) {
        double magnitude = parts[0].values[i], phase_rad = parts[1].values[i];
        parts[0].values[i] = magnitude * cos(phase_rad);
        parts[1].values[i] = fabs(phase_rad) == M_PI ? 0 : magnitude * sin(phase_rad);
    }
    return true;
}

static bool make_channels(struct call *call, struct recording *recording, struct signal *signal)
{
    struct recorded_channel *recorded = recording->channels;
    bool is_complex = recording->pairing != PAIRING_NONE;
    signal->length = recorded[0].count;
    signal->channel_count = is_complex ? 1 : recording->channel_count;
    signal->channels = arena_alloc(call->arena, recording->channel_count, sizeof *signal->channels);
    signal->excerpt = recording->excerpt;
    bool has_own_limits = recording->excerpt.source;
    if (!signal->channels || (!has_own_limits && !call_check_samples(call, signal->length * signal->channel_count)))
        return false;
    for (size_t i = 0; i < recording->channel_count; i++) {
        signal->channels[i] = (struct channel){.name = recorded[i].name, .unit = recorded[i].unit};
        if (!fill_gaps(call, &recorded[i], &signal->channels[i].filled))
            return false;
    }
    if (recording->pairing == PAIRING_POLAR && !to_rectangular(call, recorded))
        return false;
    for (size_t i = 0; i < recording->channel_count; i++)
        signal->channels[i].re = recorded[i].values;
    if (is_complex) {
        signal->channels[0].name = SAMPLES_NAME;
        signal->channels[0].im = signal->channels[1].re;
        signal->channels[0].filled = max_size(signal->channels[0].filled, signal->channels[1].filled);
    }
    return true;
}

static void use_stated_rate(struct call *call, const struct recording *recording, struct signal *signal)
{
    if (signal->rate_source == RATE_OPTION || recording->stated_rate_hz == 0)
        return;
    signal->sample_rate_hz = resample_tidy_rate(recording->stated_rate_hz);
    signal->rate_source = RATE_HEADER;
    if (recording->read.rate_statement)
        call_warn(call, "assumed_rate",
                  "The rate, %g Hz, was taken from `%.60s` in the file. If that is wrong, give sample_rate.",
                  recording->stated_rate_hz, recording->read.rate_statement);
}

bool signal_from_recording(struct call *call, struct recording *recording, struct signal *signal)
{
    *signal = (struct signal){.sample_rate_hz = 1, .read = recording->read, .bin_order = recording->bin_order};
    if (option_given(&call->options, OPTION_SAMPLE_RATE)) {
        signal->sample_rate_hz = call->options.sample_rate_hz;
        signal->rate_source = RATE_OPTION;
    }
    if (recording->clock_count == 0)
        use_stated_rate(call, recording, signal);
    else if (!grid_apply(call, recording, signal))
        return false;
    if (!load_if_needed(call, recording) || !make_channels(call, recording, signal))
        return false;
    recording_release_text(call, recording);
    return true;
}
