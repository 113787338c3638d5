/* Printing a flat result row by row, for the formats that are tables. */
#pragma once

#include "api/encode/buffer.h"
#include "api/encode/flat.h"

/* Writes a row for each bin of each frame: every value after its entry of `prefixes`, then `row_end`. */
void cells_write(struct call *call, const struct flat *flat, const char *const *prefixes, const char *row_end,
                 struct buffer *out);
