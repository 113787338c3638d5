#include "core/analysis/rounding.h"

#include <float.h>
#include <math.h>

#define PROBES 61 /* a prime, so that they seldom keep in step with the signal */
#define MAX_DECIMALS 9
#define MAX_SCALED_DECIMAL 1e12 /* beyond this, too many doubles look like whole numbers */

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

static bool all_whole_after(struct samples samples, double factor)
{
    for (size_t i = 0; i < PROBES; i++) {
        double scaled = fabs(probe(samples, i) * factor);
        if (scaled > MAX_SCALED_DECIMAL || fabs(scaled - round(scaled)) > 2 * DBL_EPSILON * scaled)
            return false;
    }
    return true;
}

static double decimal_step(struct samples samples)
{
    double factor = 1;
    for (int decimals = 0; decimals <= MAX_DECIMALS; decimals++) {
        if (all_whole_after(samples, factor))
            return 1 / factor;
        factor *= 10;
    }
    return 0;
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
