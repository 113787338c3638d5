#include "core/uneven/fit_peaks.h"

#include "core/base/common.h"
#include "core/uneven/pursuit.h"

#include <stdlib.h>
#include <string.h>

#define MIN_SAMPLES 4 /* a constant and a tone */

/* Under about a cycle, a tone cannot be told from a curved trend. Such a trend takes several tones to follow, so the
 * weaker ones of a few cycles are put down to it too. */
#define MIN_CYCLES 0.85
#define TREND_CYCLES 3.0

/* A tone that swells or drifts takes weaker ones beside it to follow. Under a window they would be in its lobe. */
#define SKIRT_CYCLES 2.0
#define SKIRT_SHARE 0.5
#define RESOLVED_CYCLES 1.0 /* any nearer, and even a nearly equal one is the same peak */

/* Two estimates of the same noise differ this much less than once in a million times. */
#define HILL_RATIO 5.0

#define NOISE_PEAK_STEPS 3
#define SPARE_MAXIMA 16 /* beside those to list, for the ones that prove to be echoes */
#define MAX_SNR_DB 300.0

struct listing {
    struct pursuit pursuit;
    const struct fit_peak_query *query;
    double span_s;
    struct fit_peaks *peaks;
};

size_t fit_peaks_bytes(const struct uneven_samples *samples, double search_hz)
{
    struct samples values = samples->values;
    return residual_bytes(values.count, values.im) +
           search_bytes(values.count, values.im, search_hz * uneven_span_s(samples));
}

double fit_peaks_work(const struct uneven_samples *samples, double search_hz, size_t max_count)
{
    const double usual_passes = 24, points_per_cycle = 16; /* for a few tones, found in a few rounds */
    double count = (double)samples->values.count, cycles = search_hz * uneven_span_s(samples);
    return count * (usual_passes + fmin((double)max_count, cycles)) / 2 + points_per_cycle * cycles;
}

/* In cycles of the stretches that were sampled: a few short visits say no more of a slow tone than one does. */
static double cycles_seen(const struct pursuit *pursuit, struct uneven_tone tone)
{
    return fabs(tone.cycles) * (double)pursuit->search.points_per_cycle / (double)pursuit->search.neighbour_stride;
}

static bool is_part_of_another(const struct pursuit *pursuit, struct uneven_tone tone)
{
    double size = uneven_tone_size(tone);
    for (size_t i = 0; i < pursuit->taken.count; i++) {
        struct uneven_tone other = pursuit->taken.items[i];
        bool is_near = cycles_seen(pursuit, other) < MIN_CYCLES ? cycles_seen(pursuit, tone) < TREND_CYCLES
                                                                : fabs(other.cycles - tone.cycles) < SKIRT_CYCLES;
        bool is_unresolved = fabs(other.cycles - tone.cycles) < RESOLVED_CYCLES;
        if (is_near && size < (is_unresolved ? 1 : SKIRT_SHARE) * uneven_tone_size(other))
            return true;
    }
    return false;
}

static struct fit_peak peak_of(const struct listing *listing, struct uneven_tone tone, double ratio)
{
    const struct shaper *shaper = listing->query->shaper;
    double frequency_hz = tone.cycles / listing->span_s;
    return (struct fit_peak){
        .frequency_hz = frequency_hz,
        .amplitude = uneven_tone_size(tone) * (shaper ? sqrt(shaper_factor(shaper, frequency_hz)) : 1),
        .snr_db = fmax(-MAX_SNR_DB, fmin(10 * log10(ratio), MAX_SNR_DB)),
        .is_significant = ratio > listing->pursuit.search.clear_ratio,
    };
}

static bool is_in_range(const struct listing *listing, struct uneven_tone tone)
{
    double frequency_hz = tone.cycles / listing->span_s;
    return cycles_seen(&listing->pursuit, tone) >= MIN_CYCLES && frequency_hz >= listing->query->min_hz &&
           frequency_hz <= listing->query->max_hz;
}

static void list(struct listing *listing, struct uneven_tone tone, struct fit_peak peak)
{
    if (is_in_range(listing, tone) && !is_part_of_another(&listing->pursuit, tone) &&
        (peak.is_significant || !listing->query->only_significant))
        listing->peaks->items[listing->peaks->count++] = peak;
}

static void list_taken(struct listing *listing)
{
    struct pursuit *pursuit = &listing->pursuit;
    for (size_t i = 0; i < pursuit->taken.count; i++) {
        struct uneven_tone tone = pursuit->taken.items[i];
        struct fit_peak peak = peak_of(listing, tone, pursuit_ratio(pursuit, tone));
        list(listing, tone, peak);
        if (cycles_seen(pursuit, tone) >= MIN_CYCLES)
            listing->peaks->taken[listing->peaks->taken_count++] = peak;
    }
}

/* The slow tones of a trend go back in, as their amplitudes mean nothing. */
static void copy_rest(const struct pursuit *pursuit, double *rest)
{
    struct residual copy = pursuit->taken.residual;
    for (size_t part = 0; part < copy.part_count; part++)
        copy.parts[part] = memcpy(rest + part * copy.count, copy.parts[part], copy.count * sizeof *rest);
    for (size_t i = 0; i < pursuit->taken.count; i++)
        if (cycles_seen(pursuit, pursuit->taken.items[i]) < MIN_CYCLES)
            tone_fit_add(&copy, pursuit->taken.items[i], 1);
}

/* Whether the noise at `cycles` stands over that at some distance on both sides. Whitening can make a hill of a slope,
 * and gaps make one of slow noise's echo; but neither is in both spectra. */
static bool is_on_hill(const struct pursuit *pursuit, double cycles)
{
    const struct search *search = &pursuit->search;
    double reach = search_reach_cycles(search), room = fmin(fabs(cycles), search_max_cycles(search) - fabs(cycles));
    for (size_t reaches = 1; search->neighbour_count == SEARCH_MAX_NEIGHBOURS && (double)reaches * reach < room;
         reaches += (reaches + 1) / 2) {
        double distance = (double)reaches * reach;
        bool stands_over = true;
        for (int i = 0; i < 4; i++) {
            const double *power = i / 2 ? pursuit->whitened : pursuit->plain;
            double side = search_noise_at(search, power, i % 2 ? cycles + distance : cycles - distance);
            stands_over &= search_noise_at(search, power, cycles) > HILL_RATIO * side;
        }
        if (stands_over)
            return true;
    }
    return false;
}

/* A broad resonance is noise to the pursuit. Only the highest is listed, since lower hills may be its echoes. */
static void list_hill(struct listing *listing)
{
    struct pursuit *pursuit = &listing->pursuit;
    struct search_maximum top;
    if (!search_maxima(&pursuit->search, pursuit->whitened, -INFINITY, INFINITY, &top, 1) ||
        !is_on_hill(pursuit, top.cycles))
        return;
    double reach = search_reach_cycles(&pursuit->search);
    for (size_t i = 0; i < pursuit->taken.count; i++)
        if (fabs(pursuit->taken.items[i].cycles - top.cycles) < 2 * reach)
            return; /* it is that tone's foot */
    struct uneven_tone tone =
        taken_tones_refine(&pursuit->taken, &pursuit->taken.residual.white, top.cycles, NOISE_PEAK_STEPS, false);
    if (!taken_tones_is_new(&pursuit->taken, tone))
        return;
    tone_fit_add(&pursuit->taken.residual, tone, -1);
    struct fit_peak peak =
        peak_of(listing, tone, top.power / search_noise_at(&pursuit->search, pursuit->whitened, top.cycles));
    peak.is_significant = true;
    list(listing, tone, peak);
}

/* The highest maxima of what is left fill up the list. They are noise, unless the pursuit ran out of room. */
static bool list_rest(struct listing *listing, struct arena *arena, size_t wanted)
{
    struct pursuit *pursuit = &listing->pursuit;
    const struct search *search = &pursuit->search;
    struct search_maximum *maxima = arena_alloc(arena, wanted + SPARE_MAXIMA, sizeof *maxima);
    if (!maxima)
        return false;
    size_t count = search_maxima(search, pursuit->plain, listing->query->min_hz * listing->span_s,
                                 listing->query->max_hz * listing->span_s, maxima, wanted + SPARE_MAXIMA);
    bool is_unfinished = !taken_tones_have_room(&pursuit->taken);
    pursuit->taken.passes_left = PTRDIFF_MAX;
    for (size_t i = 0; i < count && listing->peaks->count < wanted; i++) {
        double cycles = maxima[i].cycles;
        double ratio =
            search_power_at(search, pursuit->whitened, cycles) / search_noise_at(search, pursuit->whitened, cycles);
        struct uneven_tone tone =
            taken_tones_refine(&pursuit->taken, &pursuit->taken.residual.white, cycles, NOISE_PEAK_STEPS, false);
        bool was_echo = tone.power < maxima[i].power / 4;
        if (was_echo || !taken_tones_is_new(&pursuit->taken, tone))
            continue;
        tone_fit_add(&pursuit->taken.residual, tone, -1);
        struct fit_peak peak = peak_of(listing, tone, ratio);
        peak.is_significant &= is_unfinished;
        list(listing, tone, peak);
    }
    arena_free(arena, maxima);
    return true;
}

static int in_listing_order(const void *a, const void *b)
{
    const struct fit_peak *first = a, *second = b;
    if (first->is_significant != second->is_significant)
        return first->is_significant ? -1 : 1;
    /* Equal but for rounding, as the harmonics of a pulse are, the slower comes first. */
    const double steps_per_neper = 1e5;
    double first_level = rint(steps_per_neper * log(first->amplitude));
    double second_level = rint(steps_per_neper * log(second->amplitude));
    if (first_level != second_level)
        return first_level > second_level ? -1 : 1;
    return (fabs(first->frequency_hz) > fabs(second->frequency_hz)) -
           (fabs(first->frequency_hz) < fabs(second->frequency_hz));
}

static bool open_pursuit(struct listing *listing, struct arena *arena, const struct uneven_samples *samples)
{
    const struct fit_peak_query *query = listing->query;
    struct pursuit *pursuit = &listing->pursuit;
    pursuit->taken.rounding = query->rounding;
    pursuit->taken.rounding.amplitude *= query->gain;
    pursuit->taken.rounding.half_step *= query->gain;
    if (!residual_open(&pursuit->taken.residual, arena, samples, query->gain, query->has_trend, query->level) ||
        !search_open(&pursuit->search, arena, &pursuit->taken.residual, query->search_hz * listing->span_s,
                     query->false_alarm, query->level))
        return false;
    pursuit->whitened = arena_alloc(arena, pursuit->search.point_count, sizeof(double));
    pursuit->spare_power = arena_alloc(arena, pursuit->search.point_count, sizeof(double));
    return pursuit->whitened && pursuit->spare_power;
}

static void close_pursuit(struct pursuit *pursuit, struct arena *arena)
{
    arena_free(arena, pursuit->whitened);
    arena_free(arena, pursuit->spare_power);
    search_close(&pursuit->search, arena);
    residual_close(&pursuit->taken.residual, arena);
}

static void copy_samples(struct samples values, double gain, double *rest)
{
    for (size_t i = 0; i < values.count; i++) {
        rest[i] = values.re[i] * gain;
        if (values.im)
            rest[values.count + i] = values.im[i] * gain;
    }
}

bool fit_peaks_find(struct arena *arena, const struct uneven_samples *samples, const struct fit_peak_query *query,
                    struct fit_peaks *peaks, double *rest)
{
    *peaks = (struct fit_peaks){0};
    struct listing listing = {.query = query, .span_s = uneven_span_s(samples), .peaks = peaks};
    if (samples->values.count < MIN_SAMPLES || !(listing.span_s > 0)) {
        if (rest)
            copy_samples(samples->values, query->gain, rest);
        return true;
    }
    if (!open_pursuit(&listing, arena, samples))
        return false;
    struct pursuit *pursuit = &listing.pursuit;
    size_t wanted = min_size(query->max_count, min_size(samples->values.count, pursuit->search.point_count) / 2);
    peaks->items = arena_alloc(arena, wanted + MAX_TAKEN_TONES + 1, sizeof *peaks->items);
    peaks->taken = arena_alloc(arena, MAX_TAKEN_TONES, sizeof *peaks->taken);
    if (!peaks->items || !peaks->taken)
        return false;

    taken_tones_start(&pursuit->taken);
    pursuit_run(pursuit);
    list_taken(&listing);
    if (rest)
        copy_rest(pursuit, rest);
    list_hill(&listing);
    bool may_list_more = !query->only_significant || !taken_tones_have_room(&pursuit->taken);
    if (peaks->count < wanted && may_list_more && !list_rest(&listing, arena, wanted))
        return false;
    qsort(peaks->items, peaks->count, sizeof *peaks->items, in_listing_order);
    peaks->count = min_size(peaks->count, query->max_count);
    close_pursuit(pursuit, arena);
    return true;
}
