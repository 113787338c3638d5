/* Transforms of real samples. An even number of them is transformed as half as many complex values. */
#include "core/fft/plan.h"
#include "core/fft/roots.h"

#include <string.h>

/* Turns Z, the transform of the paired samples, into bins 1 to half - 1. With a = Z[k] and b = conj(Z[half - k]), the
 * even samples have the transform (a + b) / 2 and the odd ones (a - b) / 2i; one more butterfly joins the two.
 * Halving comes first, lest the sums overflow. */
static void untangle(const struct fft_plan *plan, struct planes bins)
{
    size_t half = plan->n / 2;
    size_t k = plan->kernels ? plan->kernels->untangle(bins, half, &plan->twiddles) : 0;
    for (k = max_size(k, 1); 2 * k < half; k++) {
        struct complex_number a = {bins.re[k] / 2, bins.im[k] / 2};
        struct complex_number b = {bins.re[half - k] / 2, -bins.im[half - k] / 2};
        struct complex_number even = {a.re + b.re, a.im + b.im}, odd = {a.im - b.im, b.re - a.re};
        odd = complex_product(odd, ramp_at(&plan->twiddles, k));
        set_value(bins, k, (struct complex_number){even.re + odd.re, even.im + odd.im});
        set_value(bins, half - k, (struct complex_number){even.re - odd.re, odd.im - even.im});
    }
    if (2 * k == half) /* the middle bin is its own mirror image */
        bins.im[k] = 0 - bins.im[k];
}

/* Writes bins 0 to n / 2 - 1, which may overlap the samples, and returns bin n / 2. */
static double forward_even(const struct fft_plan *plan, const double *samples, double *re, double *im, double *scratch)
{
    struct planes bins = {re, im};
    size_t half = plan->n / 2;
    struct const_planes pairs = {samples, NULL};
    if (plan->feed == FEED_SPLIT) {
        struct planes split = take_planes(&scratch, half);
        for (size_t k = 0; k < half; k++)
            set_value(split, k, (struct complex_number){samples[2 * k], samples[2 * k + 1]});
        pairs = as_const(split);
    }
    plan->transform->run(plan->transform, pairs, bins, scratch);
    double even_sum = bins.re[0], odd_sum = bins.im[0];
    untangle(plan, bins);
    set_value(bins, 0, (struct complex_number){even_sum + odd_sum, 0});
    return even_sum - odd_sum;
}

static void forward_odd(const struct fft_plan *plan, const double *samples, struct planes bins, double *scratch)
{
    size_t n = plan->n;
    if (plan->feed == FEED_REAL_PLANE) {
        plan->transform->run(plan->transform, (struct const_planes){samples, NULL}, bins, scratch);
    } else {
        struct planes all_bins = take_planes(&scratch, n);
        const double *zeros = memset(scratch, 0, n * sizeof(double));
        plan->transform->run(plan->transform, (struct const_planes){samples, zeros}, all_bins, scratch + plane_room(n));
        memcpy(bins.re, all_bins.re, (n / 2 + 1) * sizeof(double));
        memcpy(bins.im, all_bins.im, (n / 2 + 1) * sizeof(double));
    }
    bins.im[0] = 0;
}

void fft_forward_real(const struct fft_plan *plan, const double *samples, double *re, double *im, double *scratch)
{
    struct planes bins = {re, im};
    if (plan->feed == FEED_SHORT)
        plan->run_short(as_const(plan->short_twiddles), samples, as_const(plan->twiddles.fine), bins);
    else if (plan->n % 2 == 0)
        set_value(bins, plan->n / 2, (struct complex_number){forward_even(plan, samples, re, im, scratch), 0});
    else
        forward_odd(plan, samples, bins, scratch);
}

/* Writes re - im for all n bins of a real signal, but for the middle one of an even n. `re` may be `out`. */
static void fold(const struct fft_plan *plan, struct const_planes bins, double *out)
{
    size_t n = plan->n;
    out[0] = bins.re[0];
    for (size_t k = plan->kernels ? plan->kernels->fold(bins, n, out) : 1; 2 * k < n; k++) {
        struct complex_number bin = value_at(bins, k);
        out[k] = bin.re - bin.im;
        out[n - k] = bin.re + bin.im;
    }
}

static bool inverts_in_place(const struct fft_plan *plan)
{
    return plan->feed == FEED_INTERLEAVED || plan->feed == FEED_SPLIT;
}

/* A folded spectrum is the signal's Hartley transform, which is its own inverse: so fold, transform, and fold again. */
void fft_inverse_real(const struct fft_plan *plan, const double *re, const double *im, double *samples, double *scratch)
{
    size_t n = plan->n, half = n / 2;
    fold(plan, (struct const_planes){re, im}, samples);
    if (n % 2 == 0)
        samples[half] = re[half];
    double middle;
    if (inverts_in_place(plan)) {
        middle = forward_even(plan, samples, samples, samples + half, scratch);
        fold(plan, (struct const_planes){samples, memcpy(scratch, samples + half, half * sizeof(double))}, samples);
    } else {
        struct planes bins = take_planes(&scratch, half + 1);
        fft_forward_real(plan, samples, bins.re, bins.im, scratch);
        fold(plan, as_const(bins), samples);
        middle = bins.re[half];
    }
    if (n % 2 == 0)
        samples[half] = middle;
}

size_t real_scratch_count(const struct fft_plan *plan)
{
    size_t n = plan->n, count = plan->feed == FEED_SHORT ? 0 : plan->transform->scratch_count;
    if (plan->feed == FEED_SPLIT)
        count += 2 * plane_room(n / 2);
    if (plan->feed == FEED_ZERO_PLANE)
        count += 3 * plane_room(n);
    return inverts_in_place(plan) ? max_size(count, n / 2) : count + 2 * plane_room(n / 2 + 1);
}
