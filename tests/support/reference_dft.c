#include "tests/support/reference_dft.h"

#include <math.h>
#include <stdlib.h>

#define MAX_SUMMED_FACTOR 64 /* a larger prime factor goes through a convolution */

typedef long double complex number;

static number *allocate(size_t count)
{
    number *values = calloc(count, sizeof *values);
    if (!values)
        abort();
    return values;
}

static number make(long double re, long double im)
{
    return __builtin_complex(re, im);
}

/* The built-in product spends its time on infinities. */
static number times(number a, number b)
{
    return make(creall(a) * creall(b) - cimagl(a) * cimagl(b), creall(a) * cimagl(b) + cimagl(a) * creall(b));
}

/* All the nth roots of unity. Most are the product of two others, since sinl is slow. */
static number *roots_of_order(size_t n)
{
    const size_t period = 64;
    number *roots = allocate(n);
    for (size_t k = 0; k < n; k++) {
        long double angle = -2 * M_PIl * (long double)k / (long double)n;
        roots[k] = k < period || k % period == 0 ? make(cosl(angle), sinl(angle))
                                                 : times(roots[k - k % period], roots[k % period]);
    }
    return roots;
}

/* 0 if there is none up to MAX_SUMMED_FACTOR. */
static size_t small_factor(size_t n)
{
    if (n % 2 == 0)
        return 2;
    for (size_t factor = 3; factor <= MAX_SUMMED_FACTOR; factor += 2)
        if (n % factor == 0)
            return factor;
    return 0;
}

/* Cooley and Tukey's recursion on every `stride`th input. `roots` are of order n * stride. */
static void split(const number *in, size_t n, size_t stride, const number *roots, number *out)
{
    if (n == 1) {
        *out = *in;
        return;
    }
    size_t factor = small_factor(n), part = n / factor;
    for (size_t j = 0; j < factor; j++)
        split(in + j * stride, part, stride * factor, roots, out + j * part);
    for (size_t k = 0; k < part; k++) {
        if (factor == 2) {
            number odd = times(out[part + k], roots[k * stride]);
            out[part + k] = out[k] - odd;
            out[k] += odd;
            continue;
        }
        number terms[MAX_SUMMED_FACTOR];
        for (size_t j = 0; j < factor; j++)
            terms[j] = times(out[j * part + k], roots[j * k * stride]);
        for (size_t m = 0; m < factor; m++) {
            number sum = 0;
            for (size_t j = 0; j < factor; j++)
                sum += times(terms[j], roots[j * m % factor * part * stride]);
            out[m * part + k] = sum;
        }
    }
}

/* Frees `in`. */
static number *by_splitting(number *in, size_t n)
{
    number *roots = roots_of_order(n), *out = allocate(n);
    split(in, n, 1, roots, out);
    free(roots);
    free(in);
    return out;
}

/* Bluestein's method in its usual form, over `values`. */
static number *by_convolution(number *values, size_t n)
{
    size_t length = 1;
    while (length < 2 * n)
        length *= 2;
    number *roots = roots_of_order(2 * n), *signal = allocate(length), *filter = allocate(length);
    for (size_t k = 0; k < n; k++) {
        signal[k] = times(values[k], roots[k * k % (2 * n)]);
        filter[k] = filter[(length - k) % length] = conjl(roots[k * k % (2 * n)]);
    }
    signal = by_splitting(signal, length);
    filter = by_splitting(filter, length);
    for (size_t k = 0; k < length; k++)
        signal[k] = conjl(times(signal[k], filter[k])) / (long double)length;
    signal = by_splitting(signal, length);
    for (size_t k = 0; k < n; k++)
        values[k] = times(conjl(signal[k]), roots[k * k % (2 * n)]);
    free(roots);
    free(signal);
    free(filter);
    return values;
}

long double complex *reference_dft(const double *re, const double *im, size_t n)
{
    number *values = allocate(n);
    for (size_t k = 0; k < n; k++)
        values[k] = make(re[k], im ? im[k] : 0);
    size_t rest = n;
    for (size_t factor; (factor = small_factor(rest)) != 0;)
        rest /= factor;
    return rest == 1 ? by_splitting(values, n) : by_convolution(values, n);
}

double relative_rms_error(const long double complex *expected, const double *re, const double *im, size_t count)
{
    long double error = 0, total = 0;
    for (size_t k = 0; k < count; k++) {
        number difference = make(re[k], im ? im[k] : 0) - expected[k];
        error += creall(times(difference, conjl(difference)));
        total += creall(times(expected[k], conjl(expected[k])));
    }
    return (double)sqrtl(error / total);
}
