#include "core/spectrum/scale.h"

#include <float.h>
#include <math.h>

/* mantissa * 2^exponent: the product of gain, rate and reference can be far outside the range of a double. */
struct divisor {
    double mantissa;
    int exponent;
};

static void include_factor(struct divisor *divisor, double factor, int times)
{
    int exponent;
    double mantissa = frexp(factor, &exponent);
    for (int i = 0; i < times; i++) {
        divisor->mantissa *= mantissa;
        divisor->exponent += exponent;
    }
}

static bool is_root(enum scale_kind kind)
{
    return kind != SCALE_POWER && kind != SCALE_PSD;
}

/* What to divide a power by, before any root or logarithm. The exponent is even, and the mantissa at least 1. */
static struct divisor divisor_for(const struct scale *scale, const struct segmenting *segmenting, double gain)
{
    const int headroom = 8;
    struct divisor divisor = {1 << headroom, -headroom};
    include_factor(&divisor, gain, 2);
    if (scale->kind == SCALE_PSD || scale->kind == SCALE_ASD) {
        include_factor(&divisor, segmenting->window->square_sum, 1);
        include_factor(&divisor, segmenting->axis.sample_rate_hz, 1);
    } else {
        include_factor(&divisor, segmenting->window->sum, 2);
    }
    if (scale->db)
        include_factor(&divisor, scale->db_ref, is_root(scale->kind) ? 2 : 1);
    if (divisor.exponent % 2)
        divisor = (struct divisor){2 * divisor.mantissa, divisor.exponent - 1};
    return divisor;
}

/* ldexp, by one multiplication if `factor`, which is 2^exponent, is an ordinary number. */
static inline double shift(double value, int exponent, double factor)
{
    return factor >= DBL_MIN && factor <= DBL_MAX ? value * factor : ldexp(value, exponent);
}

static double decibels(double mantissa, int exponent, double factor)
{
    double ratio = shift(mantissa, exponent, factor);
    double db = 10 * (ratio <= DBL_MAX ? log10(ratio) : log10(mantissa) + exponent * log10(2));
    return db > SCALE_FLOOR_DB ? db : SCALE_FLOOR_DB;
}

void scale_convert(const struct scale *scale, const struct segmenting *segmenting, double gain, double *values,
                   size_t count)
{
    struct divisor divisor = divisor_for(scale, segmenting, gain);
    bool take_root = !scale->db && is_root(scale->kind);
    int exponent = take_root ? -divisor.exponent / 2 : -divisor.exponent;
    double factor = ldexp(1, exponent);
    for (size_t i = 0; i < count; i++) {
        double value = values[i] / divisor.mantissa;
        if (scale->db)
            values[i] = decibels(value, exponent, factor);
        else
            values[i] = shift(take_root ? sqrt(value) : value, exponent, factor);
    }
}

double scale_fold_factor(enum scale_kind kind)
{
    return kind == SCALE_AMPLITUDE ? 4 : 2; /* the twins' amplitudes add; on other scales, their powers */
}

void scale_fold(enum scale_kind kind, const struct axis *axis, double *power)
{
    double factor = scale_fold_factor(kind);
    for (size_t bin = 1; !axis->two_sided && 2 * bin < axis->nfft; bin++)
        power[bin] *= factor;
}
