/* A result as a flat list of named arrays: the columns of a table, or the parts of a binary reply. */
#pragma once

#include "api/call.h"
#include "api/result.h"

enum flat_extent {
    PER_FRAME,
    PER_BIN,
    PER_FRAME_AND_BIN
};

struct flat_array {
    const char *name; /* unique */
    const double *values;
    size_t count;
    struct mirror mirror;
    enum flat_extent extent;
    int digits;
};

struct flat {
    struct flat_array *arrays;
    size_t array_count;
    size_t frame_count; /* 1 where there is no time axis */
    size_t bin_count;
    bool has_holes; /* as in the result */
};

/* Time, frequency, the columns, then each channel with its phase. False if there is no memory. */
bool flat_from_result(struct call *call, const struct result *result, struct flat *flat);
