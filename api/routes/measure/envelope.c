#include "api/routes/measure/envelope.h"

#include "api/options/quantity.h"
#include "api/routes/analysis.h"
#include "api/signal/pieces.h"
#include "core/measure/envelope.h"

#include <math.h>

#define MIN_BAND_BINS 3 /* a carrier and the two side bands that vary it */
#define TRANSFORMS 3    /* one forward, and two back */

struct band {
    double low_hz, high_hz;
};

static bool read_band(const struct options *options, struct band *band)
{
    const struct option_list *list = &options->envelope;
    return list->count == 2 && quantity_read_hertz(list->items[0], &band->low_hz) &&
           quantity_read_hertz(list->items[1], &band->high_hz) && band->low_hz < band->high_hz;
}

static bool find_bins(struct call *call, const struct signal *signal, const struct axis *axis, struct index_range *bins)
{
    struct band band;
    if (!read_band(&call->options, &band))
        return call_fail_option(call, OPTION_ENVELOPE,
                                "envelope takes the lower and then the upper edge of a band in Hz, such as 2000,4000, "
                                "not \"%.60s\".",
                                call->options.envelope.text);
    if (!axis->two_sided && band.low_hz < 0)
        return call_fail_option(call, OPTION_ENVELOPE,
                                "A real signal has no negative frequencies. Start envelope at 0 or above.");

    double nyquist_hz = axis->sample_rate_hz / 2;
    double step_hz = axis->sample_rate_hz / (double)axis->nfft;
    *bins = axis_range(axis, band.low_hz, band.high_hz, true);
    if (band.low_hz >= nyquist_hz || band.high_hz <= -nyquist_hz)
        return call_fail_option(call, OPTION_ENVELOPE,
                                "The envelope's band, %.10g to %.10g Hz, lies beyond %.10g Hz, half the sample rate. "
                                "Choose one below that%s.",
                                band.low_hz, band.high_hz, nyquist_hz,
                                signal->rate_source == RATE_DEFAULT ? ", or give sample_rate, which is 1 by default"
                                                                    : "");
    if (bins->count < MIN_BAND_BINS)
        return call_fail_option(call, OPTION_ENVELOPE,
                                "The envelope's band holds %zu bins of %.6g Hz, too few for it to vary. Widen it to "
                                "twice the highest frequency that you look for, or send more samples.",
                                bins->count, step_hz);
    if (fmax(-band.low_hz, band.high_hz) > nyquist_hz + step_hz)
        call_warn(
            call, "band_clipped",
            "The envelope's band reaches beyond %.10g Hz, half the sample rate; only the part up to there is used.",
            nyquist_hz);
    return true;
}

bool envelope_apply(struct call *call, const struct signal *signal)
{
    if (!option_given(&call->options, OPTION_ENVELOPE))
        return true;
    struct axis axis = {signal->length, signal->channels[0].im != NULL, signal->sample_rate_hz};
    struct index_range bins = {0};
    if (!analysis_need_even(call, signal, "envelope") || !find_bins(call, signal, &axis, &bins) ||
        !pieces_hold(call, signal, "envelope") ||
        !call_check_work(call, TRANSFORMS * (double)signal->length * (double)signal->channel_count))
        return false;
    for (size_t i = 0; i < signal->channel_count; i++) {
        struct channel *channel = &signal->channels[i];
        channel->origin = analysis_samples(signal, i);
        double *envelope = arena_alloc(call->arena, signal->length, sizeof *envelope);
        if (!envelope || !envelope_of_band(call->arena, call->settings->level, channel->origin, &axis, bins, envelope))
            return false;
        channel->re = envelope;
        channel->im = NULL;
    }
    return true;
}

void envelope_describe(const struct options *options, json_t *fields)
{
    struct band band;
    if (read_band(options, &band))
        json_object_set_new(fields, "envelope",
                            json_pack("[oo]", result_number(band.low_hz), result_number(band.high_hz)));
}
