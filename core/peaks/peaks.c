/* Maxima are taken from the highest down. One that the tones before it do not explain is a tone too. */
#include "core/peaks/peaks.h"

#include "core/base/common.h"
#include "core/peaks/leaders.h"
#include "core/peaks/leakage.h"
#include "core/peaks/maxima.h"

#include <float.h>
#include <math.h>
#include <stdlib.h>

/* Up to these, a window leaks almost as the rectangle does. */
#define NEARLY_RECTANGULAR_TUKEY 0.2
#define NEARLY_RECTANGULAR_KAISER 2.0

#define FIRST_LIST_CAPACITY 16
#define MAX_POSTPONED 256 /* more maxima of noise seldom lie so near the leaders */
#define NEGLIGIBLE_POWER 1e-3
#define RANGE_TOLERANCE 0.01 /* cycles per segment: a tone on an end of the range may be placed just outside it */

struct search {
    const struct peak_query *query;
    struct terrain terrain;
    struct powers powers;
    struct maxima maxima;
    struct tone_set tones;
    double height_per_amplitude;
    size_t list_capacity;
    struct leaders *leaders;
    double max_rise, max_fold; /* from a bin's height to its tone's, and from that tone's power to its peak's */
    double floor_height;       /* no bin up to it can hold a tone for the list */
    double leading_height;     /* what a tone needs to join the leaders; 0 if that depends on its frequency */
};

size_t peaks_nfft(struct window_shape shape, size_t segment_length, size_t nfft)
{
    /* The unpadded rectangle is safe: when a tone's neighbours are near nulls, so is the leakage that upsets them. */
    if (window_is_rectangular(shape) && nfft == segment_length)
        return nfft;
    bool is_narrow = shape.kind == WINDOW_RECTANGULAR ||
                     (shape.kind == WINDOW_TUKEY && shape.parameter < NEARLY_RECTANGULAR_TUKEY) ||
                     (shape.kind == WINDOW_KAISER && shape.parameter < NEARLY_RECTANGULAR_KAISER);
    return is_narrow ? max_size(nfft, 2 * segment_length) : nfft;
}

/* Further from DC, a maximum can be passed over unless it is significant. What lies around DC never is, but its
 * leakage must be known. */
static double screened_from_cycles(const struct search *search)
{
    const struct peak_query *query = search->query;
    return query->only_significant ? fmax(search->terrain.lobes.lobe_width, query->spared_cycles) : INFINITY;
}

static double noise_height(const struct search *search, double strongest_height)
{
    double gain = search->query->gain;
    double strongest = strongest_height / search->height_per_amplitude / gain;
    return rounding_floor(&search->query->rounding, strongest) * gain * search->height_per_amplitude;
}

/* False if the tone is not one to report. */
static bool peak_of(const struct search *search, struct tone tone, struct peak *peak)
{
    const struct axis *axis = &search->terrain.axis;
    const struct peak_query *query = search->query;
    double nfft = (double)axis->nfft;
    double bin = tone.bin;
    if (axis->two_sided && (2 * bin < -nfft || 2 * bin >= nfft))
        bin -= copysign(nfft, bin);
    double frequency_hz = axis_frequency_hz(axis, bin + (double)axis_dc_bin(axis));
    double in_range_hz = fmin(fmax(frequency_hz, query->min_hz), query->max_hz);
    bool is_folded = !axis->two_sided && 2 * bin < nfft;
    *peak = (struct peak){in_range_hz, .power = tone.height * tone.height * (is_folded ? query->fold_factor : 1)};
    return tone.kind != TONE_NEAR_DC && in_range_hz != 0 &&
           fabs(in_range_hz - frequency_hz) <= RANGE_TOLERANCE * axis->sample_rate_hz / search->terrain.lobes.length;
}

static struct candidate candidate_of(const struct search *search, struct tone tone)
{
    double height = terrain_height(&search->terrain, (ptrdiff_t)round(tone.bin));
    double lowest = -(double)search->powers.dc_index, highest = lowest + (double)search->powers.count - 1;
    return (struct candidate){fmin(fmax(tone.bin, lowest), highest), height * height, tone.height * tone.height};
}

/* For a first sifting, before the tone is placed. */
static bool may_be_significant(const struct search *search, ptrdiff_t bin)
{
    double height = terrain_height(&search->terrain, bin), top = height * search->max_rise;
    return significance_is_possible(&search->powers, (double)bin, top * top, search->query->false_alarm);
}

/* This costs more than finding the peak, so it waits until the peak is known to be listed, unless it decides that. */
static void judge(const struct search *search, struct peak *peak)
{
    peak->significance = significance_of(&search->powers, peak->significance.candidate, search->query->false_alarm);
}

/* Takes a tone for the list, if it is wanted there. */
static bool list_tone(struct arena *arena, struct search *search, struct tone tone, struct peaks *peaks)
{
    struct peak peak;
    if (!peak_of(search, tone, &peak))
        return true;
    peak.significance.candidate = candidate_of(search, tone);
    if (search->query->only_significant) {
        judge(search, &peak);
        bool is_spared = fabs(tone.bin) * search->terrain.step < search->query->spared_cycles;
        if (!peak.significance.is_significant && !is_spared)
            return true;
    }
    if (peaks->count + 2 > search->list_capacity) {
        search->list_capacity *= 2;
        peaks->items = arena_grow(arena, peaks->items, search->list_capacity, sizeof *peaks->items);
    }
    if (peaks->items)
        peaks->items[peaks->count++] = peak;
    return peaks->items != NULL;
}

/* A tone out of range must be found too, if it is one of the strongest or leaks into the range. */
static bool matters(struct search *search, size_t index)
{
    struct index_range wanted = search->maxima.query.wanted;
    if (maxima_is_wanted(&search->maxima, index) || search->tones.count < TONE_SET_ALWAYS_HEARD)
        return true;
    const struct terrain *terrain = &search->terrain;
    double to_first = ((double)wanted.first - (double)index) * terrain->step;
    double to_last = to_first + (double)(wanted.count - 1) * terrain->step;
    double leak = fmax(lobes_ceiling(&terrain->lobes, to_first), lobes_ceiling(&terrain->lobes, to_last));
    return terrain->power[index] * leak * leak > NEGLIGIBLE_POWER * maxima_lowest_wanted_power(&search->maxima);
}

static ptrdiff_t bin_at(const struct search *search, size_t index)
{
    return (ptrdiff_t)index - (ptrdiff_t)search->powers.dc_index;
}

/* The strongest tones are placed in any case, for their leakage. */
static bool may_lead_once_shaped(const struct search *search, size_t index)
{
    const struct terrain *terrain = &search->terrain;
    double reach_hz = terrain->lobes.lobe_width * terrain->axis.sample_rate_hz / terrain->lobes.length;
    double top_power = terrain->power[index] * search->max_rise * search->max_rise * search->max_fold;
    return search->tones.count < TONE_SET_ALWAYS_HEARD ||
           leaders_may_admit(search->leaders, axis_frequency_hz(&terrain->axis, (double)index), reach_hz, top_power);
}

static bool is_tone(struct search *search, size_t index)
{
    ptrdiff_t bin = bin_at(search, index);
    bool must_be_significant = fabs((double)bin) * search->terrain.step > search->maxima.query.screened_from_cycles;
    if (!may_lead_once_shaped(search, index) || (must_be_significant && !may_be_significant(search, bin)))
        return false;
    return matters(search, index) && !terrain_is_level(&search->terrain, bin) && !leakage_explains(&search->tones, bin);
}

static bool examine_maximum(struct arena *arena, struct search *search, size_t index, struct peaks *peaks)
{
    if (!is_tone(search, index))
        return true;
    struct tone tone = tone_fit(&search->terrain, bin_at(search, index));
    if (!tone_set_add(&search->tones, tone))
        return false;
    if (tone.kind != TONE_NEAR_DC) {
        double rounding_height = noise_height(search, tone.height);
        search->floor_height = fmax(search->floor_height, rounding_height);
        search->powers.least_noise = fmax(search->powers.least_noise, rounding_height * rounding_height);
    }
    size_t earlier = peaks->count;
    if (!list_tone(arena, search, tone, peaks))
        return false;
    bool is_sure_to_stay = fabs(tone.bin) * search->terrain.step > search->query->spared_cycles;
    if (peaks->count > earlier && is_sure_to_stay)
        leaders_add(search->leaders, peaks->items[earlier].frequency_hz, peaks->items[earlier].power);

    /* With enough peaks, go on only while a lower bin could still hide a higher tone. */
    if (!search->query->shaper)
        search->leading_height = sqrt(leaders_least_power(search->leaders) / search->max_fold);
    search->floor_height = fmax(search->floor_height, search->leading_height / search->max_rise);
    return true;
}

/* A maximum that cannot lead matters only if its leakage explains a later one that can. So it waits for that. */
static bool find_tones(struct arena *arena, struct search *search, struct peaks *peaks)
{
    size_t postponed[MAX_POSTPONED], count = 0;
    while (maxima_next(&search->maxima, search->floor_height * search->floor_height, &postponed[count])) {
        ptrdiff_t bin = bin_at(search, postponed[count++]);
        if (count < MAX_POSTPONED && !tone_may_reach(&search->terrain, bin, search->leading_height))
            continue;
        for (size_t i = 0; i < count; i++)
            if (!examine_maximum(arena, search, postponed[i], peaks))
                return false;
        count = 0;
    }
    return true;
}

int peaks_stronger_first(const void *a, const void *b)
{
    const struct peak *first = a;
    const struct peak *second = b;
    if (first->power != second->power)
        return first->power > second->power ? -1 : 1;
    return (first->frequency_hz > second->frequency_hz) - (first->frequency_hz < second->frequency_hz);
}

/* Most maxima of noise become peaks, so a list that can never fit is known before the long search. Those below the
 * rounding errors of the strongest tone do not. */
static bool list_could_fit(struct arena *arena, const struct search *search)
{
    const struct peak_query *query = search->query;
    const size_t few = 1024;
    if (query->only_significant || query->most_listed < few || search->powers.count < 2 * few)
        return true;
    double floor_height = noise_height(search, sqrt(maxima_ceiling_power(&search->maxima)));
    size_t likely = maxima_count_wanted_above(&search->maxima, floor_height * floor_height);
    return arena_could_hold(arena, min_size(likely / 2, query->most_listed) * query->bytes_per_listed);
}

static struct powers powers_of(const struct search *search, const struct segmenting *segmenting)
{
    const struct window *window = segmenting->window;
    double rounding_height = noise_height(search, 0);
    return (struct powers){
        .values = search->terrain.power,
        .count = axis_bin_count(&segmenting->axis),
        .dc_index = axis_dc_bin(&segmenting->axis),
        .step = search->terrain.step,
        .lobe_width = search->terrain.lobes.lobe_width,
        .noise_width = (double)window->length * window->square_sum / (window->sum * window->sum),
        .averages = significance_averages(segmenting, search->query->average),
        .least_noise = fmax(rounding_height * rounding_height, DBL_MIN),
        .loops = loops_for(segmenting->level),
    };
}

bool peaks_find(struct arena *arena, const struct segmenting *segmenting, const double *power,
                const struct peak_query *query, struct peaks *peaks)
{
    const struct window *window = segmenting->window;
    const struct axis *axis = &segmenting->axis;
    *peaks = (struct peaks){0};
    if (query->max_count == 0 || window->length == 1)
        return true;

    struct leaders leaders;
    leaders_start(&leaders, query->shaper, query->shaper ? query->shaped_count : query->max_count);
    struct search search = {
        .query = query,
        .list_capacity = FIRST_LIST_CAPACITY,
        .leaders = &leaders,
        .max_fold = axis->two_sided ? 1 : query->fold_factor,
        .terrain = {power, *axis, segmenting->detrend, .step = (double)window->length / (double)axis->nfft},
        .height_per_amplitude = axis->two_sided ? window->sum : window->sum / 2,
    };
    if (!lobes_get(arena, window, &search.terrain.lobes))
        return false;
    search.powers = powers_of(&search, segmenting);
    search.max_rise = tone_max_rise(&search.terrain);

    /* Wanted are the bins whose maxima could turn out to be in range. */
    double reach_hz = search.terrain.lobes.lobe_width * axis->sample_rate_hz / (double)window->length;
    struct maxima_query sought = {search.powers, axis->two_sided,
                                  axis_range(axis, query->min_hz - reach_hz, query->max_hz + reach_hz, true),
                                  screened_from_cycles(&search), query->false_alarm};
    tone_set_open(&search.tones, arena, &search.terrain);
    peaks->items = arena_alloc(arena, search.list_capacity, sizeof *peaks->items);
    if (!peaks->items || !maxima_open(&search.maxima, arena, &sought) || !list_could_fit(arena, &search) ||
        !find_tones(arena, &search, peaks))
        return false;
    tone_set_close(&search.tones);
    maxima_close(&search.maxima, arena);
    qsort(peaks->items, peaks->count, sizeof *peaks->items, peaks_stronger_first);
    peaks->count = min_size(peaks->count, query->max_count);
    for (size_t i = 0; !query->only_significant && i < peaks->count; i++)
        judge(&search, &peaks->items[i]);
    peaks->powers = search.powers;
    return true;
}
