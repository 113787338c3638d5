#include "core/peaks/slow_peaks.h"

#include <math.h>
#include <stdlib.h>

/* In a shorter signal every bin can be read by eye, and the plain list keeps to the maxima of the spectrum. */
#define MIN_SAMPLES_TO_ADD 32

/* The conversions between a slow tone's terms and a peak's. */
struct terms {
    double cycle_hz;
    double height; /* of a peak, for an amplitude of 1 in the outline */
};

static double peak_power(struct terms terms, double squared_amplitude)
{
    double height = sqrt(squared_amplitude) * terms.height;
    return height * height;
}

/* Below three cycles the spectrum misplaces a tone. Its figures stand unless the fit is good and says otherwise. */
static bool corrects(const struct slow_tone *tone, const struct peak *fitted, const struct peak *listed)
{
    const double tolerance = 0.02;
    bool is_misplaced = fabs(listed->frequency_hz / fitted->frequency_hz - 1) > tolerance;
    bool is_misread = fabs(sqrt(listed->power / fitted->power) - 1) > tolerance;
    if (tone->cycles >= 3)
        return false;
    return tone->share > NEARLY_A_SINE ? is_misplaced || is_misread : is_misplaced && tone->repeat_noise > 0;
}

static void include_tone(const struct slow_tone *tone, struct terms terms, const struct peak_query *query, bool may_add,
                         struct peaks *peaks)
{
    struct peak fitted = {tone->cycles * terms.cycle_hz, peak_power(terms, tone->amplitude * tone->amplitude),
                          tone->significance};
    if (fitted.frequency_hz < query->min_hz || fitted.frequency_hz > query->max_hz)
        return;
    for (struct peak *peak = peaks->items; peak < peaks->items + peaks->count; peak++) {
        if (fabs(peak->frequency_hz - fitted.frequency_hz) > terms.cycle_hz)
            continue;
        if (corrects(tone, &fitted, peak))
            *peak = fitted;
        else if (!peak->significance.is_significant)
            peak->significance = fitted.significance;
        return;
    }
    if (may_add)
        peaks->items[peaks->count++] = fitted;
}

static void admit_harmonics(const struct slow_tone *tone, struct terms terms, struct peaks *peaks)
{
    const double tolerance_cycles = 0.35, clear_rise = 30;
    double noise_power = peak_power(terms, tone->repeat_noise);
    for (struct peak *peak = peaks->items; peak < peaks->items + peaks->count; peak++) {
        double cycles = peak->frequency_hz / terms.cycle_hz;
        bool is_harmonic = fabs(remainder(cycles, tone->cycles)) < tolerance_cycles && cycles < SLOW_TONE_REACH_CYCLES;
        if (is_harmonic && !peak->significance.is_significant && peak->power > clear_rise * noise_power)
            peak->significance =
                (struct significance){significance_decibels(peak->power, noise_power), .is_significant = true};
    }
}

void slow_peaks_mend(const struct slow_tone *tone, const struct signal_outline *outline,
                     const struct segmenting *segmenting, const struct peak_query *query, struct peaks *peaks)
{
    if (tone->cycles == 0)
        return;
    struct terms terms = {segmenting->axis.sample_rate_hz / (double)segmenting->window->length,
                          query->gain / outline->gain * segmenting->window->sum / 2 * sqrt(query->fold_factor)};
    bool may_add = outline->sample_count >= MIN_SAMPLES_TO_ADD || query->only_significant;
    include_tone(tone, terms, query, may_add, peaks);
    if (tone->repeat_noise > 0)
        admit_harmonics(tone, terms, peaks);
    qsort(peaks->items, peaks->count, sizeof *peaks->items, peaks_stronger_first);
}
