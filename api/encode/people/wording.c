#include "api/encode/people/wording.h"

#include <math.h>
#include <string.h>

#define MAX_UNIT_COLUMNS 10
#define SLOW_UP_TO_HZ 1.001 /* a reading a second is still a log */

double wording_member(const struct wording *wording, const json_t *object, const char *name)
{
    const json_t *value = json_object_get(object, name);
    wording->out->overflowed |= value && result_is_overflow(value);
    return json_is_number(value) ? json_number_value(value) : NAN;
}

bool wording_has_rate(const struct wording *wording)
{
    return wording->result->signal->rate_source != RATE_DEFAULT;
}

bool wording_is_slow(const struct wording *wording)
{
    const struct signal *signal = wording->result->signal;
    return wording_has_rate(wording) && signal->sample_rate_hz <= SLOW_UP_TO_HZ && !signal->channels[0].im;
}

struct phrase wording_frequency(const struct wording *wording, double hertz)
{
    double bins = fabs(hertz) / wording_member(wording, wording->result->fields, "resolution");
    int digits = (int)fmin(fmax(ceil(log10(bins)) + 1, 3), 6);
    return wording_has_rate(wording) ? phrase_frequency(hertz, digits) : phrase_number(hertz, digits);
}

struct phrase wording_duration(const struct wording *wording, double seconds)
{
    return wording_has_rate(wording) ? phrase_duration(seconds)
                                     : phrase_format("%s samples", phrase_number(seconds, 3).text);
}

/* Of the samples as they were sent, so none once a gain or integration has changed them. */
static const char *unit_of(const struct wording *wording, size_t channel)
{
    bool is_changed = option_given(wording->options, OPTION_GAIN) || wording->options->integrate > 0;
    return is_changed ? NULL : wording->result->signal->channels[channel].unit;
}

struct phrase wording_channel(const struct wording *wording, size_t channel, size_t columns)
{
    const char *name = wording->result->channels[channel].name, *unit = unit_of(wording, channel);
    if (!unit || strstr(name, unit))
        return phrase_cut(name, columns);
    struct phrase whole =
        phrase_format("%s (%s)", phrase_cut(name, columns).text, phrase_cut(unit, MAX_UNIT_COLUMNS).text);
    return phrase_cut(whole.text, columns);
}

struct phrase wording_scale(const struct wording *wording)
{
    const struct options *options = wording->options;
    static const char *const weightings[] = {
        [WEIGHTING_NONE] = "", [WEIGHTING_A] = ", A-weighted", [WEIGHTING_C] = ", C-weighted"};
    static const char *const integrations[] = {"", ", integrated", ", integrated twice"};
    return phrase_format("%s%s%s%s%s", option_word(OPTION_SCALE, options->scale),
                         option_given(options, OPTION_ENVELOPE) ? " of the envelope" : "", options->db ? " in dB" : "",
                         integrations[options->integrate], weightings[options->weighting]);
}

struct phrase wording_level(const struct wording *wording, size_t channel, double value)
{
    const struct options *options = wording->options;
    if (options->db)
        return phrase_format("%.1f dB", value > -0.05 && value < 0 ? 0 : value);
    const char *unit = unit_of(wording, channel);
    if (!unit || (options->scale != SCALE_AMPLITUDE && options->scale != SCALE_RMS))
        return phrase_number(value, 3);
    return phrase_format("%s %s", phrase_number(value, 3).text, phrase_cut(unit, MAX_UNIT_COLUMNS).text);
}

static struct phrase pace_of(const struct wording *wording)
{
    double rate_hz = wording->result->signal->sample_rate_hz;
    if (rate_hz <= SLOW_UP_TO_HZ)
        return phrase_format(", one every %s", phrase_duration(1 / rate_hz).text);
    struct unit unit = phrase_frequency_unit(rate_hz);
    return phrase_format(" at %s %s", phrase_tick(rate_hz / unit.size, rate_hz / unit.size / 1000).text, unit.symbol);
}

struct phrase wording_signal(const struct wording *wording)
{
    const struct signal *signal = wording->result->signal;
    struct phrase count =
        phrase_format("%s sample%s", phrase_count(signal->length).text, signal->length == 1 ? "" : "s");
    if (!wording_has_rate(wording))
        return phrase_format("%s with no sample rate", count.text);

    double span_s = signal->is_uneven ? 0 : (double)signal->length / signal->sample_rate_hz;
    for (size_t i = 0; signal->is_uneven && i < signal->channel_count; i++)
        span_s = fmax(span_s, signal->channels[i].time_s[signal->channels[i].count - 1]);
    const char *date_format = span_s > 60 * DAY_S ? " from %Y-%m-%d"
                              : span_s > HOUR_S   ? " from %Y-%m-%d %H:%M UTC"
                                                  : " from %Y-%m-%d %H:%M:%S UTC";
    return phrase_format("%s%s, over %s%s", count.text,
                         signal->is_uneven ? " at their own times" : pace_of(wording).text,
                         phrase_duration(span_s).text,
                         signal->has_start_time ? phrase_date(signal->start_epoch_s, date_format).text : "");
}
