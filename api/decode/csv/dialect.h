/* The separator and the decimal marks of delimited text, told from the text unless options give them. */
#pragma once

#include "api/decode/csv/rows.h"
#include "api/decode/table/table.h"

/* Guesses look at this many rows, which is room for a long preamble and some data. */
#define SAMPLE_ROWS 400
#define SAMPLE_CELLS 64 /* of each row */

/* Rows from the start of the text, after any "sep=;" line. */
struct rows dialect_rows(struct table *table);

/* A cell, with whichever decimal mark makes sense of it. */
enum cell_kind dialect_kind_of(struct span text);

/* Sets a decimal mark for each of `count` columns. `data` starts at the first row of values. */
bool dialect_decimal_marks(struct table *table, struct rows data, char *marks, size_t count);
