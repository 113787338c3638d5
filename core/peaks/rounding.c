#include "core/peaks/rounding.h"

#include <float.h>
#include <math.h>

#define MAX_DIGITS 12 /* beyond this, too many doubles look like short decimals */

#define ARITHMETIC_ERROR (8 * DBL_EPSILON) /* of a sample that took a few operations to compute */
#define TREND_ERROR 1e-12                  /* of a trend that was built up by addition, relative to its range */
#define MIN_FRACTION 1e-9                  /* -180 dB */

/* Noise lets real tones show through that are smaller than the last decimal, so a maximum is only put down to that
 * decimal if it is also this far (110 dB) below the strongest. */
#define MAX_DECIMAL_FRACTION 3e-6

void rounding_probe(struct rounding_probes *probes, struct piece piece, size_t signal_length)
{
    for (; probes->count < ROUNDING_PROBES; probes->count++) {
        size_t at = probes->count * signal_length / ROUNDING_PROBES;
        if (at >= piece_end(piece))
            return;
        const double *part = piece.samples.im && probes->count % 2 ? piece.samples.im : piece.samples.re;
        probes->values[probes->count] = part[at - piece.first];
    }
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
static double decimal_step(const struct rounding_probes *probes)
{
    int digits = 1;
    double largest = 0;
    for (size_t i = 0; i < probes->count; i++) {
        double value = probes->values[i];
        while (value != 0 && !fits_digits(value, digits))
            if (++digits > MAX_DIGITS)
                return 0;
        largest = fmax(largest, fabs(value));
    }
    return largest > 0 ? last_place(largest, digits) : 1;
}

static bool all_single_precision(const struct rounding_probes *probes)
{
    for (size_t i = 0; i < probes->count; i++) {
        double value = probes->values[i];
        if (fabs(value) > FLT_MAX || (float)value != value)
            return false;
    }
    return true;
}

struct rounding rounding_of_probes(const struct rounding_probes *probes, size_t signal_length, struct stats stats)
{
    double step = decimal_step(probes);
    double precision = step == 0 && all_single_precision(probes) ? FLT_EPSILON / 2 : ARITHMETIC_ERROR;
    return (struct rounding){
        .amplitude = fmax(precision * stats_extent(stats), TREND_ERROR * stats.max - TREND_ERROR * stats.min),
        /* The angle of a computed tone grows with every sample, and so does the error in it. */
        .fraction = fmax(MIN_FRACTION, ARITHMETIC_ERROR * (double)signal_length),
        .half_step = step / 2,
    };
}

struct rounding rounding_of(struct samples samples, struct stats stats)
{
    struct rounding_probes probes = {0};
    rounding_probe(&probes, (struct piece){samples, 0}, samples.count);
    return rounding_of_probes(&probes, samples.count, stats);
}

double rounding_floor(const struct rounding *rounding, double strongest)
{
    double decimal_noise = fmin(rounding->half_step, MAX_DECIMAL_FRACTION * strongest);
    return fmax(fmax(rounding->amplitude, rounding->fraction * strongest), decimal_noise);
}
