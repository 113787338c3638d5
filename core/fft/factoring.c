#include "core/fft/factoring.h"

#include "core/base/common.h"

#include <math.h>

/* Costs are per vector, in units of one radix-2 level of butterflies. They were fitted to timings on Zen 5. */
#define PASS_COST 1.5            /* loads, twiddling and stores */
#define TRANSPOSE_COST 1.0       /* the leaf's extra work */
#define TWIDDLE_COST 0.1         /* loading a row's twiddles, which all its vectors share */
#define CROWDING_COST 2.0        /* for a leaf whose legs all fall in one cache set, and outnumber its ways */
#define SPILL_COST 0.2           /* for each leg of a leaf beyond those that fit in the registers */
#define STREAMING_COST 3.0       /* for a leaf with more legs than ways, once its input must stream into the cache */
#define NINE_COST 1.0            /* a stage of 9 must rotate four values between its two layers */
#define PRIME_SPILL_COST 1.0     /* for a stage of 11 or 13 with the 16 registers of four lanes or fewer */
#define PRIME_LEG_COST 0.42      /* a prime's butterfly joins every leg to every other */
#define ANY_PRIME_COST 2.0       /* its kernel keeps the legs in memory */
#define BLUESTEIN_LEVEL_COST 8.0 /* four padded transforms with their passes, for each doubling of the length */
#define BLUESTEIN_SWEEP_COST 15.0

#define CACHE_WAYS 8
#define CACHE_WAY_DOUBLES 512
#define MAX_CACHED_LENGTH 8192
#define REGISTER_LEGS 16

#define MAX_SMALL_PRIME 7 /* larger ones share a radix with no other factor */
#define MAX_UNROLLED_PRIME 13
#define MAX_CLOSING_RADIX 10 /* after other stages; the output has no padding to keep more legs apart in the cache */

/* If that is above MAX_PRIME_RADIX, only some number that is too. */
static size_t largest_prime_factor(size_t n)
{
    size_t factor = 2;
    while (factor * factor <= n && factor <= MAX_PRIME_RADIX) {
        if (n % factor == 0)
            n /= factor;
        else
            factor++;
    }
    return n;
}

size_t factoring_kernel_index(size_t radix)
{
    return radix > MAX_UNROLLED_PRIME && largest_prime_factor(radix) == radix ? ANY_PRIME : radix;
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
    size_t rest = factoring->n / factoring->leaf_radix;
    for (size_t prime; (prime = largest_prime_factor(rest)) > MAX_SMALL_PRIME; rest /= prime)
        factoring->stage_radices[factoring->stage_count++] = prime;
    size_t first_small = factoring->stage_count;
    while (rest > 1 && !fill_stages(factoring, first_small, rest, MAX_RADIX))
        factoring->stage_count++;
}

static double butterfly_cost(size_t radix)
{
    if (radix <= MAX_SMALL_PRIME || largest_prime_factor(radix) != radix)
        return log2((double)radix);
    return PRIME_LEG_COST * (double)radix + (radix > MAX_UNROLLED_PRIME ? ANY_PRIME_COST : 0);
}

/* Lanes that only repeat others' work cost as much as useful ones. */
static double cost_of(const struct factoring *factoring)
{
    size_t lanes = factoring->kernels->lanes, radix = factoring->leaf_radix, columns = factoring->n / radix;
    size_t row_vectors = round_up(radix, lanes) / lanes;
    double leaf = PASS_COST + TRANSPOSE_COST + butterfly_cost(radix);
    if (radix > CACHE_WAYS && columns % CACHE_WAY_DOUBLES == 0)
        leaf += CROWDING_COST;
    if (radix > CACHE_WAYS && factoring->n > MAX_CACHED_LENGTH)
        leaf += STREAMING_COST;
    if (radix > REGISTER_LEGS && factoring_kernel_index(radix) != ANY_PRIME)
        leaf += SPILL_COST * (double)(radix - REGISTER_LEGS);

    size_t small_factors = columns;
    double stages = PASS_COST * (double)factoring->stage_count;
    for (size_t i = 0; i < factoring->stage_count; i++) {
        stages += factoring->stage_radices[i] == 9 ? NINE_COST : 0;
        if (largest_prime_factor(factoring->stage_radices[i]) > MAX_SMALL_PRIME) {
            stages += butterfly_cost(factoring->stage_radices[i]);
            stages += lanes <= 4 && factoring->stage_radices[i] <= MAX_UNROLLED_PRIME ? PRIME_SPILL_COST : 0;
            small_factors /= factoring->stage_radices[i];
        }
    }
    stages += log2((double)small_factors) + TWIDDLE_COST * (double)(factoring->stage_count - 1) / (double)row_vectors;
    return (double)row_vectors * ((double)round_up(columns, lanes) * leaf + (double)columns * stages);
}

static double bluestein_cost(size_t n, size_t lanes)
{
    size_t vectors = n / lanes + 4; /* its ten calls cost about as much as four more */
    return (double)vectors * (BLUESTEIN_LEVEL_COST * log2((double)n) + BLUESTEIN_SWEEP_COST);
}

static bool has_leaf(const struct kernels *kernels, size_t radix)
{
    size_t index = factoring_kernel_index(radix);
    return index <= MAX_RADIX && kernels->leaves[index][LEAF_PLANES];
}

/* Replaces `best` if `kernels` offer a factoring that costs less than `best_cost`. Returns the lower cost. */
static double improve(struct factoring *best, double best_cost, size_t n, const struct kernels *kernels)
{
    for (size_t radix = 2; radix <= min_size(n / 2, MAX_PRIME_RADIX); radix++) {
        if (n % radix != 0 || !has_leaf(kernels, radix))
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

static bool find_short_transform(struct factoring *factoring, size_t n, const struct kernels *kernels)
{
    for (const struct short_transform *each = kernels->shorts; each < kernels->shorts + MAX_SHORT_TRANSFORMS; each++) {
        if (each->radix * each->columns == n) {
            *factoring = (struct factoring){n, kernels, each->radix, 1, {each->columns}, each};
            return true;
        }
    }
    return false;
}

bool factoring_choose(struct factoring *factoring, size_t n, enum cpu_level level)
{
    size_t largest_prime = largest_prime_factor(n);
    if (level == CPU_PLAIN || largest_prime > MAX_PRIME_RADIX)
        return false;
    double limit = largest_prime > MAX_UNROLLED_PRIME ? bluestein_cost(n, kernels_for(level)->lanes) : INFINITY;
    double cost = limit;
    for (; level != CPU_PLAIN; level--) {
        if (!cpu_supports(level))
            continue;
        if (cost == limit && find_short_transform(factoring, n, kernels_for(level)))
            return true;
        cost = improve(factoring, cost, n, kernels_for(level));
    }
    return cost < limit;
}
