#include "core/uneven/search.h"

#include "core/base/common.h"
#include "core/base/order.h"

#include <math.h>
#include <stdlib.h>

/* Two points to a bin and a parabola place a lobe's top within a few percent. More tell a tone from its echoes better,
 * and are taken while they cost little. */
#define FEW_CYCLES 32768

/* A spectrum peaks between its bins too, so noise has about sqrt(z) chances in each bin to pass z times its mean
 * (Baluev, 2008). */
#define CHANCES_PER_CYCLE 4.0

static size_t points_per_cycle(double max_cycles)
{
    return max_cycles <= FEW_CYCLES ? 4 : 2;
}

static size_t last_point(double max_cycles)
{
    return (size_t)ceil(max_cycles * (double)points_per_cycle(max_cycles)) + 1;
}

size_t search_bytes(size_t sample_count, bool is_complex, double max_cycles)
{
    size_t points = last_point(max_cycles) + 1;
    return nufft_bytes(points, NUFFT_ROUGH) + (sample_count + 2 * points * (1 + is_complex)) * sizeof(double);
}

/* How many times more often two samples share one of `cells` equal stretches than if they were spread evenly. */
static double clumping_in(const struct residual *residual, double cells)
{
    double whole = 0, own_squares = 0, cell_squares = 0, cell_weight = 0, cell_end = -1;
    for (size_t i = 0; i < residual->count; i++) {
        if (residual->time[i] >= cell_end) {
            cell_squares += cell_weight * cell_weight;
            cell_weight = 0;
            cell_end = (floor((residual->time[i] + 0.5) * cells) + 1) / cells - 0.5;
        }
        double weight = residual->root_weight[i] * residual->root_weight[i];
        cell_weight += weight;
        whole += weight;
        own_squares += weight * weight;
    }
    cell_squares += cell_weight * cell_weight;
    return fmax(1, cells * (cell_squares - own_squares) / (whole * whole - own_squares));
}

/* Samples that fill a tenth of their span give noise whose bins are alike for ten at a time. Neighbours that are
 * further apart reach further, where finer clumps matter too. */
static double cycles_between_neighbours(const struct residual *residual)
{
    double cycles = 1;
    for (;;) {
        double wider = clumping_in(residual, SEARCH_MAX_NEIGHBOURS * cycles);
        if (!(wider > 1.5 * cycles) || wider > 1e9)
            return fmax(wider, cycles);
        cycles = wider;
    }
}

static size_t middle_rank(size_t count)
{
    return (count + 1) / 2;
}

/* The mean of the middle one of `count` powers of noise, over the mean of each. */
static double middle_bias(size_t count)
{
    double bias = 0;
    for (size_t i = 0; i < middle_rank(count); i++)
        bias += 1 / (double)(count - i);
    return bias;
}

/* The chance that a power of noise is over `ratio` times the middle one of `count` others. */
static double chance_above(double ratio, size_t count)
{
    double chance = 1;
    for (size_t i = 0; i < middle_rank(count); i++)
        chance *= (double)(count - i) / ((double)(count - i) + ratio);
    return chance;
}

static double clear_ratio_for(double chance, size_t count)
{
    double low = 1e-3, high = 1e30;
    for (int i = 0; i < 40; i++)
        *(chance_above(sqrt(low * high), count) > chance ? &low : &high) = sqrt(low * high);
    return high * middle_bias(count);
}

bool search_open(struct search *search, struct arena *arena, const struct residual *residual, double max_cycles,
                 double false_alarm, enum cpu_level level)
{
    size_t last = last_point(max_cycles), zero = residual->part_count == 2 ? last : 0;
    *search = (struct search){
        .points_per_cycle = points_per_cycle(max_cycles),
        .point_count = zero + last + 1,
        .zero_point = zero,
        .strengths = arena_alloc(arena, residual->count, sizeof(double)),
    };
    double stride = cycles_between_neighbours(residual) * (double)search->points_per_cycle;
    search->neighbour_stride = (size_t)fmin(round(stride), (double)search->point_count);

    /* However many bins there are, the samples fix only so many independent ones. */
    size_t independent = residual->part_count * (residual->count - 2) / 2;
    size_t places = min_size((search->point_count - 1) / search->neighbour_stride, independent);
    search->neighbour_count = places > 1 ? min_size(places - 1, SEARCH_MAX_NEIGHBOURS) : 0;
    double chances = CHANCES_PER_CYCLE * (double)search->point_count / (double)search->points_per_cycle;
    search->clear_ratio =
        search->neighbour_count ? clear_ratio_for(false_alarm / chances, search->neighbour_count) : INFINITY;
    return search->strengths && nufft_open(&search->nufft, arena, last + 1, NUFFT_ROUGH, level);
}

void search_close(struct search *search, struct arena *arena)
{
    nufft_close(&search->nufft, arena);
    arena_free(arena, search->strengths);
}

static void transform_part(struct search *search, const struct residual *residual, const struct whitener *whitener,
                           size_t part)
{
    residual_whiten(residual, whitener, part, search->strengths);
    residual->loops->multiply(search->strengths, residual->root_weight, residual->count, search->strengths);
    nufft_run(&search->nufft, residual->time, search->strengths, residual->count, 1 / (double)search->points_per_cycle);
}

static inline double squared(double re, double im)
{
    return re * re + im * im;
}

void search_transform(struct search *search, const struct residual *residual, const struct whitener *whitener,
                      double *power)
{
    const double *re = search->nufft.re, *im = search->nufft.im;
    size_t count = search->nufft.bin_count, zero = search->zero_point;
    double share = 1 / (double)residual->count;
    transform_part(search, residual, whitener, 0);
    if (residual->part_count == 1) {
        for (size_t k = 0; k < count; k++)
            power[k] = squared(re[k], im[k]) * share;
        return;
    }
    /* The real part's transform waits in the two points that it is for. At 0 Hz it is real. */
    for (size_t k = 0; k < count; k++) {
        power[zero - k] = im[k];
        power[zero + k] = re[k];
    }
    transform_part(search, residual, whitener, 1);
    power[zero] = squared(power[zero], re[0]) * share;
    for (size_t k = 1; k < count; k++) {
        double first_re = power[zero + k], first_im = power[zero - k];
        power[zero + k] = squared(first_re - im[k], first_im + re[k]) * share;
        power[zero - k] = squared(first_re + im[k], re[k] - first_im) * share;
    }
}

static int highest_first(const void *a, const void *b)
{
    const struct search_maximum *first = a, *second = b;
    if (first->power != second->power)
        return first->power < second->power ? 1 : -1;
    return (first->cycles > second->cycles) - (first->cycles < second->cycles);
}

/* The top of the parabola through the roots of three powers. */
static struct search_maximum top_at(const struct search *search, const double *power, size_t point)
{
    double before = sqrt(power[point - 1]), at = sqrt(power[point]), after = sqrt(power[point + 1]);
    double bend = 2 * at - before - after, offset = bend > 0 ? (after - before) / (2 * bend) : 0;
    double top = at + (after - before) * offset / 4;
    return (struct search_maximum){
        ((double)point - (double)search->zero_point + offset) / (double)search->points_per_cycle, top * top};
}

/* `heap` has its lowest first, but for the one at its head, which sinks to its place. */
static void sink(struct search_maximum *heap, size_t count)
{
    struct search_maximum sinking = heap[0];
    size_t place = 0;
    for (size_t child; (child = 2 * place + 1) < count; place = child) {
        child += child + 1 < count && heap[child + 1].power < heap[child].power;
        if (heap[child].power >= sinking.power)
            break;
        heap[place] = heap[child];
    }
    heap[place] = sinking;
}

static size_t point_below(const struct search *search, double cycles)
{
    double point = cycles * (double)search->points_per_cycle + (double)search->zero_point;
    return (size_t)fmax(0, fmin(point, (double)search->point_count - 2));
}

size_t search_maxima(const struct search *search, const double *power, double min_cycles, double max_cycles,
                     struct search_maximum *maxima, size_t room)
{
    const double most_rise = 1.6; /* of the parabola's top over its highest point */
    for (size_t i = 0; i < room; i++)
        maxima[i] = (struct search_maximum){0, 0};
    double bar = 0;
    size_t last = point_below(search, max_cycles);
    for (size_t point = max_size(point_below(search, min_cycles), 1); point <= last; point++) {
        if (!(power[point] > bar) || power[point] <= power[point - 1] || power[point] < power[point + 1] ||
            point == search->zero_point)
            continue;
        struct search_maximum top = top_at(search, power, point);
        if (top.power > maxima[0].power) {
            maxima[0] = top;
            sink(maxima, room);
            bar = maxima[0].power / most_rise;
        }
    }
    qsort(maxima, room, sizeof *maxima, highest_first);
    size_t count = 0;
    while (count < room && maxima[count].power > 0)
        count++;
    return count;
}

double search_power_at(const struct search *search, const double *power, double cycles)
{
    size_t point = point_below(search, cycles);
    return fmax(power[point], power[point + 1]);
}

double search_noise_at(const struct search *search, const double *power, double cycles)
{
    size_t count = search->neighbour_count, stride = search->neighbour_stride;
    size_t point = point_below(search, cycles);
    if (count == 0)
        return power[point];

    /* Half on either side, or as many as there is room for. */
    size_t room_above = (search->point_count - 1 - point) / stride;
    size_t below = min_size(max_size(count / 2, count - min_size(count, room_above)), point / stride);
    double neighbours[SEARCH_MAX_NEIGHBOURS];
    for (size_t i = 0; i < count; i++)
        neighbours[i] = power[i < below ? point - (i + 1) * stride : point + (i - below + 1) * stride];
    return order_select(neighbours, count, middle_rank(count) - 1) / middle_bias(count);
}
