/* The fast path through a table: a block of rows that are like those above it. Their numbers are respelt as a JSON
 * list, and so go through the vector reader. Its plain twin is the cell-by-cell loop in body.c. */
#pragma once

#include "api/decode/csv/outline.h"

/* From the start of row `row`, which is not the text's first, appends as many whole rows as it can to all the table's
 * columns, within their capacity, and moves past them. Returns how many, which is 0 at anything unusual. */
size_t row_blocks_read(struct table *table, const struct outline *outline, struct rows *rows, size_t row,
                       char decimal_mark);
