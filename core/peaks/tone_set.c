#include "core/peaks/tone_set.h"

#include "core/base/common.h"

#define LEAF_WIDTH 4.0 /* cycles per segment: room for no more tones than a cell remembers */
#define FIRST_CAPACITY 16

/* Indices of entries plus 1, or all 0. */
struct tone_cell {
    uint32_t strongest, lowest, highest;
};

static size_t parent_count(size_t cell_count)
{
    return cell_count > 1 ? (cell_count + 1) / 2 : 0;
}

static size_t leaf_at(const struct tone_set *set, double bin)
{
    double place = (bin + (double)axis_dc_bin(&set->terrain->axis)) * set->terrain->step / LEAF_WIDTH;
    return place > 0 ? min_size((size_t)place, set->leaf_count - 1) : 0;
}

void tone_set_open(struct tone_set *set, struct arena *arena, const struct terrain *terrain)
{
    size_t leaf_count = (size_t)((double)axis_bin_count(&terrain->axis) * terrain->step / LEAF_WIDTH) + 1;
    *set = (struct tone_set){.terrain = terrain, .arena = arena, .leaf_count = leaf_count};
}

void tone_set_close(struct tone_set *set)
{
    arena_free(set->arena, set->cells);
    arena_free(set->arena, set->entries);
}

static void enter_in_cells(struct tone_set *set, uint32_t number)
{
    struct tone tone = set->entries[number - 1].tone;
    struct tone_cell *level = set->cells;
    size_t place = leaf_at(set, tone.bin);
    for (size_t count = set->leaf_count; count > 0; count = parent_count(count)) {
        struct tone_cell *cell = &level[place];
        if (!cell->strongest)
            *cell = (struct tone_cell){number, number, number};
        else if (tone.bin < set->entries[cell->lowest - 1].tone.bin)
            cell->lowest = number;
        else if (tone.bin > set->entries[cell->highest - 1].tone.bin)
            cell->highest = number;
        else
            break;
        level += count;
        place /= 2;
    }
}

bool tone_set_add(struct tone_set *set, struct tone tone)
{
    if (set->count == set->capacity) {
        size_t capacity = max_size(2 * set->capacity, FIRST_CAPACITY);
        struct tone_entry *entries = arena_grow(set->arena, set->entries, capacity, sizeof *entries);
        if (!entries)
            return false;
        set->entries = entries;
        set->capacity = capacity;
    }
    set->entries[set->count++] = (struct tone_entry){.tone = tone};

    if (set->count <= TONE_SET_ALWAYS_HEARD)
        return true;

    /* Most searches end before they need the cells, which take long to clear. */
    size_t entered_count = set->cells ? set->count - 1 : 0;
    if (!set->cells)
        set->cells = arena_alloc_zeroed(set->arena, 2 * set->leaf_count + TONE_SET_MAX_LEVELS, sizeof *set->cells);
    while (set->cells && entered_count < set->count)
        enter_in_cells(set, (uint32_t)++entered_count);
    return set->cells != NULL;
}

static void hear(struct tone_set *set, size_t number, struct neighbours *neighbours)
{
    if (number == 0 || set->entries[number - 1].last_query == set->query_count)
        return;
    set->entries[number - 1].last_query = set->query_count;
    neighbours->tones[neighbours->count++] = &set->entries[number - 1].tone;
}

static void hear_cell(struct tone_set *set, const struct tone_cell *cell, struct neighbours *neighbours)
{
    hear(set, cell->strongest, neighbours);
    hear(set, cell->lowest, neighbours);
    hear(set, cell->highest, neighbours);
}

void tone_set_neighbours(struct tone_set *set, ptrdiff_t bin, struct neighbours *neighbours)
{
    neighbours->count = 0;
    set->query_count++;
    for (size_t number = 1; number <= min_size(set->count, TONE_SET_ALWAYS_HEARD); number++)
        hear(set, number, neighbours);
    if (set->count <= TONE_SET_ALWAYS_HEARD)
        return;

    const struct tone_cell *level = set->cells;
    size_t place = leaf_at(set, (double)bin);
    for (size_t count = set->leaf_count; count > 0; count = parent_count(count)) {
        hear_cell(set, &level[place], neighbours);
        hear_cell(set, &level[(place ? place : count) - 1], neighbours);
        hear_cell(set, &level[place + 1 < count ? place + 1 : 0], neighbours);
        level += count;
        place /= 2;
    }
}
