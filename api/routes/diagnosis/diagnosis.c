#include "api/routes/diagnosis/diagnosis.h"

#include "api/advice.h"
#include "api/routes/diagnosis/trial.h"
#include "core/base/common.h"
#include "core/diagnosis/trend.h"

#include <math.h>

#define MIN_SAMPLES 32 /* fewer are an exercise, in which nothing can be told from noise */

/* Two teeth of a sawtooth tilt a line by a quarter of their variance, and no steady tone does more. */
#define NOTABLE_TREND_SHARE 0.3
#define TREND_REACH_CYCLES 32.0 /* beyond it, a window has dealt with a trend */

/* What a steady tone needs in a segment: cycles from DC and from the next tone, and ten times the noise. */
#define CLEAR_CYCLES 4.0
#define CLEAR_SNR_DB 10.0

#define MIN_SEGMENT 32
#define SEGMENT_PER_BURST 4.0 /* even at the signal's very start, the window then leaves a fifth of it */
#define SEGMENTS_AROUND_GLITCH 8

static void note_trend(struct diagnosis *diagnosis, size_t channel, double share)
{
    if (share <= fmax(NOTABLE_TREND_SHARE, diagnosis->trend_share))
        return;
    diagnosis->trending = &diagnosis->signal->channels[channel];
    diagnosis->trend_share = fmin(share, 1);
}

static void note_noise(struct diagnosis *diagnosis, size_t channel, const struct peaks *peaks)
{
    bool follows_noise = false;
    for (size_t i = 0; i < peaks->count; i++) {
        bool is_significant = peaks->items[i].significance.is_significant;
        bool misleads = is_significant ? follows_noise : i == 0;
        if (misleads && !diagnosis->misleading)
            diagnosis->misleading = &diagnosis->signal->channels[channel];
        follows_noise |= !is_significant;
    }
    diagnosis->lists_noise |= follows_noise;
}

static bool is_steady(const struct peak *peak)
{
    return peak->significance.is_significant && !peak->significance.is_broad;
}

static bool lists_significant(const struct peaks *peaks)
{
    for (size_t i = 0; i < peaks->count; i++)
        if (peaks->items[i].significance.is_significant)
            return true;
    return false;
}

/* Notes the strongest steady tones in `suspect`, and how long a segment must be to keep them. */
static void note_tones(struct diagnosis *diagnosis, const struct peaks *peaks, struct suspect *suspect)
{
    double rate_hz = diagnosis->signal->sample_rate_hz, length = (double)diagnosis->signal->length;
    for (size_t i = 0; i < peaks->count && suspect->known_count < DIAGNOSIS_KNOWN_TONES; i++) {
        const struct peak *peak = &peaks->items[i];
        if (!is_steady(peak))
            continue;
        double room_hz = fabs(peak->frequency_hz);
        for (size_t other = 0; other < suspect->known_count; other++)
            room_hz = fmin(room_hz, fabs(peak->frequency_hz - suspect->known_hz[other]));
        double to_rise = length * pow(10, (CLEAR_SNR_DB - peak->significance.snr_db) / 10);
        diagnosis->least_segment = fmax(diagnosis->least_segment, fmax(CLEAR_CYCLES * rate_hz / room_hz, to_rise));
        suspect->known_hz[suspect->known_count++] = peak->frequency_hz;
    }
}

/* Some options need the whole signal in one segment, or already say how to cut it. */
static bool may_advise_segments(const struct options *options)
{
    static const enum option_id against[] = {OPTION_SEGMENT, OPTION_HOP, OPTION_AVERAGE, OPTION_BANDS,
                                             OPTION_INTEGRATE};
    for (size_t i = 0; i < COUNT_OF(against); i++)
        if (option_given(options, against[i]))
            return false;
    return !options->phase;
}

bool diagnosis_examine(struct diagnosis *diagnosis, const struct analysis *analysis, size_t channel,
                       const struct peak_search *search)
{
    struct call *call = diagnosis->call;
    const struct signal *signal = diagnosis->signal;
    if (signal->length < MIN_SAMPLES)
        return true;
    note_noise(diagnosis, channel, &search->peaks);
    if (!search->has_outline || search->outline.variance == 0)
        return true;
    bool shows_lowest =
        analysis->min_hz / signal->sample_rate_hz * (double)analysis->segment_length < TREND_REACH_CYCLES;
    if (shows_lowest)
        note_trend(diagnosis, channel, search->slow_tone.trend_variance / search->outline.variance);
    bool is_too_slow = search->slow_tone.slowest_share > 0.5 && search->slow_tone.cycles == 0;
    if (shows_lowest && is_too_slow && !diagnosis->too_slow && !lists_significant(&search->peaks))
        diagnosis->too_slow = &signal->channels[channel];
    if (!may_advise_segments(&call->options))
        return true;

    struct suspect suspect = {&signal->channels[channel], search->query, .known_count = 0};
    note_tones(diagnosis, &search->peaks, &suspect);
    if (diagnosis->suspect.channel)
        return true;
    if (burst_find(call->settings->level, &search->outline, &suspect.burst)) {
        diagnosis->suspect = suspect;
        return true;
    }
    suspect.burst.count = 0;
    if (suspect.known_count == call->options.peaks) /* nothing weaker would be listed */
        return true;
    struct axis axis = analysis->segmenting.axis;
    axis.nfft = (size_t)round((double)analysis->segment_length / search->peaks.powers.step);
    if (!resonance_find(call->arena, &axis, &search->query, &search->peaks, &suspect.resonance))
        return false;
    if (suspect.resonance.segment_count > 0)
        diagnosis->suspect = suspect;
    return true;
}

void diagnosis_examine_uneven(struct diagnosis *diagnosis, size_t channel, const struct peaks *peaks)
{
    const struct channel *input = &diagnosis->signal->channels[channel];
    if (input->count < MIN_SAMPLES || diagnosis->call->options.peaks == 0)
        return;
    note_noise(diagnosis, channel, peaks);
    note_trend(diagnosis, channel, trend_share_of(input->time_s, input->re, input->count));
}

/* A power of two; or for a few long segments, a length that leaves next to nothing over. 0 if it would be too long. */
static size_t segment_near(const struct diagnosis *diagnosis, double wanted)
{
    const double few_segments = 16;
    double length = (double)diagnosis->signal->length, least = fmax(diagnosis->least_segment, MIN_SEGMENT);
    double segment = fmax(wanted, least);
    if (segment > length / 2)
        return 0;
    if (segment > length / few_segments)
        return 2 * (size_t)(length / floor(2 * length / segment));
    size_t power = floor_power_of_two((size_t)(M_SQRT2 * segment));
    return (double)power < least ? 2 * power : power;
}

/* Whether these segments show a significant peak that is not one of the suspect's steady tones. */
static bool shows_more(const struct diagnosis *diagnosis, const struct analysis *analysis, size_t segment,
                       enum average average, double *frequency_hz)
{
    const struct suspect *suspect = &diagnosis->suspect;
    struct trial trial = {suspect->channel, analysis->window, segment, analysis->segmenting.detrend, suspect->query};
    trial.query.average = average;
    if (diagnosis->trending && !option_given(&diagnosis->call->options, OPTION_DETREND))
        trial.detrend = DETREND_LINEAR;
    double bin_hz = diagnosis->signal->sample_rate_hz / (double)segment;
    bool range_has_room = analysis->max_hz - analysis->min_hz > 2 * CLEAR_CYCLES * bin_hz;
    struct peaks peaks = {0};
    if (segment == 0 || !range_has_room || !trial_run(diagnosis->call, diagnosis->signal, &trial, &peaks))
        return false;
    for (size_t i = 0; i < peaks.count; i++) {
        bool is_known = false;
        *frequency_hz = peaks.items[i].frequency_hz;
        for (size_t tone = 0; tone < suspect->known_count; tone++)
            is_known |= fabs(*frequency_hz - suspect->known_hz[tone]) < 2 * bin_hz;
        if (!is_known)
            return true;
    }
    return false;
}

static const char *time_unit(const struct diagnosis *diagnosis)
{
    return diagnosis->signal->rate_source == RATE_DEFAULT ? "samples" : "s";
}

static const char *frequency_unit(const struct diagnosis *diagnosis)
{
    return diagnosis->signal->rate_source == RATE_DEFAULT ? "cycles a sample" : "Hz";
}

#define BURST_FINDING "A burst from %.4g to %.4g %s holds %.0f %% of the activity of \"%.60s\""

/* These two return whether they gave advice that has options. */
static bool advise_on_burst(const struct diagnosis *diagnosis, const struct analysis *analysis)
{
    struct call *call = diagnosis->call;
    const struct suspect *suspect = &diagnosis->suspect;
    double start_s = (double)suspect->burst.first / diagnosis->signal->sample_rate_hz;
    double end_s = start_s + (double)suspect->burst.count / diagnosis->signal->sample_rate_hz;
    double percent = floor(100 * suspect->burst.share), frequency_hz;
    const char *name = suspect->channel->name;

    size_t segment = segment_near(diagnosis, SEGMENT_PER_BURST * (double)suspect->burst.count);
    if (shows_more(diagnosis, analysis, segment, AVERAGE_MAX, &frequency_hz)) {
        struct advice_number length = advice_number((double)segment);
        advice_offer(call, "transient", ADVICE({OPTION_SEGMENT, length.text}, {OPTION_AVERAGE, "max"}),
                     BURST_FINDING ", and one spectrum of the whole signal blurs its tone near %.4g %s.", start_s,
                     end_s, time_unit(diagnosis), percent, name, frequency_hz, frequency_unit(diagnosis));
        return true;
    }
    segment = segment_near(diagnosis, (double)diagnosis->signal->length / SEGMENTS_AROUND_GLITCH);
    if (shows_more(diagnosis, analysis, segment, AVERAGE_MEDIAN, &frequency_hz)) {
        struct advice_number length = advice_number((double)segment);
        advice_offer(call, "transient", ADVICE({OPTION_SEGMENT, length.text}, {OPTION_AVERAGE, "median"}),
                     BURST_FINDING ", and hides a steady tone near %.4g %s.", start_s, end_s, time_unit(diagnosis),
                     percent, name, frequency_hz, frequency_unit(diagnosis));
        return true;
    }
    call_warn(call, "transient",
              BURST_FINDING ", so levels depend on where the window falls. To see it alone, give t_min and t_max with "
                            "window=rectangular; or use /spectrogram.",
              start_s, end_s, time_unit(diagnosis), percent, name);
    return false;
}

static bool advise_on_resonance(const struct diagnosis *diagnosis, const struct analysis *analysis)
{
    const struct suspect *suspect = &diagnosis->suspect;
    size_t segment =
        segment_near(diagnosis, (double)diagnosis->signal->length / (double)suspect->resonance.segment_count);
    double frequency_hz;
    if (!shows_more(diagnosis, analysis, segment, AVERAGE_MEAN, &frequency_hz))
        return false;
    advice_offer(diagnosis->call, "broad_peak", ADVICE({OPTION_SEGMENT, advice_number((double)segment).text}),
                 "\"%.60s\" has a broad peak near %.4g %s, which one spectrum of the whole signal breaks into ripples.",
                 suspect->channel->name, frequency_hz, frequency_unit(diagnosis));
    return true;
}

bool diagnosis_advise(const struct diagnosis *diagnosis, const struct analysis *analysis)
{
    struct call *call = diagnosis->call;
    if (advice_is_pending(call) && !call->options.is_auto)
        return true;
    bool changes_segments =
        diagnosis->suspect.channel &&
        (diagnosis->suspect.burst.count > 0 ? advise_on_burst : advise_on_resonance)(diagnosis, analysis);
    bool changes_trend = diagnosis->trending && !option_given(&call->options, OPTION_DETREND);
    if (changes_trend)
        advice_offer(call, "slow_component", ADVICE({OPTION_DETREND, "linear"}),
                     "A trend holds %.0f %% of the variance of \"%.60s\" and hides weaker cycles.",
                     floor(100 * diagnosis->trend_share), diagnosis->trending->name);

    bool changes_spectrum = changes_segments || changes_trend;
    if (diagnosis->too_slow && !changes_spectrum)
        call_warn(call, "few_cycles",
                  "Most of \"%.60s\" changes too slowly to tell a cycle from a drift. If it has a cycle, send a "
                  "recording that holds at least three.",
                  diagnosis->too_slow->name);
    if (call->options.is_auto)
        return !changes_spectrum || advice_start_again(call);
    if (diagnosis->misleading)
        advice_offer(call, "noise_peaks", ADVICE({OPTION_SIGNIFICANT, "true"}),
                     "The peaks of \"%.60s\" are led by ones that noise alone could have made.",
                     diagnosis->misleading->name);
    else if (changes_spectrum && diagnosis->lists_noise) /* they may lead once it has changed */
        advice_offer(call, "noise_peaks", ADVICE({OPTION_SIGNIFICANT, "true"}),
                     "Some of the peaks could have been made by noise alone.");
    return true;
}
