/* Little-endian numbers with no header, as the options dtype, complex and channel_count describe them. */
#pragma once

#include "api/decode/table/table.h"

/* Any bytes with a `dtype`. */
bool raw_probe(const struct call *call, const struct source *bytes);
bool raw_read(struct table *table);
