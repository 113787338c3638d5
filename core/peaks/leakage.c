#include "core/peaks/leakage.h"

#include <math.h>

/* How far a maximum must rise above the leakage, and above its own flanks. */
#define LEAKAGE_MARGIN 1.5
#define FLANK_MARGIN 2.5

/* In cycles per segment. */
#define POSITION_ERROR 0.1
#define SMOOTH_FLANK_WIDTH 1.0
#define BEATING_FLANK_WIDTH 3.0

enum estimate {
    AT_MOST,  /* wherever the side lobes fall */
    IF_STEADY /* if the tones are pure and exactly where they seem */
};

/* In cycles per segment. */
static double distance(const struct terrain *terrain, double from_bin, double to_bin)
{
    return lobes_wrap(&terrain->lobes, (to_bin - from_bin) * terrain->step);
}

static double least_distance(const struct terrain *terrain, double from_bin, double to_bin)
{
    double exact = distance(terrain, from_bin, to_bin);
    return exact > POSITION_ERROR ? exact - POSITION_ERROR : 0;
}

/* What a steady tone of height 1 leaks from one bin to another. */
static double spread(const struct terrain *terrain, enum estimate estimate, double from_bin, double to_bin)
{
    if (estimate == AT_MOST)
        return lobes_ceiling(&terrain->lobes, least_distance(terrain, from_bin, to_bin));
    return lobes_height(&terrain->lobes, distance(terrain, from_bin, to_bin));
}

static double ramp_spread(const struct terrain *terrain, double from_bin, double to_bin)
{
    return lobes_ramp_ceiling(&terrain->lobes, least_distance(terrain, from_bin, to_bin));
}

/* Near DC or Nyquist, a maximum may be the crest of a ramp, whose side lobes are higher than a tone's. */
static double leak_from_end(const struct terrain *terrain, enum estimate estimate, const struct tone *tone, double bin)
{
    double end = tone->kind == TONE_NEAR_DC ? 0 : (double)terrain->axis.nfft / 2;
    if (estimate == IF_STEADY && tone->bin == end)
        return spread(terrain, IF_STEADY, end, bin);
    return spread(terrain, AT_MOST, end, bin) + ramp_spread(terrain, end, bin) / ramp_spread(terrain, 0, 0);
}

static double leak_from_tone(const struct terrain *terrain, enum estimate estimate, const struct tone *tone, double bin)
{
    if (tone->kind != TONE_CLEAR)
        return leak_from_end(terrain, estimate, tone, bin);
    double from_twin = terrain->axis.two_sided ? 0 : spread(terrain, estimate, -tone->bin, bin);
    return spread(terrain, estimate, tone->bin, bin) + from_twin;
}

/* A part of a cycle gives a tone a mean, of up to 1 / (length sin(pi f / length)). A parabola stands in for the sine,
 * and errs on the safe side. */
static double largest_mean(const struct terrain *terrain, const struct tone *tone)
{
    if (tone->kind == TONE_NEAR_DC)
        return 0;
    double length = terrain->lobes.length;
    double cycles = fabs(tone->bin) * terrain->step;
    return (terrain->axis.two_sided ? 1 : 2) * length / (M_PI * cycles * (length - cycles));
}

/* Taking that mean away puts a constant into the spectrum. The slope that comes with it is a ramp up to three times
 * as high. */
static double leak_from_detrending(const struct terrain *terrain, enum estimate estimate, double bin)
{
    if (terrain->detrend == DETREND_NONE)
        return 0;
    double from_ramp = terrain->detrend == DETREND_LINEAR ? 3 * ramp_spread(terrain, 0, bin) : 0;
    return spread(terrain, estimate, 0, bin) + from_ramp;
}

/* Phases are unknown, so the parts are added as if they all agreed. */
static double leakage_at(const struct terrain *terrain, enum estimate estimate, const struct neighbours *neighbours,
                         double bin)
{
    double per_mean = leak_from_detrending(terrain, estimate, bin);
    double total = 0;
    for (size_t i = 0; i < neighbours->count; i++) {
        const struct tone *tone = neighbours->tones[i];
        total += tone->height * (leak_from_tone(terrain, estimate, tone, bin) + largest_mean(terrain, tone) * per_mean);
    }
    return total;
}

static bool is_in_main_lobe(const struct terrain *terrain, const struct neighbours *neighbours, double bin)
{
    for (size_t i = 0; i < neighbours->count; i++) {
        double top = neighbours->tones[i]->bin;
        if (distance(terrain, top, bin) < terrain->lobes.lobe_width)
            return true;
    }
    return false;
}

/* Where bins and side lobes are out of step, the leakage swells and fades, and a flank must be wide enough to hold
 * the next swell. */
static double flank_width(const struct terrain *terrain)
{
    bool in_step = terrain->lobes.has_even_lobes && terrain->step == 1;
    return in_step ? SMOOTH_FLANK_WIDTH : fmax(BEATING_FLANK_WIDTH, terrain->lobes.lobe_width + 1);
}

/* Leakage fills about the same share of its ceiling from one bin to the next, so a maximum with a much larger `share`
 * than both its flanks is something else. */
static bool stands_alone(const struct terrain *terrain, const struct neighbours *neighbours, ptrdiff_t bin,
                         double share)
{
    if (is_in_main_lobe(terrain, neighbours, (double)bin))
        return false;
    double foot = terrain->lobes.lobe_width / terrain->step + 0.5;
    ptrdiff_t nearest = (ptrdiff_t)ceil(foot);
    ptrdiff_t farthest = nearest + (ptrdiff_t)ceil(flank_width(terrain) / terrain->step);
    bool has_flank = false;
    for (ptrdiff_t away = nearest; away <= farthest; away++) {
        for (ptrdiff_t flank = bin - away; flank <= bin + away; flank += 2 * away) {
            if (is_in_main_lobe(terrain, neighbours, (double)flank))
                continue;
            if (FLANK_MARGIN * terrain_height(terrain, flank) >=
                share * leakage_at(terrain, AT_MOST, neighbours, (double)flank))
                return false;
            has_flank = true;
        }
    }
    return has_flank;
}

bool leakage_explains(struct tone_set *stronger, ptrdiff_t bin)
{
    const struct terrain *terrain = stronger->terrain;
    struct neighbours neighbours;
    tone_set_neighbours(stronger, bin, &neighbours);
    double height = terrain_height(terrain, bin);
    double ceiling = leakage_at(terrain, AT_MOST, &neighbours, (double)bin);
    if (height > LEAKAGE_MARGIN * ceiling)
        return false;

    /* Leakage can be far below its ceiling: with a whole number of cycles, every bin falls on a null. */
    return height <= LEAKAGE_MARGIN * leakage_at(terrain, IF_STEADY, &neighbours, (double)bin) ||
           !stands_alone(terrain, &neighbours, bin, height / ceiling);
}
