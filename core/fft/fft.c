/* Chooses a method for each length, and caches the plans. */
#include "core/base/cache.h"
#include "core/fft/plan.h"
#include "core/fft/roots.h"

#define MAX_DIRECT_LENGTH 15
#define MAX_LENGTH ((size_t)1 << 29) /* keeps offsets into the work array within 32 bits */

static bool needs_bluestein(size_t n)
{
    return n > MAX_DIRECT_LENGTH && !is_power_of_two(n);
}

/* For a length that has no factoring. */
static const struct transform *create_fallback(struct arena *home, size_t n, size_t out_count, enum cpu_level level)
{
    if (needs_bluestein(n))
        return bluestein_create(home, n, out_count, level);
    return is_power_of_two(n) ? radix2_create(home, n) : direct_create(home, n);
}

static const void *build_complex(struct arena *home, const struct cache_key *key)
{
    size_t n = key->length;
    struct factoring factoring;
    const struct transform *transform = factoring_choose(&factoring, n, key->variant)
                                            ? mixed_radix_create(home, &factoring, LEAF_PLANES)
                                            : create_fallback(home, n, n, key->variant);
    struct fft_plan *plan = transform ? arena_alloc(home, 1, sizeof *plan) : NULL;
    if (plan)
        *plan = (struct fft_plan){.n = n, .scratch_count = transform->scratch_count, .transform = transform};
    return plan;
}

static bool fill_short_plan(struct arena *home, struct fft_plan *plan, const struct factoring *factoring)
{
    plan->feed = FEED_SHORT;
    plan->run_short = factoring->short_transform->run_real;
    return short_build_twiddles(home, factoring, LEAF_INTERLEAVED, 0.5, &plan->short_twiddles) &&
           ramp_build(home, &plan->twiddles, plan->n, plan->n / 2);
}

static bool fill_real_plan(struct arena *home, struct fft_plan *plan, enum cpu_level level)
{
    size_t n = plan->n, half = n / 2;
    bool even = n % 2 == 0;
    struct factoring factoring;
    if (factoring_choose(&factoring, even ? half : n, level)) {
        plan->kernels = factoring.kernels; /* wider loads would stall on the transform's narrower stores */
        if (even && factoring.short_transform && factoring.short_transform->run_real)
            return fill_short_plan(home, plan, &factoring);
        plan->feed = even ? FEED_INTERLEAVED : FEED_ZERO_PLANE;
        plan->transform = mixed_radix_create(home, &factoring, even ? LEAF_INTERLEAVED : LEAF_PLANES);
    } else if (even) {
        plan->feed = FEED_SPLIT;
        plan->transform = create_fallback(home, half, half, level);
    } else {
        plan->feed = needs_bluestein(n) ? FEED_REAL_PLANE : FEED_ZERO_PLANE;
        plan->transform = create_fallback(home, n, half + 1, level);
    }
    return plan->transform && (!even || ramp_build(home, &plan->twiddles, n, half / 2 + 1));
}

static const void *build_real(struct arena *home, const struct cache_key *key)
{
    struct fft_plan *plan = arena_alloc(home, 1, sizeof *plan);
    if (!plan)
        return NULL;
    *plan = (struct fft_plan){.n = key->length, .kernels = kernels_for(key->variant)};
    if (!fill_real_plan(home, plan, key->variant))
        return NULL;
    plan->scratch_count = real_scratch_count(plan);
    return plan;
}

const struct fft_plan *fft_plan_get(struct arena *user, size_t n, enum fft_domain domain, enum cpu_level level)
{
    if (n > MAX_LENGTH) {
        arena_refuse(user, SIZE_MAX);
        return NULL;
    }
    struct cache_key key = {.build = domain == FFT_REAL ? build_real : build_complex, .length = n, .variant = level};
    return cache_get(user, &key);
}

size_t fft_scratch_count(const struct fft_plan *plan)
{
    return plan->scratch_count;
}

void fft_forward(const struct fft_plan *plan, const double *in_re, const double *in_im, double *out_re, double *out_im,
                 double *scratch)
{
    plan->transform->run(plan->transform, (struct const_planes){in_re, in_im}, (struct planes){out_re, out_im},
                         scratch);
}

/* Conjugate, forward, conjugate. Swapping the parts conjugates for free, and the factors of i that it brings cancel. */
void fft_inverse(const struct fft_plan *plan, const double *in_re, const double *in_im, double *out_re, double *out_im,
                 double *scratch)
{
    fft_forward(plan, in_im, in_re, out_im, out_re, scratch);
}
