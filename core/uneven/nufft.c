#include "core/uneven/nufft.h"

#include "core/base/common.h"

#include <math.h>
#include <pthread.h>
#include <string.h>

#define HALF_WIDTH (KERNEL_TAPS / 2)
#define LEAD_CELLS (HALF_WIDTH - 1) /* the taps before the cell that a point is in */
#define CORRECTION_TERMS 24
#define MAX_TERMS CORRECTION_TERMS

/* The highest frequency that is used, in cycles per cell. The nearer to 1/2, the more of its alias gets in. */
static const double band_edges[] = {[NUFFT_FULL] = 0.25, [NUFFT_ROUGH] = 0.4};

/* Both are fitted once, to the bell that suits the band. */
static struct bell {
    struct spreading_kernel kernel;
    double correction[CORRECTION_TERMS]; /* 1 over its transform, in 2 * (frequency / band edge)^2 - 1 */
} bells[COUNT_OF(band_edges)];

/* The bell's transform dies away at steepness / (pi * KERNEL_TAPS), which is put just short of the first alias. */
static long double bell_at(double band_edge, long double cells)
{
    long double steepness = 0.975L * M_PIl * KERNEL_TAPS * (1 - band_edge);
    long double x = cells / (KERNEL_TAPS / 2.0L);
    return expl(steepness * (sqrtl(1 - x * x) - 1));
}

/* The trapezoidal rule is exact here, as the bell holds nothing near 4 cycles per cell. */
static long double bell_transform(double band_edge, long double frequency)
{
    const int steps_per_cell = 4;
    long double sum = bell_at(band_edge, 0);
    for (int i = 1; i < HALF_WIDTH * steps_per_cell; i++) {
        long double cells = (long double)i / steps_per_cell;
        sum += 2 * bell_at(band_edge, cells) * cosl(2 * M_PIl * frequency * cells);
    }
    return sum / steps_per_cell;
}

static long double chebyshev_node(size_t index, size_t count)
{
    return cosl(M_PIl * ((long double)index + 0.5L) / (long double)count);
}

/* Turns the values at Chebyshev's nodes into the terms of the polynomial through them (Bjorck and Pereyra). */
static void interpolate(long double *values, size_t count)
{
    long double nodes[MAX_TERMS];
    for (size_t i = 0; i < count; i++)
        nodes[i] = chebyshev_node(i, count);
    for (size_t order = 1; order < count; order++)
        for (size_t i = count - 1; i >= order; i--)
            values[i] = (values[i] - values[i - 1]) / (nodes[i] - nodes[i - order]);
    for (size_t order = count - 1; order-- > 0;)
        for (size_t i = order; i + 1 < count; i++)
            values[i] -= nodes[order] * values[i + 1];
}

static void fit_bell(struct bell *bell, double band_edge)
{
    long double values[MAX_TERMS];
    for (int tap = 0; tap < KERNEL_TAPS; tap++) {
        int cells_after = tap - LEAD_CELLS;
        for (size_t i = 0; i < KERNEL_TERMS; i++)
            values[i] = bell_at(band_edge, cells_after - (chebyshev_node(i, KERNEL_TERMS) + 1) / 2);
        interpolate(values, KERNEL_TERMS);
        for (size_t i = 0; i < KERNEL_TERMS; i++)
            bell->kernel.terms[i][tap] = (double)values[i];
    }
    for (size_t i = 0; i < CORRECTION_TERMS; i++)
        values[i] = 1 / bell_transform(band_edge, band_edge * sqrtl((chebyshev_node(i, CORRECTION_TERMS) + 1) / 2));
    interpolate(values, CORRECTION_TERMS);
    for (size_t i = 0; i < CORRECTION_TERMS; i++)
        bell->correction[i] = (double)values[i];
}

static void fit_bells(void)
{
    for (size_t i = 0; i < COUNT_OF(bells); i++)
        fit_bell(&bells[i], band_edges[i]);
}

/* A power of two times a small factor: quick to transform, and few enough lengths to be found in the cache. */
static size_t cell_count_for(size_t bin_count, enum nufft_accuracy accuracy)
{
    static const size_t sixteenths[] = {16, 18, 20, 24, 25, 28, 32};
    size_t least = max_size((size_t)ceil((double)bin_count / band_edges[accuracy]), (size_t)4 * KERNEL_TAPS);
    size_t unit = floor_power_of_two(least) / 16, i = 0;
    while (sixteenths[i] * unit < least)
        i++;
    return sixteenths[i] * unit;
}

size_t nufft_bytes(size_t bin_count, enum nufft_accuracy accuracy)
{
    const size_t arrays = 3; /* the grid, its transform, and scratch */
    return (arrays * cell_count_for(bin_count, accuracy) + bin_count) * sizeof(double);
}

bool nufft_open(struct nufft *nufft, struct arena *arena, size_t bin_count, enum nufft_accuracy accuracy,
                enum cpu_level level)
{
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, fit_bells);

    size_t cell_count = cell_count_for(bin_count, accuracy);
    const struct fft_plan *plan = fft_plan_get(arena, cell_count, FFT_REAL, level);
    if (!plan)
        return false;
    *nufft = (struct nufft){
        .bin_count = bin_count,
        .re = arena_alloc(arena, cell_count / 2 + 1, sizeof(double)),
        .im = arena_alloc(arena, cell_count / 2 + 1, sizeof(double)),
        .loops = uneven_loops_for(level),
        .kernel = &bells[accuracy].kernel,
        .plan = plan,
        .cell_count = cell_count,
        .cells = arena_alloc(arena, cell_count + KERNEL_TAPS + 1, sizeof(double)),
        .scratch = arena_alloc(arena, fft_scratch_count(plan), sizeof(double)),
        .correction = arena_alloc(arena, bin_count, sizeof(double)),
    };
    if (!nufft->re || !nufft->im || !nufft->cells || !nufft->scratch || !nufft->correction)
        return false;

    double share_per_bin = 1 / ((double)cell_count * band_edges[accuracy]);
    for (size_t k = 0; k < bin_count; k++) {
        double share = (double)k * share_per_bin;
        nufft->correction[k] = 2 * share * share - 1;
    }
    nufft->loops->polynomial(bells[accuracy].correction, CORRECTION_TERMS, nufft->correction, bin_count);
    return true;
}

void nufft_close(struct nufft *nufft, struct arena *arena)
{
    arena_free(arena, nufft->re);
    arena_free(arena, nufft->im);
    arena_free(arena, nufft->cells);
    arena_free(arena, nufft->scratch);
    arena_free(arena, nufft->correction);
}

void nufft_run(struct nufft *nufft, const double *times, const double *strengths, size_t count, double step)
{
    size_t cell_count = nufft->cell_count;
    double *circle = nufft->cells + HALF_WIDTH; /* aligned, with a margin on either side */
    struct spreading_grid grid = {circle - LEAD_CELLS, cell_count, step * (double)cell_count};
    memset(grid.cells, 0, (cell_count + KERNEL_TAPS) * sizeof *grid.cells);
    nufft->loops->spread(nufft->kernel, times, strengths, count, &grid);

    /* What fell in a margin belongs at the circle's other end. */
    nufft->loops->add_scaled(grid.cells, LEAD_CELLS, 1, circle + cell_count - LEAD_CELLS);
    nufft->loops->add_scaled(circle + cell_count, HALF_WIDTH, 1, circle);

    fft_forward_real(nufft->plan, circle, nufft->re, nufft->im, nufft->scratch);
    nufft->loops->multiply(nufft->re, nufft->correction, nufft->bin_count, nufft->re);
    nufft->loops->multiply(nufft->im, nufft->correction, nufft->bin_count, nufft->im);
}
