#include "core/fft/factoring.h"

#include "core/base/common.h"

#include <math.h>

/* Costs are per vector, in units of one radix-2 level of butterflies. */
#define PASS_COST 1.5      /* loads, twiddling and stores */
#define TRANSPOSE_COST 1.0 /* the leaf's extra work */
#define TWIDDLE_COST 0.1   /* loading a row's twiddles, which all its vectors share */
#define CROWDING_COST 2.0  /* for a leaf whose legs all fall in one cache set, and outnumber its ways */

#define CACHE_WAYS 8
#define CACHE_WAY_DOUBLES 512

#define MAX_CLOSING_RADIX 10 /* after other stages; the output has no padding to keep more legs apart in the cache */

static bool has_only_small_factors(size_t n)
{
    static const size_t primes[] = {2, 3, 5, 7};
    for (size_t i = 0; i < COUNT_OF(primes); i++)
        while (n % primes[i] == 0)
            n /= primes[i];
    return n == 1;
}

/* Factors `rest` into the stages from `index` on, as evenly as can be. The largest radix goes first, as the opening
 * stage has no twiddles to hold in registers. */
static bool fill_stages(struct factoring *factoring, size_t index, size_t rest, size_t largest)
{
    if (index == factoring->stage_count)
        return rest == 1 && (index == 1 || largest <= MAX_CLOSING_RADIX);
    for (size_t radix = 2; radix <= largest; radix++) {
        factoring->stage_radices[index] = radix;
        if (factoring->kernels->stages[radix][STAGE_MIDDLE] && rest % radix == 0 &&
            pow((double)radix, (double)(factoring->stage_count - index)) >= (double)rest &&
            fill_stages(factoring, index + 1, rest / radix, radix))
            return true;
    }
    return false;
}

static void split_into_fewest_stages(struct factoring *factoring)
{
    do
        factoring->stage_count++;
    while (!fill_stages(factoring, 0, factoring->n / factoring->leaf_radix, MAX_RADIX));
}

/* Lanes that only repeat others' work cost as much as useful ones. */
static double cost_of(const struct factoring *factoring)
{
    size_t lanes = factoring->kernels->lanes, radix = factoring->leaf_radix, columns = factoring->n / radix;
    size_t row_vectors = round_up(radix, lanes) / lanes;
    double leaf = PASS_COST + TRANSPOSE_COST + log2((double)radix);
    if (radix > CACHE_WAYS && columns % CACHE_WAY_DOUBLES == 0)
        leaf += CROWDING_COST;
    double stages = PASS_COST * (double)factoring->stage_count + log2((double)columns);
    stages += TWIDDLE_COST * (double)(factoring->stage_count - 1) / (double)row_vectors;
    return (double)row_vectors * ((double)round_up(columns, lanes) * leaf + (double)columns * stages);
}

/* Replaces `best` if `kernels` offer a factoring that costs less than `best_cost`. Returns the lower cost. */
static double improve(struct factoring *best, double best_cost, size_t n, const struct kernels *kernels)
{
    for (size_t radix = 2; radix <= MAX_RADIX; radix++) {
        if (!kernels->leaves[radix][LEAF_PLANES] || n % radix != 0 || n / radix < kernels->lanes)
            continue;
        struct factoring factoring = {.n = n, .kernels = kernels, .leaf_radix = radix};
        split_into_fewest_stages(&factoring);
        double cost = cost_of(&factoring);
        if (cost < best_cost) {
            *best = factoring;
            best_cost = cost;
        }
    }
    return best_cost;
}

bool factoring_choose(struct factoring *factoring, size_t n, enum cpu_level level)
{
    if (!has_only_small_factors(n))
        return false;
    double cost = INFINITY;
    for (; level != CPU_PLAIN; level--)
        if (cpu_supports(level))
            cost = improve(factoring, cost, n, kernels_for(level));
    return cost < INFINITY;
}
