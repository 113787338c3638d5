#include "core/peaks/rounding.h"

#include <float.h>
#include <math.h>

#define PROBES 61     /* a prime, so that they seldom keep in step with the signal */
#define MAX_DIGITS 12 /* beyond this, too many doubles look like short decimals */

#define ARITHMETIC_ERROR (8 * DBL_EPSILON) /* of a sample that took a few operations to compute */
#define TREND_ERROR 1e-12                  /* of a trend that was built up by addition, relative to its range */
#define MIN_FRACTION 1e-9                  /* -180 dB */

/* Noise lets real tones show through that are smaller than the last decimal, so a maximum is only put down to that
 * decimal if it is also this far (110 dB) below the strongest. */
#define MAX_DECIMAL_FRACTION 3e-6

static double probe(struct samples samples, size_t i)
{
    const double *part = samples.im && i % 2 ? samples.im : samples.re;
    return part[i * samples.count / PROBES];
}

/* A unit in the last place of `value`, which is not 0, if it is written with that many significant digits. */
static double last_place(double value, int digits)
{
    return pow(10, floor(log10(fabs(value))) - digits + 1);
}

static bool fits_digits(double value, int digits)
{
    double units = fabs(value) / last_place(value, digits);
    return fabs(units - round(units)) <= 2 * DBL_EPSILON * units;
}

/* Counting significant digits covers text with fixed decimals too: the largest samples have the most, and are rounded
 * the most coarsely. */
static double decimal_step(struct samples samples)
{
    int digits = 1;
    double largest = 0;
    for (size_t i = 0; i < PROBES; i++) {
        double value = probe(samples, i);
        while (value != 0 && !fits_digits(value, digits))
            if (++digits > MAX_DIGITS)
                return 0;
        largest = fmax(largest, fabs(value));
    }
    return largest > 0 ? last_place(largest, digits) : 1;
}

static bool all_single_precision(struct samples samples)
{
    for (size_t i = 0; i < PROBES; i++) {
        double value = probe(samples, i);
        if (fabs(value) > FLT_MAX || (float)value != value)
            return false;
    }
    return true;
}

struct rounding rounding_of(struct samples samples, struct stats stats)
{
    double step = decimal_step(samples);
    double precision = step == 0 && all_single_precision(samples) ? FLT_EPSILON / 2 : ARITHMETIC_ERROR;
    return (struct rounding){
        .amplitude = fmax(precision * stats_extent(stats), TREND_ERROR * stats.max - TREND_ERROR * stats.min),
        /* The angle of a computed tone grows with every sample, and so does the error in it. */
        .fraction = fmax(MIN_FRACTION, ARITHMETIC_ERROR * (double)samples.count),
        .half_step = step / 2,
    };
}

double rounding_floor(const struct rounding *rounding, double strongest)
{
    double decimal_noise = fmin(rounding->half_step, MAX_DECIMAL_FRACTION * strongest);
    return fmax(fmax(rounding->amplitude, rounding->fraction * strongest), decimal_noise);
}
