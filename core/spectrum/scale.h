/* From bare powers to the user's units. */
#pragma once

#include "core/spectrum/loops.h"
#include "core/spectrum/segments.h"

#define SCALE_FLOOR_DB (-300.0)

enum scale_kind {
    SCALE_AMPLITUDE,
    SCALE_POWER,
    SCALE_RMS,
    SCALE_PSD,
    SCALE_ASD
};

struct scale {
    enum scale_kind kind;
    bool db;
    double db_ref; /* positive */
};

/* What the power of a folded bin is multiplied by, so that it includes its twin's. */
double scale_fold_factor(enum scale_kind kind);

/* Does that to every folded bin. */
void scale_fold(enum scale_kind kind, const struct axis *axis, double *power);

/* Converts folded powers in place, keeping their order of size. A value is infinite or 0 only if the true one is
 * beyond a double. */
void scale_convert(const struct scale *scale, const struct segmenting *segmenting, double gain, double *values,
                   size_t count);

/* The same in two steps, for many short arrays. `values` may be `power`. */
struct scale_conversion {
    enum cpu_level level;
    bool db, takes_root;
    struct loops_divisor divisor;
    int exponent;  /* what is left to shift by, after dividing by the mantissa and taking any root */
    double factor; /* 2^exponent, which may have overflowed or underflowed */
};

struct scale_conversion scale_prepare(const struct scale *scale, const struct segmenting *segmenting, double gain);
void scale_apply(const struct scale_conversion *conversion, const double *power, size_t count, double *values);
