/* What every route produces, and every output format takes. Values may be infinite or NaN: that becomes `overflow`. */
#pragma once

#include <jansson.h>
#include <stdbool.h>
#include <stddef.h>

#define RESULT_MAX_COLUMNS 4

/* How the upper bins of a real signal's two-sided spectrum repeat the lower, whose text can then be copied. */
enum mirror {
    MIRROR_NONE,
    MIRROR_EVEN,
    MIRROR_ODD
};

/* A top-level array of `bin_count` values. */
struct result_column {
    const char *name;
    const double *values;
    enum mirror mirror;
    size_t mirror_start; /* the values from here on read the same, or negated, backwards */
};

struct result_channel {
    const char *name;
    const double *values;    /* bin_count for each frame, or just bin_count if there is no `time_s` */
    const double *phase_rad; /* bin_count, or NULL */
    json_t *fields;          /* an object whose members follow the arrays: peaks, stats, … */
};

struct result {
    json_t *fields; /* an object of scalars that opens the reply; for numbers use result_number */
    size_t bin_count;
    const double *frequency_hz; /* bin_count, or NULL */
    size_t frame_count;
    const double *time_s; /* frame_count, or NULL */
    struct result_column columns[RESULT_MAX_COLUMNS];
    size_t column_count;
    struct result_channel *channels;
    size_t channel_count;
};

/* A JSON number. One that is not finite becomes null, which makes the reply an `overflow` error. */
json_t *result_number(double value);
