#include "core/diagnosis/resonance.h"

#include "core/base/common.h"

#include <math.h>

#define FIRST_GROUP 4
#define MIN_GROUPS 24          /* fewer leave a hill too few neighbours */
#define FIRST_HILL 3           /* groups from DC: nearer, a hill is the slope of red noise */
#define MOST_TRIED 6           /* of the highest maxima at each size, which bounds the work on a comb of harmonics */
#define MOST_KNOWN 32          /* of the listed peaks */
#define NOTABLE_DEVIATIONS 4.5 /* noise rises so far in about one group in five hundred */
#define FOOT_NEAREST 4         /* groups from the top of a hill that is as narrow as a peak */
#define FOOT_FARTHEST (FOOT_NEAREST + LOOPS_FOOT - 1)
#define LOBE_SPREAD 1.3 /* summed bins share their noise over this many times the window's noise width */

struct hunt {
    const struct axis *axis;
    const struct peak_query *query;
    const struct peaks *peaks;
    struct powers groups;
    size_t group_bins;
    size_t skipped_bins; /* before the first group, so that one starts at DC */
};

static double frequency_of(const struct hunt *hunt, size_t group)
{
    return axis_frequency_hz(hunt->axis, (double)hunt->skipped_bins + ((double)group + 0.5) * (double)hunt->group_bins);
}

static bool holds_listed_tone(const struct hunt *hunt, size_t group)
{
    double reach_hz = 1.5 * (double)hunt->group_bins * hunt->axis->sample_rate_hz / (double)hunt->axis->nfft;
    for (size_t i = 0; i < min_size(hunt->peaks->count, MOST_KNOWN); i++) {
        const struct peak *peak = &hunt->peaks->items[i];
        if (peak->significance.is_significant && !peak->significance.is_broad &&
            fabs(peak->frequency_hz - frequency_of(hunt, group)) <= reach_hz)
            return true;
    }
    return false;
}

static bool holds_tone(const struct hunt *hunt, size_t group)
{
    const struct powers *bins = &hunt->peaks->powers;
    size_t first = hunt->skipped_bins + (group - 1) * hunt->group_bins;
    size_t highest = first + bins->loops->find_largest(bins->values + first, 3 * hunt->group_bins);
    struct candidate top = {(double)highest - (double)bins->dc_index, bins->values[highest], bins->values[highest]};
    struct significance verdict = significance_of(bins, top, hunt->query->false_alarm);
    return verdict.is_significant && !verdict.is_broad;
}

static bool may_be_hill(const struct hunt *hunt, size_t group)
{
    double frequency_hz = frequency_of(hunt, group);
    return fabs((double)group - (double)hunt->groups.dc_index) >= FIRST_HILL && frequency_hz >= hunt->query->min_hz &&
           frequency_hz <= hunt->query->max_hz && !holds_listed_tone(hunt, group);
}

/* The mean of a few groups at the foot of a hill that is as narrow as a peak; 0 beyond the ends. */
static double foot_power(const struct powers *groups, size_t group, ptrdiff_t direction)
{
    double sum = 0, count = 0;
    for (ptrdiff_t away = FOOT_NEAREST; away <= FOOT_FARTHEST; away++) {
        size_t at = group + (size_t)(direction * away);
        if (at >= groups->count || at == groups->dc_index)
            break;
        sum += groups->values[at];
        count++;
    }
    return count > 0 ? sum / count : 0;
}

/* The first group from `first` on that may rise so far over its outer foot. Few do. */
static size_t skip_low_groups(const struct powers *groups, size_t first, double least_rise)
{
    bool is_negative = first < groups->dc_index;
    bool has_whole_foot = is_negative ? first >= FOOT_FARTHEST : first + FOOT_FARTHEST < groups->count;
    if (!has_whole_foot)
        return first;
    const double *own = groups->values + first, *foot = is_negative ? own - FOOT_FARTHEST : own + FOOT_NEAREST;
    size_t end = is_negative ? groups->dc_index : groups->count - FOOT_FARTHEST;
    const double less_rounding = 0.999;
    return first + groups->loops->find_rise(own, foot, end - first, less_rounding * least_rise / LOOPS_FOOT);
}

/* Fills `highest` with the maxima that rise most over their feet, and counts them. */
static size_t pick_maxima(const struct hunt *hunt, size_t highest[MOST_TRIED])
{
    const struct powers *groups = &hunt->groups;
    const double *values = groups->values;
    double rises[MOST_TRIED], least_rise = 1 + NOTABLE_DEVIATIONS / sqrt(groups->averages);
    size_t count = 0;
    for (size_t i = 1; (i = skip_low_groups(groups, i, least_rise)) + 1 < groups->count; i++) {
        if (values[i] <= values[i - 1] || values[i] < values[i + 1])
            continue;
        double outer_foot = foot_power(groups, i, i < groups->dc_index ? -1 : 1);
        if (values[i] <= least_rise * outer_foot)
            continue;
        double inner_foot = foot_power(groups, i, i < groups->dc_index ? 1 : -1);
        double rise = values[i] / fmax(fmax(inner_foot, outer_foot), groups->least_noise);
        if (rise <= least_rise || (count == MOST_TRIED && rise <= rises[count - 1]) || !may_be_hill(hunt, i))
            continue;
        size_t place = count < MOST_TRIED ? count++ : count - 1;
        for (; place > 0 && rises[place - 1] < rise; place--) {
            rises[place] = rises[place - 1];
            highest[place] = highest[place - 1];
        }
        rises[place] = rise;
        highest[place] = i;
    }
    return count;
}

/* Returns whether a hill is as narrow as a peak at this size, so that larger groups would only blur it. */
static bool look_for_hills(const struct hunt *hunt, struct resonance *resonance)
{
    const double sizes_tried = 8;
    size_t highest[MOST_TRIED], count = pick_maxima(hunt, highest);
    for (size_t i = 0; i < count; i++) {
        double power = hunt->groups.values[highest[i]];
        struct candidate top = {(double)highest[i] - (double)hunt->groups.dc_index, power, power};
        struct significance verdict = significance_of(&hunt->groups, top, hunt->query->false_alarm / sizes_tried);
        if (!verdict.is_significant || holds_tone(hunt, highest[i]))
            continue;
        *resonance = (struct resonance){frequency_of(hunt, highest[i]),
                                        (size_t)round((double)hunt->group_bins * hunt->peaks->powers.step)};
        if (!verdict.is_broad)
            return true;
    }
    return false;
}

/* `factor` is even. `means` may start at or before `values`, and needs room for half as many. */
static void average_runs(const struct loops *loops, const double *values, size_t factor, double *means, size_t count)
{
    for (; factor % 2 == 0; values = means) {
        factor /= 2;
        loops->average_pairs(values, count * factor, means);
    }
    for (size_t i = 0; factor > 1 && i < count; i++) {
        double sum = 0;
        for (size_t j = 0; j < factor; j++)
            sum += values[i * factor + j];
        means[i] = sum / (double)factor;
    }
}

/* Makes groups of `factor` of the present ones, in `sums`, which may be where those are. */
static void widen_groups(struct hunt *hunt, size_t factor, double *sums)
{
    const struct powers *bins = &hunt->peaks->powers;
    struct powers *groups = &hunt->groups;
    size_t skipped = groups->dc_index % factor;
    const double *values = groups->values + skipped;
    hunt->skipped_bins += skipped * hunt->group_bins;
    hunt->group_bins *= factor;
    groups->count = (groups->count - skipped) / factor;
    groups->dc_index /= factor;
    groups->values = sums;
    groups->averages = fmax(1, (double)hunt->group_bins * bins->step / (LOBE_SPREAD * bins->noise_width));
    average_runs(groups->loops, values, factor, sums, groups->count);
}

bool resonance_find(struct arena *arena, const struct axis *axis, const struct peak_query *query,
                    const struct peaks *peaks, struct resonance *resonance)
{
    *resonance = (struct resonance){0};
    size_t factor = FIRST_GROUP * (size_t)fmax(1, round(1 / peaks->powers.step));
    if (peaks->powers.count / factor < MIN_GROUPS)
        return true;
    double *sums = arena_alloc(arena, peaks->powers.count / 2, sizeof *sums);
    if (!sums)
        return false;
    struct hunt hunt = {axis, query, peaks, peaks->powers, .group_bins = 1};
    hunt.groups.step = hunt.groups.lobe_width = hunt.groups.noise_width = 1;
    do {
        widen_groups(&hunt, factor, sums);
        factor = 2;
    } while (!look_for_hills(&hunt, resonance) && hunt.groups.count / factor >= MIN_GROUPS);
    arena_free(arena, sums);
    return true;
}
