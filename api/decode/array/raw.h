/* Numbers with no header, as the options dtype, complex and channel_count describe them. */
#pragma once

#include "api/decode/array/number_type.h"
#include "api/decode/table/table.h"

/* Any bytes with a `dtype`. */
bool raw_probe(const struct call *call, const struct source *bytes);
bool raw_read(struct table *table);

/* The type that the options dtype and complex give. */
bool raw_read_type(struct call *call, struct number_type *type);

/* One sample of each channel, in that type. */
size_t raw_frame_bytes(const struct call *call, struct number_type type);
