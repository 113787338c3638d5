#include "api/routes/spectrum/peak_list.h"

#include "core/base/common.h"

#include <math.h>

/* As jansson values and then as text, at the least. */
#define BYTES_PER_PEAK 1500

struct peak_query peak_list_query(const struct call *call, const struct analysis *analysis, double gain,
                                  struct rounding rounding)
{
    const struct options *options = &call->options;
    return (struct peak_query){
        .max_count = options->peaks,
        .min_hz = analysis->min_hz,
        .max_hz = analysis->max_hz,
        .fold_factor = scale_fold_factor(analysis->scale.kind),
        .gain = gain,
        .rounding = rounding,
        .average = options->average,
        .false_alarm = options->false_alarm,
        .only_significant = options->significant,
        .bytes_per_listed = BYTES_PER_PEAK,
        .most_listed = options->peaks,
    };
}

static void keep_significant(struct peaks *peaks)
{
    size_t kept = 0;
    for (size_t i = 0; i < peaks->count; i++)
        if (peaks->items[i].significance.is_significant)
            peaks->items[kept++] = peaks->items[i];
    peaks->count = kept;
}

static bool look_in_time(struct call *call, struct samples samples, struct stats stats, struct peak_search *search)
{
    enum cpu_level level = call->settings->level;
    search->has_outline = samples.re && call->options.peaks > 0;
    search->slow_tone = (struct slow_tone){0};
    if (!search->has_outline)
        return true;
    outline_draw(level, samples, stats, &search->outline);
    return slow_tone_find(call->arena, level, &search->outline, call->options.detrend == DETREND_LINEAR,
                          call->options.false_alarm, &search->slow_tone);
}

bool peak_list_find(struct call *call, const struct analysis *analysis, struct samples samples,
                    const struct digest *digest, const struct segmenting *segmenting, const double *power,
                    struct peak_search *search)
{
    size_t wanted = call->options.peaks;
    if (!look_in_time(call, samples, digest->stats, search))
        return false;
    search->query = peak_list_query(call, analysis, digest->gain, digest->rounding);
    struct peak_query query = search->query;
    bool has_slow_tone = search->slow_tone.cycles > 0 && !samples.im && analysis->segment_length == samples.count;
    if (has_slow_tone) {
        query.spared_cycles = SLOW_TONE_REACH_CYCLES;
        query.max_count += query.only_significant ? (size_t)(SLOW_TONE_REACH_CYCLES / 2) : 1;
    }
    if (wanted > 0 && !shaping_is_flat(analysis->shaper.shaping)) { /* any peak may come out on top */
        query.max_count = SIZE_MAX;
        query.shaper = &analysis->shaper;
        query.shaped_count = wanted;
    }

    struct peaks *peaks = &search->peaks;
    if (!peaks_find(call->arena, segmenting, power, &query, peaks))
        return false;
    if (has_slow_tone)
        slow_peaks_mend(&search->slow_tone, &search->outline, segmenting, &query, peaks);
    if (query.only_significant)
        keep_significant(peaks);
    shaper_rank_peaks(&analysis->shaper, peaks, wanted);
    peaks->count = min_size(peaks->count, wanted);
    return true;
}

bool peak_list_write(struct call *call, const struct scale *scale, const struct segmenting *segmenting, double gain,
                     const struct peaks *peaks, json_t *fields)
{
    if (!arena_could_hold(call->arena, peaks->count * BYTES_PER_PEAK))
        return false;
    json_t *list = json_array();
    for (size_t i = 0; i < peaks->count && !call->arena->refused_bytes; i++) {
        const struct peak *peak = &peaks->items[i];
        double value = peak->power;
        scale_convert(scale, segmenting, gain, &value, 1);
        json_t *entry = json_object();
        json_object_set_new_nocheck(entry, "frequency", result_number(peak->frequency_hz));
        json_object_set_new_nocheck(entry, "period", result_number(1 / fabs(peak->frequency_hz)));
        json_object_set_new_nocheck(entry, "value", result_number(value));
        /* The noise is known to no better than a tenth of a decibel. */
        json_object_set_new_nocheck(entry, "snr_db", result_number(round(10 * peak->significance.snr_db) / 10));
        json_object_set_new_nocheck(entry, "significant", json_boolean(peak->significance.is_significant));
        json_array_append_new(list, entry);
    }
    json_object_set_new(fields, "peaks", list);
    return !call->arena->refused_bytes;
}
