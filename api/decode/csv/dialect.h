/* What stands between the cells of delimited text, told from the text unless an option gives it. */
#pragma once

#include "api/decode/csv/rows.h"
#include "api/decode/table/table.h"

/* Guesses look at this many rows, which is room for a long preamble and some data. */
#define SAMPLE_ROWS 400
#define SAMPLE_CELLS 64 /* of each row */

/* Rows from the start of the text, after any "sep=;" line, up to `end`. The separator is judged from `judged` on. */
struct rows dialect_rows(struct table *table, const char *judged, const char *end);

/* A cell, with whichever decimal mark makes sense of it. */
enum cell_kind dialect_kind_of(struct span text);

size_t dialect_count_digits(struct span text);
