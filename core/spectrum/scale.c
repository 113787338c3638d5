#include "core/spectrum/scale.h"

#include "core/base/arrays.h"

#include <float.h>
#include <math.h>

static void include_factor(struct loops_divisor *divisor, double factor, int times)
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
static struct loops_divisor divisor_for(const struct scale *scale, const struct segmenting *segmenting, double gain)
{
    const int headroom = 8;
    struct loops_divisor divisor = {1 << headroom, -headroom};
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
        divisor = (struct loops_divisor){2 * divisor.mantissa, divisor.exponent - 1};
    return divisor;
}

static bool is_ordinary(double factor)
{
    return factor >= DBL_MIN && factor <= DBL_MAX;
}

/* ldexp, by one multiplication if `factor`, which is 2^exponent, is an ordinary number. */
static inline double shift(double value, int exponent, double factor)
{
    return is_ordinary(factor) ? value * factor : ldexp(value, exponent);
}

static double decibels(double mantissa, int exponent, double factor)
{
    double ratio = shift(mantissa, exponent, factor);
    double db = 10 * (ratio <= DBL_MAX ? log10(ratio) : log10(mantissa) + exponent * log10(2));
    return db > SCALE_FLOOR_DB ? db : SCALE_FLOOR_DB;
}

struct scale_conversion scale_prepare(const struct scale *scale, const struct segmenting *segmenting, double gain)
{
    struct loops_divisor divisor = divisor_for(scale, segmenting, gain);
    bool takes_root = !scale->db && is_root(scale->kind);
    int exponent = takes_root ? -divisor.exponent / 2 : -divisor.exponent;
    return (struct scale_conversion){segmenting->level, scale->db, takes_root, divisor, exponent, ldexp(1, exponent)};
}

static void apply_plainly(struct scale_conversion conversion, const double *power, size_t count, double *values)
{
    for (size_t i = 0; i < count; i++) {
        double value = power[i] / conversion.divisor.mantissa;
        if (conversion.db)
            values[i] = decibels(value, conversion.exponent, conversion.factor);
        else
            values[i] = shift(conversion.takes_root ? sqrt(value) : value, conversion.exponent, conversion.factor);
    }
}

void scale_apply(const struct scale_conversion *conversion, const double *power, size_t count, double *values)
{
    const struct loops *loops = loops_for(conversion->level);
    if (conversion->level == CPU_PLAIN || (!conversion->db && !is_ordinary(conversion->factor)))
        apply_plainly(*conversion, power, count, values);
    else if (conversion->db)
        loops->decibels(power, count, conversion->divisor, SCALE_FLOOR_DB, values);
    else
        loops->rescale(power, count, conversion->divisor.mantissa, conversion->takes_root, conversion->factor, values);
}

void scale_convert(const struct scale *scale, const struct segmenting *segmenting, double gain, double *values,
                   size_t count)
{
    struct scale_conversion conversion = scale_prepare(scale, segmenting, gain);
    scale_apply(&conversion, values, count, values);
}

double scale_fold_factor(enum scale_kind kind)
{
    return kind == SCALE_AMPLITUDE ? 4 : 2; /* the twins' amplitudes add; on other scales, their powers */
}

void scale_fold(enum scale_kind kind, const struct axis *axis, double *power)
{
    if (!axis->two_sided)
        array_multiply(power + 1, (axis->nfft - 1) / 2, scale_fold_factor(kind));
}
