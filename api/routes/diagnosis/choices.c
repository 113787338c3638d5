#include "api/routes/diagnosis/choices.h"

#include "api/advice.h"
#include "api/routes/analysis.h"
#include "api/routes/diagnosis/trial.h"
#include "core/base/common.h"
#include "core/spectrum/outline.h"

#include <math.h>

#define MOST_POINTS 2000
#define MOST_FRAMES 500

/* Some twenty seconds of sound. Notes do not last so long. */
#define LONG_SOUND_SAMPLES ((size_t)1 << 20)

#define FRAME_CYCLES 6.0         /* of the strongest tone, for it to stand well clear of DC */
#define LONGEST_PLAIN_FRAME 2048 /* 43 ms of sound, the usual choice */
#define MIN_FRAME 16
#define MIN_FRAME_COUNT 4

void choices_bound_points(struct call *call, size_t point_count)
{
    bool lists_points = call->options.format != FORMAT_SVG && call->options.format != FORMAT_TEXT;
    if (lists_points && point_count > MOST_POINTS)
        advice_choose(call, ADVICE({OPTION_MAX_POINTS, advice_number(MOST_POINTS).text}),
                      "%zu points are more than a chart can show.", point_count);
}

void choices_bound_frames(struct call *call, size_t frame_count)
{
    if (frame_count > MOST_FRAMES)
        advice_choose(call, ADVICE({OPTION_MAX_FRAMES, advice_number(MOST_FRAMES).text}),
                      "%zu frames are more than a chart can show.", frame_count);
}

static bool is_long_sound(const struct signal *signal)
{
    return signal->length > LONG_SOUND_SAMPLES && read_note_is_audio(&signal->read);
}

void choices_for_spectrum(struct call *call, const struct signal *signal)
{
    advice_choose(call, ADVICE({OPTION_SIGNIFICANT, "true"}), "Peaks that noise alone could have made are left out.");
    if (is_long_sound(signal) && !call->options.phase && !signal->is_uneven)
        advice_choose(call, ADVICE({OPTION_SEGMENT, LONG_SOUND_SEGMENT}),
                      "A long sound changes as it goes, so short stretches of it are averaged.");
}

/* Of the first channel; 0 if it has no significant tone. */
static bool find_strongest_hz(struct call *call, const struct signal *signal, struct stats stats, double *frequency_hz)
{
    struct samples samples = analysis_samples(signal, 0);
    struct trial trial = {
        .channel = signal->channels,
        .window = {.kind = WINDOW_HANN},
        .segment_length = floor_power_of_two(signal->length),
        .detrend = DETREND_LINEAR,
        .query = {.max_count = 1,
                  .min_hz = -INFINITY,
                  .max_hz = INFINITY,
                  .fold_factor = 1,
                  .gain = stats_safe_gain(stats_extent(stats)),
                  .rounding = rounding_of(samples, stats),
                  .false_alarm = 0.01},
    };
    struct peaks peaks;
    if (!trial_run(call, signal, &trial, &peaks))
        return false;
    *frequency_hz = peaks.count > 0 ? fabs(peaks.items[0].frequency_hz) : 0;
    return true;
}

static void choose_detrend(struct call *call, const struct signal *signal, struct stats stats)
{
    struct signal_outline outline;
    outline_draw(call->settings->level, analysis_samples(signal, 0), stats, &outline);
    if (outline.variance > 0 && outline_remove_line(outline.means, outline.count) > outline.variance / 2)
        advice_choose(call, ADVICE({OPTION_DETREND, "linear"}), "A trend holds most of the variance of \"%.60s\".",
                      signal->channels[0].name);
}

static void choose_frame(struct call *call, const struct signal *signal, double strongest_hz)
{
    /* A few times the root of the length makes about as many frames as bins. */
    size_t segment = min_size(floor_power_of_two((size_t)(4 * sqrt((double)signal->length))), LONGEST_PLAIN_FRAME);
    size_t longest = floor_power_of_two(signal->length / MIN_FRAME_COUNT);
    bool is_lengthened = false;
    while (strongest_hz > 0 && segment < longest &&
           (double)segment * strongest_hz < FRAME_CYCLES * signal->sample_rate_hz) {
        segment *= 2;
        is_lengthened = true;
    }
    segment =
        min_size(segment, option_given(&call->options, OPTION_NFFT) ? min_size(call->options.nfft, longest) : longest);
    advice_choose(call, ADVICE({OPTION_SEGMENT, advice_number((double)segment).text}), "%s",
                  is_lengthened ? "A frame has to hold several cycles of the strongest tone."
                                : "It weighs detail in time against detail in frequency.");
}

bool choices_for_spectrogram(struct call *call, const struct signal *signal)
{
    if (!call->options.is_auto || signal->length < MIN_FRAME * MIN_FRAME_COUNT || signal->is_uneven)
        return true;
    double strongest_hz = 0;
    if (signal_is_held(signal) && !is_long_sound(signal)) {
        if (!call_check_work(call, (double)signal->length))
            return false;
        struct stats stats = stats_of(call->settings->level, analysis_samples(signal, 0));
        choose_detrend(call, signal, stats);
        if (!option_given(&call->options, OPTION_SEGMENT) && !find_strongest_hz(call, signal, stats, &strongest_hz))
            return false;
    }
    choose_frame(call, signal, strongest_hz);
    return true;
}
