#include "core/peaks/tone.h"

#include <math.h>

#define LEVEL_TOLERANCE 1e-11
#define OFFSET_STEPS 10000 /* an offset is a whole number of these parts of a bin: the tables hold no more */
#define CREST_MARGIN 0.25  /* cycles per segment */
#define CLEAR_LEAN 2.5
#define NYQUIST_TOLERANCE 0.02
#define ROUGH_BISECTIONS 4 /* more would seldom settle what these have not */
#define ROUGH_MARGIN 0.995

double terrain_height(const struct terrain *terrain, ptrdiff_t bin)
{
    ptrdiff_t nfft = (ptrdiff_t)terrain->axis.nfft;
    ptrdiff_t index = bin + (ptrdiff_t)axis_dc_bin(&terrain->axis);
    if (index < 0 || index >= nfft)
        index = (index % nfft + nfft) % nfft;
    if (!terrain->axis.two_sided && 2 * index > nfft)
        index = nfft - index;
    return sqrt(terrain->power[index]);
}

/* How many bins from the top the lobe's height says most about where the top is. */
static ptrdiff_t shoulder_bins(const struct terrain *terrain)
{
    return (ptrdiff_t)ceil(terrain->lobes.steep_width / terrain->step);
}

static bool is_level_towards(const struct terrain *terrain, ptrdiff_t bin, ptrdiff_t stride)
{
    double height = terrain_height(terrain, bin);
    return fabs(terrain_height(terrain, bin + stride) - height) <= LEVEL_TOLERANCE * height &&
           fabs(terrain_height(terrain, bin + 2 * stride) - height) <= LEVEL_TOLERANCE * height;
}

bool terrain_is_level(const struct terrain *terrain, ptrdiff_t bin)
{
    ptrdiff_t shoulder = shoulder_bins(terrain);
    return is_level_towards(terrain, bin, shoulder) || is_level_towards(terrain, bin, -shoulder);
}

/* In bins. Where the lobe is level, any ripple decides which bin is highest. */
static double max_offset(const struct terrain *terrain)
{
    return 0.5 + terrain->lobes.flat_width / terrain->step;
}

static double lobe_height(const struct terrain *terrain, double bins_from_top)
{
    return lobes_height(&terrain->lobes, bins_from_top * terrain->step);
}

double tone_max_rise(const struct terrain *terrain)
{
    return 1 / fmin(lobe_height(terrain, max_offset(terrain)), 1);
}

/* The heights of a bin and its shoulders, seen from the side of the lower shoulder. */
struct profile {
    double lower, middle, higher;
};

/* The higher shoulder alone places a tone best, once it is clear which way the tone lies. Until then the tilt between
 * the shoulders must agree, since a broadened peak raises both. */
static bool leans_less(struct profile lobe, struct profile seen)
{
    bool tilts_less = (lobe.higher - lobe.lower) * (seen.lower + seen.middle + seen.higher) <
                      (seen.higher - seen.lower) * (lobe.lower + lobe.middle + lobe.higher);
    return lobe.higher * seen.middle < seen.higher * lobe.middle &&
           (tilts_less || seen.higher > CLEAR_LEAN * seen.lower);
}

/* Where a lone tone would have to be, to make the shoulders of a bin lean as they do. */
struct bracket {
    struct profile seen;
    double shoulder;  /* in bins */
    double side;      /* its sign is that of the offset */
    double low, high; /* bins from the maximum */
};

static struct bracket bracket_of(const struct terrain *terrain, ptrdiff_t bin)
{
    ptrdiff_t shoulder = shoulder_bins(terrain);
    double left = terrain_height(terrain, bin - shoulder), right = terrain_height(terrain, bin + shoulder);
    struct profile seen = {fmin(left, right), terrain_height(terrain, bin), fmax(left, right)};
    return (struct bracket){seen, (double)shoulder, right - left, .low = 0, .high = max_offset(terrain)};
}

static void bisect(const struct terrain *terrain, struct bracket *bracket)
{
    double offset = (bracket->low + bracket->high) / 2;
    struct profile lobe = {lobe_height(terrain, bracket->shoulder + offset), lobe_height(terrain, offset),
                           lobe_height(terrain, bracket->shoulder - offset)};
    if (leans_less(lobe, bracket->seen))
        bracket->low = offset;
    else
        bracket->high = offset;
}

static double fit_offset(const struct terrain *terrain, ptrdiff_t bin)
{
    struct bracket bracket = bracket_of(terrain, bin);
    while (bracket.high - bracket.low > 0.25 / OFFSET_STEPS)
        bisect(terrain, &bracket);
    return copysign(round(bracket.low * OFFSET_STEPS) / OFFSET_STEPS, bracket.side);
}

/* Whether a maximum this many bins from DC, or from Nyquist, is where a ramp or a constant would put one. */
static bool is_on_crest(const struct terrain *terrain, double bins)
{
    double distance = fabs(bins) * terrain->step;
    return distance < terrain->lobes.lobe_width &&
           distance <= terrain->lobes.ramp_crest + fmax(terrain->step / 2, CREST_MARGIN);
}

/* Nyquist itself is a tone with no twin, and has the shape of one lobe. Anything else this near has two lobes that
 * overlap, from which the highest bin is all that can be told. */
static struct tone fit_near_nyquist(const struct terrain *terrain, ptrdiff_t bin)
{
    double nyquist = (double)terrain->axis.nfft / 2;
    double height = terrain_height(terrain, bin);
    double top = height / lobe_height(terrain, nyquist - (double)bin);
    ptrdiff_t shoulder = bin - shoulder_bins(terrain);
    double misfit = terrain_height(terrain, shoulder) - top * lobe_height(terrain, nyquist - (double)shoulder);
    if (nyquist - (double)bin <= max_offset(terrain) && fabs(misfit) <= NYQUIST_TOLERANCE * top)
        return (struct tone){TONE_NEAR_NYQUIST, nyquist, top};
    return (struct tone){TONE_NEAR_NYQUIST, (double)bin, height};
}

static bool is_near_nyquist(const struct terrain *terrain, ptrdiff_t bin)
{
    return !terrain->axis.two_sided && is_on_crest(terrain, (double)terrain->axis.nfft / 2 - (double)bin);
}

bool tone_may_reach(const struct terrain *terrain, ptrdiff_t bin, double height)
{
    if (terrain_height(terrain, bin) >= height || is_on_crest(terrain, (double)bin) || is_near_nyquist(terrain, bin))
        return true;
    struct bracket bracket = bracket_of(terrain, bin);
    for (int step = 0; step < ROUGH_BISECTIONS; step++) {
        bisect(terrain, &bracket);
        /* A flat top ripples, so it may be lower somewhere before the bracket's end. */
        if (bracket.seen.middle < ROUGH_MARGIN * height * fmin(lobe_height(terrain, bracket.high), 1))
            return false;
    }
    return true;
}

struct tone tone_fit(const struct terrain *terrain, ptrdiff_t bin)
{
    double height = terrain_height(terrain, bin);
    if (is_on_crest(terrain, (double)bin))
        return (struct tone){TONE_NEAR_DC, (double)bin, height};
    if (is_near_nyquist(terrain, bin))
        return fit_near_nyquist(terrain, bin);
    double offset = fit_offset(terrain, bin);
    return (struct tone){TONE_CLEAR, (double)bin + offset,
                         offset == 0 ? height : height / lobe_height(terrain, offset)};
}
