#include "core/analysis/leakage.h"

#include "core/common.h"

#include <math.h>

#define MAX_LEVELS 64
#define CELLS_PER_LEVEL 3 /* the bin's own, and one on each side */
#define FIRST_CAPACITY 16

/* A maximum is a tone if it is this much above the ceiling on leakage, or this much above its own flanks. */
#define CEILING_MARGIN 1.5
#define FLANK_MARGIN 2.5

/* In cycles per segment. */
#define POSITION_ERROR 0.1
#define SMOOTH_FLANK_WIDTH 1.0
#define BEATING_FLANK_WIDTH 3.0

struct neighbours {
    const struct tone *tones[MAX_LEVELS * CELLS_PER_LEVEL];
    size_t count;
};

static size_t parent_count(size_t cell_count)
{
    return cell_count > 1 ? (cell_count + 1) / 2 : 0;
}

bool leakage_open(struct leakage *leakage, struct arena *arena, const struct terrain *terrain)
{
    size_t leaf_count = (size_t)((double)axis_bin_count(&terrain->axis) * terrain->step) + 1;
    *leakage = (struct leakage){.terrain = terrain, .arena = arena, .leaf_count = leaf_count};
    leakage->cells = arena_alloc_zeroed(arena, 2 * leaf_count + MAX_LEVELS, sizeof *leakage->cells);
    return leakage->cells != NULL;
}

void leakage_close(struct leakage *leakage)
{
    arena_free(leakage->arena, leakage->cells);
    arena_free(leakage->arena, leakage->tones);
}

static size_t leaf_at(const struct leakage *leakage, double bin)
{
    double place = (bin + (double)axis_dc_bin(&leakage->terrain->axis)) * leakage->terrain->step;
    return place > 0 ? min_size((size_t)place, leakage->leaf_count - 1) : 0;
}

bool leakage_add(struct leakage *leakage, struct tone tone)
{
    if (leakage->tone_count == leakage->tone_capacity) {
        size_t capacity = max_size(2 * leakage->tone_capacity, FIRST_CAPACITY);
        struct tone *tones = arena_grow(leakage->arena, leakage->tones, capacity, sizeof *tones);
        if (!tones)
            return false;
        leakage->tones = tones;
        leakage->tone_capacity = capacity;
    }
    leakage->tones[leakage->tone_count++] = tone;

    uint32_t *level = leakage->cells;
    size_t cell = leaf_at(leakage, tone.bin);
    for (size_t count = leakage->leaf_count; count > 0 && !level[cell]; count = parent_count(count)) {
        level[cell] = (uint32_t)leakage->tone_count;
        level += count;
        cell /= 2;
    }
    return true;
}

static void include(struct neighbours *neighbours, const struct tone *tone)
{
    for (size_t i = neighbours->count; i-- > 0;)
        if (neighbours->tones[i] == tone)
            return;
    neighbours->tones[neighbours->count++] = tone;
}

static void find_neighbours(const struct leakage *leakage, ptrdiff_t bin, struct neighbours *neighbours)
{
    neighbours->count = 0;
    const uint32_t *level = leakage->cells;
    size_t cell = leaf_at(leakage, (double)bin);
    for (size_t count = leakage->leaf_count; count > 0; count = parent_count(count)) {
        size_t around[CELLS_PER_LEVEL] = {cell, (cell ? cell : count) - 1, cell + 1 < count ? cell + 1 : 0};
        for (size_t i = 0; i < CELLS_PER_LEVEL; i++)
            if (level[around[i]])
                include(neighbours, &leakage->tones[level[around[i]] - 1]);
        level += count;
        cell /= 2;
    }
}

/* In cycles per segment, and on the short side. */
static double distance(const struct terrain *terrain, double from_bin, double to_bin)
{
    double exact = response_wrap(&terrain->response, (to_bin - from_bin) * terrain->step);
    return exact > POSITION_ERROR ? exact - POSITION_ERROR : 0;
}

/* Near DC or Nyquist, the same maximum may be the crest of a ramp, whose side lobes are higher than a tone's. */
static double leak_from_end(const struct terrain *terrain, const struct tone *tone, double bin)
{
    const struct response *response = &terrain->response;
    double away = distance(terrain, tone->kind == TONE_NEAR_DC ? 0 : (double)terrain->axis.nfft / 2, bin);
    return response_ceiling(response, away) +
           response_ramp_ceiling(response, away) / response_ramp_ceiling(response, 0);
}

/* A part of a cycle gives a tone a mean and a slope, of up to 1 and 3 times 1 / (length sin(pi f / length)).
 * Detrending takes them away, which puts a constant and a ramp into the spectrum. */
static double leak_from_detrending(const struct terrain *terrain, const struct tone *tone, double bin)
{
    if (terrain->detrend == DETREND_NONE || tone->kind == TONE_NEAR_DC)
        return 0;
    const struct response *response = &terrain->response;
    double cycles = fabs(tone->bin) * terrain->step;
    double mean = response->length / (M_PI * cycles * (response->length - cycles)); /* the sine as a parabola */
    double away = distance(terrain, 0, bin);
    double leak = response_ceiling(response, away);
    if (terrain->detrend == DETREND_LINEAR)
        leak += 3 * response_ramp_ceiling(response, away);
    return (terrain->axis.two_sided ? 1 : 2) * mean * leak;
}

static double ceiling_at(const struct terrain *terrain, const struct neighbours *neighbours, double bin)
{
    double ceiling = 0;
    for (size_t i = 0; i < neighbours->count; i++) {
        const struct tone *tone = neighbours->tones[i];
        double leak = leak_from_detrending(terrain, tone, bin);
        if (tone->kind != TONE_CLEAR) {
            leak += leak_from_end(terrain, tone, bin);
        } else {
            leak += response_ceiling(&terrain->response, distance(terrain, tone->bin, bin));
            if (!terrain->axis.two_sided)
                leak += response_ceiling(&terrain->response, distance(terrain, -tone->bin, bin));
        }
        ceiling += tone->height * leak;
    }
    return ceiling;
}

static bool is_in_main_lobe(const struct terrain *terrain, const struct neighbours *neighbours, double bin)
{
    for (size_t i = 0; i < neighbours->count; i++) {
        double top = neighbours->tones[i]->bin;
        if (distance(terrain, top, bin) + POSITION_ERROR < terrain->response.lobe_width)
            return true;
    }
    return false;
}

/* The bins may fall on the nulls between side lobes, as they do for a whole number of cycles, and leakage is then far
 * below its ceiling. But it fills about the same share of the ceiling from one bin to the next, so a maximum with a
 * much larger `share` than both its flanks is something else. */
static bool stands_alone(const struct terrain *terrain, const struct neighbours *neighbours, ptrdiff_t bin,
                         double share)
{
    if (is_in_main_lobe(terrain, neighbours, (double)bin))
        return false;
    double foot = terrain->response.lobe_width / terrain->step + 0.5;
    double width = terrain->response.has_even_lobes ? SMOOTH_FLANK_WIDTH : BEATING_FLANK_WIDTH;
    ptrdiff_t nearest = (ptrdiff_t)ceil(foot);
    ptrdiff_t farthest = nearest + (ptrdiff_t)ceil(width / terrain->step);
    bool has_flank = false;
    for (ptrdiff_t away = nearest; away <= farthest; away++) {
        for (ptrdiff_t flank = bin - away; flank <= bin + away; flank += 2 * away) {
            if (is_in_main_lobe(terrain, neighbours, (double)flank))
                continue;
            if (FLANK_MARGIN * terrain_height(terrain, flank) >= share * ceiling_at(terrain, neighbours, (double)flank))
                return false;
            has_flank = true;
        }
    }
    return has_flank;
}

bool leakage_explains(const struct leakage *leakage, ptrdiff_t bin)
{
    const struct terrain *terrain = leakage->terrain;
    struct neighbours neighbours;
    find_neighbours(leakage, bin, &neighbours);
    double height = terrain_height(terrain, bin);
    double ceiling = ceiling_at(terrain, &neighbours, (double)bin);
    return height <= CEILING_MARGIN * ceiling && !stands_alone(terrain, &neighbours, bin, height / ceiling);
}
