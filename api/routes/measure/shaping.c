#include "api/routes/measure/shaping.h"

#include "api/advice.h"
#include "api/result.h"
#include "core/measure/swamping.h"

#include <math.h>

/* Beyond this, a gain could take the scale of the powers out of a double's range. */
#define MAX_GAIN 1e100

/* Nothing below this is heard, and the weightings are not defined there. */
#define LOWEST_WEIGHTED_HZ 10.0

/* A band that holds less of the power than this is not worth a warning. */
#define NOTABLE_BAND_SHARE 0.01

static bool check_weighting(struct call *call, const struct signal *signal)
{
    if (call->options.weighting == WEIGHTING_NONE)
        return true;
    if (signal->rate_source == RATE_DEFAULT)
        return call_fail_option(call, OPTION_WEIGHTING,
                                "weighting depends on frequencies in Hz, and the rate of these samples is unknown. "
                                "Give sample_rate.");
    if (signal->sample_rate_hz / 2 < LOWEST_WEIGHTED_HZ && !signal->is_uneven)
        return call_fail_option(call, OPTION_WEIGHTING,
                                "weighting is for sound, from %g Hz up, and these samples reach only %.6g Hz. Leave "
                                "it out, or check sample_rate.",
                                LOWEST_WEIGHTED_HZ, signal->sample_rate_hz / 2);
    return true;
}

bool shaping_read(struct call *call, const struct signal *signal, struct shaping *shaping)
{
    const struct options *options = &call->options;
    *shaping = SHAPING_NONE;
    if (!option_applies(OPTION_GAIN, call->request->route))
        return true;
    double gain = option_given(options, OPTION_ENVELOPE) ? fabs(options->gain) : options->gain;
    *shaping = (struct shaping){gain, (unsigned)options->integrate, options->weighting};
    if (fabs(options->gain) > MAX_GAIN || fabs(options->gain) < 1 / MAX_GAIN)
        return call_fail_option(call, OPTION_GAIN,
                                "gain multiplies the samples, so it is a factor, not decibels: 1 changes nothing. Give "
                                "one from %g to %g, of either sign, not %g.",
                                1 / MAX_GAIN, MAX_GAIN, options->gain);
    if (options->integrate > 0 && signal->rate_source == RATE_DEFAULT)
        call_warn(call, "assumed_rate",
                  "integrate took the samples as one second apart, since their rate is unknown. Give sample_rate.");
    if (!shaping_is_flat(*shaping) && option_given(options, OPTION_ENVELOPE))
        call_warn(call, "envelope_shaped",
                  "integrate and weighting act on the envelope's own frequencies, not on those of its band. Leave them "
                  "out unless that is meant.");
    return check_weighting(call, signal);
}

void shaping_describe(const struct options *options, json_t *fields)
{
    if (option_given(options, OPTION_GAIN))
        json_object_set_new(fields, "gain", result_number(options->gain));
    if (option_given(options, OPTION_INTEGRATE))
        json_object_set_new(fields, "integrate", json_integer((json_int_t)options->integrate));
    if (option_given(options, OPTION_WEIGHTING))
        json_object_set_new(fields, "weighting", json_string(option_word(OPTION_WEIGHTING, options->weighting)));
}

#define SWAMPED_FINDING                                                                                                \
    "Integration magnifies drift and noise in the lowest bins of \"%.60s\", which now outweigh all the rest."

void shaping_warn_of_lowest(struct call *call, const char *channel_name, const struct shaper *shaper)
{
    call_warn(call, "low_bins_swamp",
              SWAMPED_FINDING " Give an f_min well above %.3g Hz; for machines, 10 Hz is usual.", channel_name,
              SWAMPING_CYCLES * shaper->cycle_hz);
}

static double round_up_to_two_digits(double value)
{
    double scale = pow(10, fabs(floor(log10(value)) - 1));
    return value < 10 ? ceil(value * scale) / scale : ceil(value / scale) * scale;
}

bool shaping_check_lowest(struct call *call, const struct signal *signal, size_t channel, const struct shaper *shaper,
                          const double *power, double min_hz)
{
    if (!swamping_found(shaper, power, min_hz))
        return true;
    const struct options *options = &call->options;
    const char *name = signal->channels[channel].name;

    /* A limit that suits one channel may cut off another's tone, or the negative frequencies. */
    bool may_advise = signal->channel_count == 1 && !shaper->axis.two_sided && !advice_is_pending(call) &&
                      !option_given(options, OPTION_F_MIN) && !option_given(options, OPTION_F_MAX);
    double clear_hz = may_advise ? swamping_clear_hz(shaper, power) : 0;
    if (clear_hz == 0) {
        shaping_warn_of_lowest(call, name, shaper);
        return true;
    }
    struct advice_number limit = advice_number(round_up_to_two_digits(clear_hz));
    return !advice_offer(call, "low_bins_swamp", ADVICE({OPTION_F_MIN, limit.text}), SWAMPED_FINDING, name) ||
           advice_start_again(call);
}

static double sum_of(const double *power, struct index_range bins)
{
    double sum = 0;
    for (size_t bin = bins.first; bin < bins.first + bins.count; bin++)
        sum += power[bin];
    return sum;
}

void shaping_check_bands(struct call *call, const struct shaper *shaper, const struct bands *bands, const double *power)
{
    if (shaper->shaping.integrations == 0 || bands->count == 0)
        return;
    const struct axis *axis = &shaper->axis;
    double total = sum_of(power, axis_range(axis, bands->edges_hz[0], bands->edges_hz[bands->count], true));
    for (size_t i = 0; i < bands->count; i++) {
        double nearest_hz = fmin(fabs(bands->edges_hz[i]), fabs(bands->edges_hz[i + 1]));
        bool is_coarse = nearest_hz > 0 && nearest_hz < SWAMPING_CYCLES * shaper->cycle_hz;
        if (is_coarse && sum_of(power, bands_bins(bands, i, axis)) > NOTABLE_BAND_SHARE * total) {
            call_warn(call, "band_too_coarse",
                      "A band starts at %.4g Hz, where bins of %.4g Hz are too coarse to integrate. It needs segments "
                      "of %.3g s or more: lengthen segment or the signal, or start the band at %.4g Hz.",
                      nearest_hz, shaper->cycle_hz, SWAMPING_CYCLES / nearest_hz, SWAMPING_CYCLES * shaper->cycle_hz);
            return;
        }
    }
}
