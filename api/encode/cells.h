/* Printing a flat result row by row, for the formats that are tables. */
#pragma once

#include "api/encode/buffer.h"
#include "api/encode/flat.h"

/* Writes a row for each bin of each frame: every value after its entry of `prefixes`, then `row_end`. A hole is written
 * as `hole`. */
void cells_write(struct call *call, const struct flat *flat, const char *const *prefixes, const char *row_end,
                 const char *hole, struct buffer *out);

/* As number_print_list, with the text `hole` for each NaN. */
char *cells_print_with_holes(char *at, const double *values, size_t count, int digits, const char *hole);
