#include "core/fft/fft.h"

#include "core/cache.h"
#include "core/common.h"

#include <math.h>
#include <string.h>

struct fft_plan {
    size_t n, padded;
    double *twiddle_re, *twiddle_im, *chirp_re, *chirp_im, *filter_re, *filter_im;
};

static void radix2(const struct fft_plan *plan, double *re, double *im)
{
    size_t n = plan->padded;
    for (size_t i = 0, j = 0; i < n; i++) {
        if (i < j) {
            double r = re[i], m = im[i];
            re[i] = re[j], im[i] = im[j], re[j] = r, im[j] = m;
        }
        size_t bit = n / 2;
        for (; j & bit; bit /= 2)
            j ^= bit;
        j |= bit;
    }
    for (size_t half = 1; half < n; half *= 2)
        for (size_t start = 0; start < n; start += 2 * half)
            for (size_t k = 0, step = n / 2 / half; k < half; k++) {
                size_t a = start + k, b = a + half;
                double wr = plan->twiddle_re[k * step], wi = plan->twiddle_im[k * step];
                double r = re[b] * wr - im[b] * wi, m = re[b] * wi + im[b] * wr;
                re[b] = re[a] - r, im[b] = im[a] - m, re[a] += r, im[a] += m;
            }
}

static void root(size_t k, size_t n, double *re, double *im)
{
    long double angle = -2 * M_PIl * (long double)k / (long double)n;
    *re = 4 * k == n || 4 * k == 3 * n ? 0 : (double)cosl(angle);
    *im = 2 * k == n ? 0 : (double)sinl(angle);
}

static const void *build(struct arena *home, const struct cache_key *key)
{
    size_t n = key->length, padded = is_power_of_two(n) ? n : 4 * floor_power_of_two(n);
    struct fft_plan *plan = arena_alloc(home, 1, sizeof *plan);
    double *t = arena_alloc_zeroed(home, padded == n ? n : 3 * padded + 2 * n, sizeof *t);
    if (!plan || !t)
        return NULL;
    *plan = (struct fft_plan){.n = n, .padded = padded, .twiddle_re = t, .twiddle_im = t + padded / 2};
    for (size_t k = 0; k < padded / 2; k++)
        root(k, padded, &plan->twiddle_re[k], &plan->twiddle_im[k]);
    if (padded == n)
        return plan;
    plan->filter_re = t + padded, plan->filter_im = t + 2 * padded;
    plan->chirp_re = t + 3 * padded, plan->chirp_im = plan->chirp_re + n;
    for (size_t k = 0; k < n; k++) {
        root(k * k % (2 * n), 2 * n, &plan->chirp_re[k], &plan->chirp_im[k]);
        plan->filter_re[k] = plan->filter_re[(padded - k) % padded] = plan->chirp_re[k] / (double)padded;
        plan->filter_im[k] = plan->filter_im[(padded - k) % padded] = -plan->chirp_im[k] / (double)padded;
    }
    radix2(plan, plan->filter_re, plan->filter_im);
    return plan;
}

const struct fft_plan *fft_plan_get(struct arena *user, size_t n, enum fft_domain domain, enum cpu_level level)
{
    (void)domain, (void)level;
    return cache_get(user, &(struct cache_key){.build = build, .length = n});
}

size_t fft_scratch_count(const struct fft_plan *plan)
{
    return 2 * plan->padded;
}

static void multiply(double *re, double *im, const double *by_re, const double *by_im, size_t count)
{
    for (size_t k = 0; k < count; k++) {
        double r = re[k] * by_re[k] - im[k] * by_im[k];
        im[k] = re[k] * by_im[k] + im[k] * by_re[k];
        re[k] = r;
    }
}

/* Loads, transforms and leaves the result in scratch. */
static void transform(const struct fft_plan *plan, double *re, double *im)
{
    if (plan->padded == plan->n) {
        radix2(plan, re, im);
        return;
    }
    for (size_t k = plan->n; k < plan->padded; k++)
        re[k] = im[k] = 0;
    multiply(re, im, plan->chirp_re, plan->chirp_im, plan->n);
    radix2(plan, re, im);
    multiply(re, im, plan->filter_re, plan->filter_im, plan->padded);
    radix2(plan, im, re);
    multiply(re, im, plan->chirp_re, plan->chirp_im, plan->n);
}

void fft_forward(const struct fft_plan *plan, const double *in_re, const double *in_im, double *out_re, double *out_im,
                 double *scratch)
{
    size_t bytes = plan->n * sizeof(double);
    transform(plan, memcpy(scratch, in_re, bytes), memcpy(scratch + plan->padded, in_im, bytes));
    memcpy(out_re, scratch, bytes);
    memcpy(out_im, scratch + plan->padded, bytes);
}

void fft_inverse(const struct fft_plan *plan, const double *in_re, const double *in_im, double *out_re, double *out_im,
                 double *scratch)
{
    fft_forward(plan, in_im, in_re, out_im, out_re, scratch);
}

void fft_forward_real(const struct fft_plan *plan, const double *samples, double *re, double *im, double *scratch)
{
    size_t n = plan->n, bytes = n * sizeof(double);
    transform(plan, memcpy(scratch, samples, bytes), memset(scratch + plan->padded, 0, bytes));
    memcpy(re, scratch, (n / 2 + 1) * sizeof(double));
    memcpy(im, scratch + plan->padded, (n / 2 + 1) * sizeof(double));
    im[0] = 0;
    if (n % 2 == 0)
        im[n / 2] = 0;
}

void fft_inverse_real(const struct fft_plan *plan, const double *re, const double *im, double *samples,
                      double *scratch)
{
    size_t n = plan->n;
    for (size_t k = 0; k < n; k++) {
        scratch[k] = re[min_size(k, n - k)];
        scratch[plan->padded + k] = k == 0 || 2 * k == n ? 0 : 2 * k < n ? -im[k] : im[n - k];
    }
    transform(plan, scratch, scratch + plan->padded);
    memcpy(samples, scratch, n * sizeof(double));
}
