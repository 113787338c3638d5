/* The fast path through a table: a block of rows that hold nothing but plain numbers is respelt as a JSON list, and so
 * goes through the vector reader. Its plain twin is the cell-by-cell loop in csv.c. */
#pragma once

#include "api/decode/csv/rows.h"
#include "api/decode/table/table.h"

/* From the start of row `row`, which is not the text's first, appends as many whole rows as it can to all the table's
 * columns, within their capacity, and moves past them. Returns how many, which is 0 at anything unusual. */
size_t plain_rows_read(struct table *table, struct rows *rows, size_t row, char decimal_mark);
