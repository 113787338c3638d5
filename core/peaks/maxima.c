#include "core/peaks/maxima.h"

#include "core/base/common.h"

#include <math.h>
#include <string.h>

#define BLOCK_BINS SIGNIFICANCE_BLOCK
_Static_assert(BLOCK_BINS == LOOPS_MARKED, "a block is marked in one call");

struct maxima_entry {
    double power;
    uint32_t index; /* a block's is that of its first bin */
    bool is_block;
};

static size_t block_length(const struct maxima *maxima, size_t first)
{
    return min_size(BLOCK_BINS, maxima->query.powers.count - first);
}

static double floor_of_block(const struct maxima_query *query, size_t first)
{
    const struct powers *powers = &query->powers;
    double start = (double)first - (double)powers->dc_index;
    double nearest_bin = fmin(fmax(0, start), start + BLOCK_BINS);
    if (fabs(nearest_bin) * powers->step <= query->screened_from_cycles)
        return powers->least_noise;
    return fmax(powers->least_noise, significance_least_power(powers, first, query->false_alarm));
}

/* A bit for each of the block's maxima. */
static uint64_t mark_block(const struct maxima *maxima, size_t first)
{
    const struct maxima_query *query = &maxima->query;
    const double *power = query->powers.values, *block = power + first;
    size_t bins = query->powers.count, length = block_length(maxima, first);
    double with_neighbours[1 + BLOCK_BINS + 1];
    if (first == 0 || first + length == bins) {
        double before_first = query->wraps_around ? power[bins - 1] : 0,
               after_last = query->wraps_around ? power[0] : 0;
        memset(with_neighbours, 0, sizeof with_neighbours);
        with_neighbours[0] = first > 0 ? block[-1] : before_first;
        with_neighbours[1 + length] = first + length < bins ? block[length] : after_last;
        block = memcpy(with_neighbours + 1, block, length * sizeof *block);
    }
    return query->powers.loops->mark_maxima(block, floor_of_block(query, first)) & UINT64_MAX >> (BLOCK_BINS - length);
}

/* Clears the lowest bit, and returns its bin. */
static uint32_t take_mark(uint64_t *marks, size_t first)
{
    uint32_t index = (uint32_t)first + (uint32_t)__builtin_ctzll(*marks);
    *marks &= *marks - 1;
    return index;
}

static bool may_be_wanted(const struct maxima *maxima, struct maxima_entry entry)
{
    struct index_range wanted = maxima->query.wanted;
    size_t end = entry.index + (entry.is_block ? BLOCK_BINS : 1);
    return max_size(entry.index, wanted.first) < min_size(end, wanted.first + wanted.count);
}

static void sift_down(struct maxima *maxima, size_t place)
{
    struct maxima_entry *heap = maxima->heap, sinking = heap[place];
    for (size_t child; (child = 2 * place + 1) < maxima->count; place = child) {
        child += child + 1 < maxima->count && heap[child + 1].power > heap[child].power;
        if (heap[child].power <= sinking.power)
            break;
        heap[place] = heap[child];
    }
    heap[place] = sinking;
}

static void push(struct maxima *maxima, struct maxima_entry entry)
{
    size_t place = maxima->count++;
    for (; place > 0 && maxima->heap[(place - 1) / 2].power < entry.power; place = (place - 1) / 2)
        maxima->heap[place] = maxima->heap[(place - 1) / 2];
    maxima->heap[place] = entry;
    maxima->wanted_count += may_be_wanted(maxima, entry);
}

static struct maxima_entry pop(struct maxima *maxima)
{
    struct maxima_entry highest = maxima->heap[0];
    maxima->heap[0] = maxima->heap[--maxima->count];
    sift_down(maxima, 0);
    maxima->wanted_count -= may_be_wanted(maxima, highest);
    return highest;
}

bool maxima_open(struct maxima *maxima, struct arena *arena, const struct maxima_query *query)
{
    const struct loops *loops = query->powers.loops;
    size_t bins = query->powers.count;
    *maxima = (struct maxima){*query, .heap = arena_alloc(arena, bins / 2 + 2, sizeof *maxima->heap)};
    for (size_t first = 0; maxima->heap && first < bins; first += BLOCK_BINS) {
        double highest = loops->extent(query->powers.values + first, block_length(maxima, first));
        if (highest > query->powers.least_noise)
            push(maxima, (struct maxima_entry){highest, (uint32_t)first, .is_block = true});
    }
    return maxima->heap;
}

void maxima_close(struct maxima *maxima, struct arena *arena)
{
    arena_free(arena, maxima->heap);
}

bool maxima_next(struct maxima *maxima, double floor_power, size_t *index)
{
    while (maxima->wanted_count > 0 && maxima->heap[0].power > floor_power) {
        struct maxima_entry highest = pop(maxima);
        *index = highest.index;
        if (!highest.is_block)
            return true;
        for (uint64_t marks = mark_block(maxima, highest.index); marks;) {
            uint32_t found = take_mark(&marks, highest.index);
            if (maxima->query.powers.values[found] > floor_power)
                push(maxima, (struct maxima_entry){maxima->query.powers.values[found], found, .is_block = false});
        }
    }
    return false;
}

struct census {
    size_t count;
    double lowest_power;
};

static struct census take_census_of_wanted(const struct maxima *maxima, double floor_power)
{
    struct index_range wanted = maxima->query.wanted;
    struct census census = {0, INFINITY};
    size_t start = wanted.first - wanted.first % BLOCK_BINS;
    for (size_t first = start; first < wanted.first + wanted.count; first += BLOCK_BINS) {
        for (uint64_t marks = mark_block(maxima, first); marks;) {
            uint32_t found = take_mark(&marks, first);
            double power = maxima->query.powers.values[found];
            if (maxima_is_wanted(maxima, found) && power > floor_power)
                census = (struct census){census.count + 1, fmin(census.lowest_power, power)};
        }
    }
    return census;
}

double maxima_lowest_wanted_power(struct maxima *maxima)
{
    if (maxima->lowest_wanted_power == 0)
        maxima->lowest_wanted_power = take_census_of_wanted(maxima, 0).lowest_power;
    return maxima->lowest_wanted_power;
}

size_t maxima_count_wanted_above(const struct maxima *maxima, double power)
{
    return take_census_of_wanted(maxima, power).count;
}

double maxima_ceiling_power(const struct maxima *maxima)
{
    return maxima->count > 0 ? maxima->heap[0].power : 0;
}
