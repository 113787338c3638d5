/* The two options with a small language of their own: `window` and `bands`. */
#include "api/options/names.h"
#include "api/options/quantity.h"
#include "api/options/window_names.h"
#include "api/routes/analysis.h"
#include "core/base/common.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

bool analysis_read_window(struct call *call, struct analysis *analysis)
{
    const char *text = call->options.window;
    size_t name_length = strcspn(text, ":");
    const struct window_name *known = window_name_find(text);
    if (!known)
        return call_fail_option(call, OPTION_WINDOW,
                                "There is no window \"%.40s\". Use hann, rectangular, hamming, blackman, "
                                "blackmanharris, nuttall, flattop, bartlett, kaiser:8.6 or tukey:0.25.",
                                text);

    double parameter = known->default_parameter;
    if (text[name_length] && known->max_parameter == 0)
        return call_fail_option(call, OPTION_WINDOW, "Only kaiser and tukey take a parameter. Use window=%s.",
                                known->name);
    if (text[name_length] && !(quantity_read_number(text + name_length + 1, &parameter) && parameter >= 0 &&
                               parameter <= known->max_parameter))
        return call_fail_option(call, OPTION_WINDOW, "The %s window takes a number from 0 to %g, as in window=%s:%g.",
                                known->name, known->max_parameter, known->name, known->default_parameter);

    analysis->window = (struct window_shape){known->kind, parameter, call->options.symmetric};
    if (known->max_parameter == 0)
        snprintf(analysis->window_name, sizeof analysis->window_name, "%s", known->name);
    else
        snprintf(analysis->window_name, sizeof analysis->window_name, "%s:%.15g", known->name, parameter);
    return true;
}

static bool read_standard_bands(struct call *call, const struct analysis *analysis, unsigned per_octave,
                                struct bands *bands)
{
    double rate_hz = analysis->segmenting.axis.sample_rate_hz;
    if (!bands_standard(call->arena, per_octave, rate_hz / (double)analysis->segment_length, rate_hz / 2, bands))
        return false;
    return bands->count > 0 || call_fail_option(call, OPTION_BANDS,
                                                "A segment of %zu samples is too short to resolve any such band. Use a "
                                                "longer one, or give the edges in Hz.",
                                                analysis->segment_length);
}

static bool read_edges(struct call *call, const struct axis *axis, struct bands *bands)
{
    const struct option_list *list = &call->options.bands;
    double *edges_hz = arena_alloc(call->arena, list->count + 1, sizeof *edges_hz);
    if (!edges_hz)
        return false;
    bool valid = list->count >= 2;
    for (size_t i = 0; valid && i < list->count; i++)
        valid = quantity_read_hertz(list->items[i], &edges_hz[i]) && (i == 0 || edges_hz[i] > edges_hz[i - 1]);
    if (!valid)
        return call_fail_option(call, OPTION_BANDS,
                                "bands takes two or more rising edges in Hz (10,100,1000), octave or third_octave, "
                                "not \"%.60s\".",
                                list->text);
    if (!axis->two_sided && edges_hz[0] < 0)
        return call_fail_option(call, OPTION_BANDS, "A real signal has no negative frequencies. Start bands at 0.");
    *bands = (struct bands){edges_hz, list->count - 1};
    return true;
}

/* A band that the spectrum does not cover must not pass for a quiet one. */
static bool check_coverage(struct call *call, const struct axis *axis, const struct bands *bands)
{
    double nyquist_hz = axis->sample_rate_hz / 2;
    for (size_t i = 0; i < bands->count; i++)
        if (bands_bins(bands, i, axis).count == 0)
            return call_fail_option(call, OPTION_BANDS,
                                    "The band from %.10g to %.10g Hz holds no bin: they reach to %.10g Hz, half the "
                                    "sample_rate, in steps of %.10g Hz. Widen the band or leave it out.",
                                    bands->edges_hz[i], bands->edges_hz[i + 1], nyquist_hz,
                                    axis->sample_rate_hz / (double)axis->nfft);
    double step_hz = axis->sample_rate_hz / (double)axis->nfft;
    if (fmax(-bands->edges_hz[0], bands->edges_hz[bands->count]) > nyquist_hz + step_hz)
        call_warn(call, "band_clipped",
                  "The bands reach beyond %.10g Hz, half the sample rate; only the part up to there is measured.",
                  nyquist_hz);
    return true;
}

bool analysis_read_bands(struct call *call, const struct analysis *analysis, struct bands *bands)
{
    *bands = (struct bands){0};
    if (!option_given(&call->options, OPTION_BANDS))
        return true;
    const char *text = call->options.bands.text;
    if (option_same_spelling(text, "octave"))
        return read_standard_bands(call, analysis, 1, bands);
    if (option_same_spelling(text, "third_octave"))
        return read_standard_bands(call, analysis, 3, bands);
    return read_edges(call, &analysis->segmenting.axis, bands) &&
           check_coverage(call, &analysis->segmenting.axis, bands);
}
