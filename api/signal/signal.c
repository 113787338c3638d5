#include "api/signal/signal.h"

#include "api/readings/condition.h"
#include "api/signal/clock/mend.h"
#include "api/signal/clock/override.h"
#include "api/signal/clock/own_times.h"
#include "api/signal/clock/rows.h"
#include "api/signal/clock/timing.h"
#include "api/signal/events.h"
#include "api/signal/load.h"
#include "api/signal/pace.h"
#include "api/signal/placing.h"
#include "api/signal/stretch.h"
#include "api/signal/uneven.h"
#include "core/base/common.h"

#include <math.h>

static void use_stated_rate(struct call *call, const struct recording *recording, struct signal *signal)
{
    if (signal->rate_source == RATE_OPTION || recording->stated_rate_hz == 0)
        return;
    signal->sample_rate_hz = grid_tidy_rate(recording->stated_rate_hz);
    signal->rate_source = RATE_HEADER;
    if (recording->read.rate_statement)
        call_warn(call, "assumed_rate",
                  "The rate, %g Hz, was taken from `%.60s` in the file. If that is wrong, give sample_rate.",
                  recording->stated_rate_hz, recording->read.rate_statement);
}

/* Afterwards either every channel has a clock that rises, or none has and the signal has its rate. */
static bool settle_clocks(struct call *call, struct recording *recording, struct signal *signal)
{
    const struct options *options = &call->options;
    bool trusts_stamps = option_given(options, OPTION_TIMING) && options->timing == TIMING_EXACT;
    if (recording->clock_count == 0) {
        use_stated_rate(call, recording, signal);
        events_warn(call, recording);
    } else if (recording->clock_count == 1 && signal->rate_source == RATE_OPTION && !trusts_stamps) {
        if (!override_clock(call, recording, signal))
            return false;
    } else {
        return mend_clocks(call, recording) && timing_undo_rounding(call, recording) &&
               stretch_cut(call, recording, signal) && own_times_separate(call, recording) &&
               timing_settle(call, recording);
    }
    return stretch_cut(call, recording, signal);
}

static bool skip_empty_channels(struct call *call, struct recording *recording)
{
    const char *first_name = recording->channels[0].name;
    return rows_skip_empty_channels(call, recording, "has no readings") ||
           call_fail(call, PROBLEM_MISSING_SAMPLE,
                     "Every sample of \"%.63s\" is missing, so there is nothing to fill from.", first_name);
}

static bool has_gaps(const struct recording *recording)
{
    for (size_t i = 0; i < recording->channel_count; i++)
        if (recording->channels[i].missing_count)
            return true;
    return false;
}

/* Rows with no stamps get their numbers as times, so that their gaps are treated as any others. */
static bool imply_clock(struct call *call, struct recording *recording, const struct signal *signal)
{
    struct clock *clock = arena_alloc(call->arena, 1, sizeof *clock);
    if (!clock)
        return false;
    *clock = pace_row_clock(signal);
    clock->count = recording->channels[0].count;
    if (!(clock->times = arena_alloc(call->arena, clock->count, sizeof *clock->times)))
        return false;
    for (size_t row = 0; row < clock->count; row++)
        clock->times[row] = (double)row;
    for (size_t i = 0; i < recording->channel_count; i++)
        recording->channels[i].clock = clock;
    recording->clocks = clock;
    recording->clock_count = 1;
    return true;
}

static bool settle_gaps(struct call *call, struct recording *recording, struct signal *signal)
{
    bool is_fitted = call->options.gaps == GAPS_FIT;
    if (is_fitted && recording->pairing != PAIRING_NONE && recording->clock_count > 1)
        return call_fail_option(call, OPTION_GAPS,
                                "gaps=fit needs both parts of a complex sample at one time, but these have a clock "
                                "each. Send them in the same rows, or say gaps=linear.");
    if (recording->clock_count == 0 && !is_fitted && !has_gaps(recording))
        return true;
    if ((recording->clock_count == 0 && !imply_clock(call, recording, signal)) ||
        !own_times_separate(call, recording) || !(is_fitted ? uneven_gather : placing_apply)(call, recording, signal))
        return false;
    for (size_t i = 0; i < recording->clock_count; i++)
        rows_release_times(call, &recording->clocks[i]);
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
    signal->channel_count = is_complex ? 1 : recording->channel_count;
    signal->channels = arena_alloc(call->arena, recording->channel_count, sizeof *signal->channels);
    signal->excerpt = recording->excerpt;
    if (!signal->channels || (recording->pairing == PAIRING_POLAR && !to_rectangular(call, recorded)))
        return false;
    size_t sample_count = 0;
    for (size_t i = 0; i < recording->channel_count; i++) {
        signal->channels[i] = (struct channel){recorded[i].name, recorded[i].unit, recorded[i].values,
                                               .filled = recorded[i].filled_count};
        if (signal->is_uneven) {
            signal->channels[i].time_s = recorded[i].clock->times;
            signal->channels[i].count = recorded[i].count;
        }
        signal->length = max_size(signal->length, recorded[i].count);
        sample_count += i < signal->channel_count ? recorded[i].count : 0;
    }
    if (is_complex) {
        signal->channels[0].name = SAMPLES_NAME;
        signal->channels[0].im = signal->channels[1].re;
        signal->channels[0].filled = max_size(signal->channels[0].filled, signal->channels[1].filled);
    }
    bool has_own_limits = recording->excerpt.source;
    return has_own_limits || call_check_samples(call, sample_count);
}

bool signal_from_recording(struct call *call, struct recording *recording, struct signal *signal)
{
    *signal = (struct signal){.sample_rate_hz = 1, .read = recording->read, .bin_order = recording->bin_order};
    if (option_given(&call->options, OPTION_SAMPLE_RATE)) {
        signal->sample_rate_hz = call->options.sample_rate_hz;
        signal->rate_source = RATE_OPTION;
    }
    if (!uneven_check_options(call) || !settle_clocks(call, recording, signal) || !load_if_needed(call, recording))
        return false;
    if (!readings_condition(call, recording) || !skip_empty_channels(call, recording) ||
        !settle_gaps(call, recording, signal))
        return false;
    if (option_given(&call->options, OPTION_RESAMPLE) && !placing_resample(call, recording, signal))
        return false;
    if (!make_channels(call, recording, signal))
        return false;
    recording_release_text(call, recording);
    return true;
}
