/* Binary numbers at fixed distances, as raw samples and .npy files hold them. */
#pragma once

#include "api/decode/array/number_type.h"
#include "api/decode/table/table.h"

struct array {
    struct number_type type;
    const char *start;                        /* in the table's source, as all of it is */
    size_t length, channel_count;             /* one channel, if it is complex */
    size_t frame_bytes, channel_stride_bytes; /* from one sample of a channel to the next; between channels */
    enum column_role role;                    /* of its columns */
};

/* Reads it into columns, or leaves it in a sample source if it is long. */
bool array_read(struct table *table, const struct array *array);
