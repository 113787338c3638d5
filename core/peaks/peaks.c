/* Maxima are taken from the highest down. One that the tones before it do not explain is a tone too. */
#include "core/peaks/peaks.h"

#include "core/base/common.h"
#include "core/peaks/leaders.h"
#include "core/peaks/leakage.h"

#include <float.h>
#include <math.h>
#include <stdlib.h>

/* Up to these, a window leaks almost as the rectangle does. */
#define NEARLY_RECTANGULAR_TUKEY 0.2
#define NEARLY_RECTANGULAR_KAISER 2.0

#define FIRST_LIST_CAPACITY 16
#define NEGLIGIBLE_POWER 1e-3
#define RANGE_TOLERANCE 0.01 /* cycles per segment: a tone on an end of the range may be placed just outside it */

/* A binary heap, highest first. */
struct maxima {
    struct maximum {
        double power;
        size_t index;
    } * items;
    size_t count;
};

struct search {
    const struct peak_query *query;
    struct terrain terrain;
    struct powers powers;
    struct maxima maxima;
    struct tone_set tones;
    double height_per_amplitude;
    struct index_range wanted; /* the bins whose maxima could turn out to be in range */
    size_t wanted_left;        /* such maxima in the heap */
    double lowest_wanted_power;
    size_t list_capacity;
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

static void sift_down(struct maxima *maxima, size_t place)
{
    struct maximum *items = maxima->items;
    struct maximum sinking = items[place];
    for (size_t child; (child = 2 * place + 1) < maxima->count; place = child) {
        child += child + 1 < maxima->count && items[child + 1].power > items[child].power;
        if (items[child].power <= sinking.power)
            break;
        items[place] = items[child];
    }
    items[place] = sinking;
}

static size_t pop_highest(struct maxima *maxima)
{
    size_t index = maxima->items[0].index;
    maxima->items[0] = maxima->items[--maxima->count];
    sift_down(maxima, 0);
    return index;
}

static bool is_wanted(const struct search *search, size_t index)
{
    return index - search->wanted.first < search->wanted.count;
}

/* Whether a maximum here can be passed over unless it is significant. What lies around DC never is, but its leakage
 * must be known. */
static bool must_be_significant(const struct search *search, double bin)
{
    double cycles = fabs(bin) * search->terrain.step;
    return search->query->only_significant &&
           cycles > fmax(search->terrain.lobes.lobe_width, search->query->spared_cycles);
}

static double least_power_in_block(const struct search *search, size_t first)
{
    double start = (double)first - (double)search->powers.dc_index;
    double nearest_bin = fmin(fmax(0, start), start + SIGNIFICANCE_BLOCK);
    if (!must_be_significant(search, nearest_bin))
        return 0;
    return significance_least_power(&search->powers, first, search->query->false_alarm);
}

/* Of equal neighbours, the first counts. Needs at least two bins. */
static bool collect_maxima(struct arena *arena, struct search *search, double rounding_power)
{
    const struct axis *axis = &search->terrain.axis;
    const double *power = search->terrain.power;
    size_t bins = axis_bin_count(axis);
    struct maximum *items = arena_alloc(arena, bins / 2 + 2, sizeof *items);
    if (!items)
        return false;

    /* A two-sided spectrum wraps around. A one-sided one is mirrored, so its ends have one neighbour to beat. */
    double before = axis->two_sided ? power[bins - 1] : 0;
    double after_last = axis->two_sided ? power[0] : 0;
    size_t count = 0;
    for (size_t first = 0; first < bins; first += SIGNIFICANCE_BLOCK) {
        double floor_power = fmax(rounding_power, least_power_in_block(search, first));
        for (size_t i = first; i < min_size(first + SIGNIFICANCE_BLOCK, bins); i++) {
            double after = i + 1 < bins ? power[i + 1] : after_last;
            items[count] = (struct maximum){power[i], i};
            count += (power[i] > before) & (power[i] >= after) & (power[i] > floor_power);
            before = power[i];
        }
    }
    search->maxima = (struct maxima){items, count};
    for (size_t i = 0; i < count; i++) {
        if (!is_wanted(search, items[i].index))
            continue;
        search->wanted_left++;
        if (items[i].power < search->lowest_wanted_power)
            search->lowest_wanted_power = items[i].power;
    }
    for (size_t i = count / 2; i-- > 0;)
        sift_down(&search->maxima, i);
    return true;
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
static bool may_be_significant(const struct search *search, ptrdiff_t bin, double max_rise)
{
    double height = terrain_height(&search->terrain, bin), top = height * max_rise;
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
static bool matters(const struct search *search, size_t index)
{
    if (is_wanted(search, index) || search->tones.count < TONE_SET_ALWAYS_HEARD)
        return true;
    const struct terrain *terrain = &search->terrain;
    double to_first = ((double)search->wanted.first - (double)index) * terrain->step;
    double to_last = to_first + (double)(search->wanted.count - 1) * terrain->step;
    double leak = fmax(lobes_ceiling(&terrain->lobes, to_first), lobes_ceiling(&terrain->lobes, to_last));
    return terrain->power[index] * leak * leak > NEGLIGIBLE_POWER * search->lowest_wanted_power;
}

/* The strongest tones are placed in any case, for their leakage. */
static bool may_lead(const struct search *search, const struct leaders *leaders, size_t index, double top_power)
{
    const struct terrain *terrain = &search->terrain;
    double reach_hz = terrain->lobes.lobe_width * terrain->axis.sample_rate_hz / terrain->lobes.length;
    return search->tones.count < TONE_SET_ALWAYS_HEARD ||
           leaders_may_admit(leaders, axis_frequency_hz(&terrain->axis, (double)index), reach_hz, top_power);
}

static bool find_tones(struct arena *arena, struct search *search, struct peaks *peaks)
{
    const struct terrain *terrain = &search->terrain;
    double max_fold = terrain->axis.two_sided ? 1 : search->query->fold_factor;
    double floor_height = 0;
    double weakest_power = INFINITY;
    double max_rise = tone_max_rise(terrain);
    struct leaders leaders;
    leaders_start(&leaders, search->query->shaper, search->query->shaped_count);
    while (search->wanted_left > 0) {
        size_t index = pop_highest(&search->maxima);
        search->wanted_left -= is_wanted(search, index);
        ptrdiff_t bin = (ptrdiff_t)index - (ptrdiff_t)axis_dc_bin(&terrain->axis);
        if (terrain_height(terrain, bin) <= floor_height)
            break;
        if (!may_lead(search, &leaders, index, terrain->power[index] * max_rise * max_rise * max_fold))
            continue;
        if (must_be_significant(search, (double)bin) && !may_be_significant(search, bin, max_rise))
            continue;
        if (!matters(search, index) || terrain_is_level(terrain, bin) || leakage_explains(&search->tones, bin))
            continue;

        struct tone tone = tone_fit(terrain, bin);
        if (!tone_set_add(&search->tones, tone))
            return false;
        if (tone.kind != TONE_NEAR_DC) {
            double rounding_height = noise_height(search, tone.height);
            floor_height = fmax(floor_height, rounding_height);
            search->powers.least_noise = fmax(search->powers.least_noise, rounding_height * rounding_height);
        }
        size_t earlier = peaks->count;
        if (!list_tone(arena, search, tone, peaks))
            return false;
        bool is_sure_to_stay = fabs(tone.bin) * terrain->step > search->query->spared_cycles;
        if (peaks->count > earlier && is_sure_to_stay)
            leaders_add(&leaders, peaks->items[earlier].frequency_hz, peaks->items[earlier].power);
        if (peaks->count > earlier && earlier < search->query->max_count) {
            weakest_power = fmin(weakest_power, peaks->items[earlier].power);
            /* With enough peaks, go on only while a lower bin could still hide a higher tone. */
            if (peaks->count == search->query->max_count)
                floor_height = fmax(floor_height, sqrt(weakest_power / max_fold) / max_rise);
        }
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
    size_t few = 1024, likely = 0;
    if (query->only_significant || query->most_listed < few || search->maxima.count < few)
        return true;
    double floor_height = noise_height(search, sqrt(search->maxima.items[0].power));
    for (size_t i = 0; i < search->maxima.count; i++)
        likely += is_wanted(search, search->maxima.items[i].index) &&
                  search->maxima.items[i].power > floor_height * floor_height;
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

    struct search search = {
        .query = query,
        .lowest_wanted_power = INFINITY,
        .list_capacity = FIRST_LIST_CAPACITY,
        .terrain = {power, *axis, segmenting->detrend, .step = (double)window->length / (double)axis->nfft},
        .height_per_amplitude = axis->two_sided ? window->sum : window->sum / 2,
    };
    if (!lobes_get(arena, window, &search.terrain.lobes))
        return false;
    double reach_hz = search.terrain.lobes.lobe_width * axis->sample_rate_hz / (double)window->length;
    search.wanted = axis_range(axis, query->min_hz - reach_hz, query->max_hz + reach_hz, true);

    search.powers = powers_of(&search, segmenting);
    peaks->items = arena_alloc(arena, search.list_capacity, sizeof *peaks->items);
    if (!peaks->items || !collect_maxima(arena, &search, search.powers.least_noise) ||
        !list_could_fit(arena, &search) || !tone_set_open(&search.tones, arena, &search.terrain) ||
        !find_tones(arena, &search, peaks))
        return false;
    tone_set_close(&search.tones);
    arena_free(arena, search.maxima.items);
    qsort(peaks->items, peaks->count, sizeof *peaks->items, peaks_stronger_first);
    peaks->count = min_size(peaks->count, query->max_count);
    for (size_t i = 0; !query->only_significant && i < peaks->count; i++)
        judge(&search, &peaks->items[i]);
    peaks->powers = search.powers;
    return true;
}
