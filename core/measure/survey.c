#include "core/measure/survey.h"

#include "core/base/common.h"
#include "core/spectrum/segments.h"
#include "core/uneven/nufft.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#define NEIGHBOURS 48       /* on each side: enough for a steady median, and few enough to follow coloured noise */
#define HANN_BANDWIDTH 1.5  /* bins */
#define FAINTEST_POWER 1e-8 /* of the strongest partial; anything fainter has no say in the fundamental */

/* Noise passes T times its mean power in one bin with the probability e^-T. This is added to the T that one bin of the
 * whole survey would pass, for rarity and because a median of few bins is rough. */
#define CLEAR_MARGIN 12

static bool survey_even(struct arena *arena, const struct series_data *data, const double *values, double *power)
{
    struct segmenting segmenting = {
        .window = window_get(arena, (struct window_shape){.kind = WINDOW_HANN}, data->count),
        .hop = data->count,
        .count = 1,
        .detrend = data->has_trend ? DETREND_LINEAR : DETREND_MEAN,
        .axis = {.nfft = data->count, .sample_rate_hz = (double)data->count},
        .level = data->level,
    };
    struct pipeline pipeline;
    if (!segmenting.window || !pipeline_open(&pipeline, arena, &segmenting))
        return false;
    pipeline_add_power(&pipeline, (struct samples){values, NULL, data->count}, 2 / segmenting.window->sum, power);
    pipeline_close(&pipeline, arena);
    if (data->count % 2 == 0)
        power[data->count / 2] /= 2; /* at half the rate there is no twin, and a tone has twice the power */
    return true;
}

static bool survey_uneven(struct arena *arena, const struct series_data *data, const double *values,
                          const struct survey *survey)
{
    struct nufft nufft;
    double *tapered = arena_alloc(arena, data->count, sizeof *tapered);
    if (!tapered || !nufft_open(&nufft, arena, survey->count, NUFFT_ROUGH, data->level))
        return false;
    double taper_sum = 0;
    for (size_t i = 0; i < data->count; i++) {
        tapered[i] = values[i] * data->taper[i];
        taper_sum += data->taper[i];
    }
    nufft_run(&nufft, data->times, tapered, data->count, 1);
    for (size_t bin = 0; bin < survey->count; bin++)
        survey->power[bin] =
            4 * (nufft.re[bin] * nufft.re[bin] + nufft.im[bin] * nufft.im[bin]) / (taper_sum * taper_sum);
    nufft_close(&nufft, arena);
    arena_free(arena, tapered);
    return true;
}

bool survey_take(struct arena *arena, const struct series_data *data, const double *values, double max_cycles,
                 struct survey *survey)
{
    survey->count = (data->times ? (size_t)max_cycles : data->count / 2) + 1;
    survey->power = arena_alloc_zeroed(arena, survey->count, sizeof *survey->power);
    return survey->power &&
           (data->times ? survey_uneven(arena, data, values, survey) : survey_even(arena, data, values, survey->power));
}

static int rising(const void *a, const void *b)
{
    double first = *(const double *)a;
    double second = *(const double *)b;
    return (first > second) - (first < second);
}

/* The mean power of noise in bins `first` to `last`, by their median, so that tones among them do not count. */
static double noise_between(const struct survey *survey, size_t first, size_t last)
{
    double sorted[2 * NEIGHBOURS + 1];
    size_t count = min_size(last + 1 - first, COUNT_OF(sorted));
    memcpy(sorted, survey->power + first, count * sizeof *sorted);
    qsort(sorted, count, sizeof *sorted, rising);
    return sorted[count / 2] / M_LN2;
}

static double noise_around(const struct survey *survey, size_t bin)
{
    return noise_between(survey, bin > NEIGHBOURS ? bin - NEIGHBOURS : 1,
                         min_size(bin + NEIGHBOURS, survey->count - 1));
}

static double mean_between(const struct survey *survey, size_t first, size_t last)
{
    double sum = 0;
    for (size_t bin = first; bin <= last; bin++)
        sum += survey->power[bin];
    return sum / (double)(last + 1 - first);
}

static size_t nearest_bin(const struct survey *survey, double cycles)
{
    return (size_t)fmax(1, fmin(round(cycles), (double)survey->count - 1));
}

double survey_noise_near(const struct survey *survey, double cycles)
{
    size_t bin = nearest_bin(survey, cycles);
    if (bin > NEIGHBOURS)
        return noise_around(survey, bin);

    /* Noise that rises towards 0 Hz is judged fairly only by as many bins below as above. */
    size_t last = min_size(2 * bin + 2, survey->count - 1);
    const size_t enough_for_a_median = 16;
    double balanced = bin < enough_for_a_median ? mean_between(survey, 1, last) : noise_between(survey, 1, last);
    return fmax(balanced, noise_around(survey, bin));
}

double survey_excess_near(const struct survey *survey, double cycles, double reach_cycles)
{
    size_t first = nearest_bin(survey, cycles - reach_cycles);
    size_t last = nearest_bin(survey, cycles + reach_cycles);
    double noise = noise_between(survey, last, min_size(last + NEIGHBOURS, survey->count - 1));
    return (mean_between(survey, first, last) - noise) * (double)(last + 1 - first) / HANN_BANDWIDTH;
}

/* For Hann's window, three amplitudes give a tone's place exactly, and the place gives its height. */
static struct partial place_between_bins(const struct survey *survey, size_t bin)
{
    double before = sqrt(survey->power[bin - 1]);
    double top = sqrt(survey->power[bin]);
    double after = bin + 1 < survey->count ? sqrt(survey->power[bin + 1]) : before;
    double offset = fmax(-0.5, fmin(0.5, 2 * (after - before) / (before + 2 * top + after)));
    double rise = offset != 0 ? M_PI * offset / sin(M_PI * offset) * (1 - offset * offset) : 1;
    return (struct partial){.cycles = (double)bin + offset, .amplitude = top * rise};
}

void survey_partials(const struct survey *survey, double min_cycles, bool only_clear, struct partials *partials)
{
    const double *power = survey->power;
    const double most_rise = 1.4; /* in power, from a bin to a tone half a bin away */
    struct partials maxima = {0};
    double least_power = 0;
    for (size_t bin = max_size(1, (size_t)round(min_cycles)); bin < survey->count; bin++) {
        bool is_maximum =
            (bin == 1 || power[bin] > power[bin - 1]) && (bin + 1 == survey->count || power[bin] >= power[bin + 1]);
        if (power[bin] * most_rise <= least_power || !is_maximum)
            continue;
        fundamental_add_partial(&maxima, place_between_bins(survey, bin));
        double weakest = maxima.count == FUNDAMENTAL_MAX_PARTIALS ? maxima.items[maxima.count - 1].amplitude : 0;
        least_power = fmax(weakest * weakest, FAINTEST_POWER * maxima.items[0].amplitude * maxima.items[0].amplitude);
    }

    double clear_ratio = log((double)survey->count) + CLEAR_MARGIN;
    partials->count = 0;
    for (size_t i = 0; i < maxima.count; i++) {
        struct partial partial = maxima.items[i];
        double noise = only_clear ? noise_around(survey, nearest_bin(survey, partial.cycles)) : 0;
        if (partial.amplitude * partial.amplitude > fmax(clear_ratio * noise, least_power / 2))
            partials->items[partials->count++] = partial;
    }
}
