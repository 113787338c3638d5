/* What every route produces, and every output format takes. Values may be infinite or NaN: that becomes `overflow`. */
#pragma once

#include <jansson.h>
#include <stdbool.h>
#include <stddef.h>

#define RESULT_MAX_COLUMNS 4

struct signal;

/* The bins of a real signal's two-sided spectrum repeat themselves, so half need not be stored or converted. */
enum mirror_kind {
    MIRROR_NONE,
    MIRROR_EVEN,
    MIRROR_ODD
};

/* The values from `start` on read the same backwards, or negated. The second half of those is not stored. */
struct mirror {
    enum mirror_kind kind;
    size_t start;
};

static inline size_t mirror_stored_count(struct mirror mirror, size_t count)
{
    return mirror.kind == MIRROR_NONE ? count : count - (count - mirror.start) / 2;
}

static inline double mirror_sign(struct mirror mirror)
{
    return mirror.kind == MIRROR_ODD ? -1 : 1;
}

/* A named array of `bin_count` values. */
struct result_column {
    const char *name;
    const double *values;
    struct mirror mirror;
};

struct result_channel {
    const char *name;
    const double *values;    /* bin_count for each frame, or just bin_count if there is no `time_s` */
    const double *phase_rad; /* bin_count, or NULL */
    struct result_column columns[RESULT_MAX_COLUMNS]; /* the result's channel_column_count, in place of `values` */
    json_t *fields;                                   /* an object whose members follow the arrays: peaks, stats, … */
};

struct result {
    json_t *fields; /* an object of scalars that opens the reply; for numbers use result_number */
    size_t bin_count;
    const double *frequency_hz; /* bin_count, or NULL */
    const double *point_time_s; /* in its place, if the "bins" are samples in time */
    bool has_holes;             /* then a NaN among a channel's values is no overflow: it has no sample there */
    size_t frame_count;
    const double *time_s; /* frame_count, or NULL */
    struct result_column columns[RESULT_MAX_COLUMNS];
    size_t column_count;
    struct result_channel *channels;
    size_t channel_count;
    size_t channel_column_count;
    json_t *notes;               /* NULL, or an object whose members follow the channels, in a JSON body alone */
    const struct signal *signal; /* what it was made from; set where there are replies for people */
};

/* A JSON number. For one that is not finite, a mark that makes the reply an `overflow` error. A figure that has no
 * meaning is json_null(). */
json_t *result_number(double value);
bool result_is_overflow(const json_t *value);
