#include "core/fft/shape.h"

#include "core/common.h"

#include <math.h>

/* Costs are per vector, in units of one radix-2 level of butterflies. */
#define PASS_COST 1.5      /* loads, twiddles and stores */
#define TRANSPOSE_COST 1.0 /* the leaf's extra work */
#define SPILL_COST 0.5     /* for a leaf whose values far outnumber the registers */

static void take_stage(struct shape *shape, size_t *rest, size_t radix)
{
    shape->stage_radices[shape->stage_count++] = radix;
    *rest /= radix;
}

/* Large radices make for few passes. They go first, as the opening stage has no twiddles to hold in registers. */
static bool split_into_stages(struct shape *shape)
{
    static const size_t radices[] = {9, 7, 8, 5, 4, 3, 2};
    size_t rest = shape->n / shape->leaf_radix;

    /* A factor 2 that radix 8 would leave over is not worth a pass of its own. */
    if (__builtin_ctzll(rest) % 3 == 1) {
        size_t without_nines = rest;
        while (without_nines % 9 == 0)
            without_nines /= 9;
        size_t merged = without_nines % 3 == 0 ? 6 : rest % 5 == 0 ? 10 : rest % 16 == 0 ? 16 : 0;
        if (merged)
            take_stage(shape, &rest, merged);
    }
    for (size_t i = 0; i < COUNT_OF(radices); i++)
        while (rest % radices[i] == 0)
            take_stage(shape, &rest, radices[i]);
    return rest == 1;
}

/* Lanes that only repeat others' work cost as much as useful ones. */
static double cost_of(const struct shape *shape)
{
    size_t lanes = shape->kernels->lanes, radix = shape->leaf_radix, columns = shape->n / radix;
    size_t row_vectors = round_up(radix, lanes) / lanes;
    double leaf = PASS_COST + TRANSPOSE_COST + log2((double)radix);
    if (2 * radix > shape->kernels->registers)
        leaf += SPILL_COST;
    double stages = PASS_COST * (double)shape->stage_count + log2((double)columns);
    return (double)row_vectors * ((double)round_up(columns, lanes) * leaf + (double)columns * stages);
}

/* Replaces `best` if `kernels` offer a shape that costs less than `best_cost`. Returns the lower cost. */
static double improve(struct shape *best, double best_cost, size_t n, const struct kernels *kernels)
{
    for (size_t radix = 2; radix <= MAX_RADIX; radix++) {
        struct shape shape = {.n = n, .kernels = kernels, .leaf_radix = radix};
        bool fits = kernels->leaves[radix][LEAF_PLANES] && n % radix == 0 && n / radix >= kernels->lanes;
        double cost = fits && split_into_stages(&shape) ? cost_of(&shape) : INFINITY;
        if (cost < best_cost) {
            *best = shape;
            best_cost = cost;
        }
    }
    return best_cost;
}

bool shape_choose(struct shape *shape, size_t n, enum cpu_level level)
{
    double cost = INFINITY;
    for (; level != CPU_PLAIN; level--)
        if (kernels_for(level))
            cost = improve(shape, cost, n, kernels_for(level));
    return cost < INFINITY;
}
