/* The JSON values that hold many samples, each read in one pass straight into columns.
 * These functions leave the scanner after the value. */
#pragma once

#include "api/decode/json/scanner.h"
#include "api/decode/table/table.h"

#define SAMPLES_KEYS "samples|data|values|signal"

enum value_shape {
    SHAPE_SCALAR,
    SHAPE_VALUES,  /* [1, 2, …], or an empty list */
    SHAPE_TUPLES,  /* [[…], […], …] */
    SHAPE_RECORDS, /* [{…}, {…}, …] */
    SHAPE_KEYED,   /* {"0": 1, "1": 2, …}: keys are indexes or times, and values are scalars or records */
    SHAPE_OBJECT
};

enum value_shape lists_shape_of(struct scanner value);

/* Reads any value into a row of a column. */
bool lists_put(struct scanner *value, struct column *column, size_t row);

/* `ends_body` promises that little follows the list, which saves a search for its end. */
bool lists_read_values(struct scanner *list, struct column *column, bool ends_body);

/* Reads rows into the columns from `first` on, which must match them in number. */
bool lists_read_tuples(struct table *table, struct scanner *list, size_t first);
bool lists_read_tuple(struct table *table, struct scanner *tuple, size_t first, size_t row);

/* Adds the columns for tuples that have no names. Those of pairs get their roles from `pairs`. */
bool lists_add_tuple_columns(struct table *table, struct scanner first_tuple, enum pairs pairs);

/* Fails with bad_sample, since the value is not `expected`. */
bool lists_refuse_row(struct scanner *value, size_t row, const char *expected);

/* Passes a key that holds no samples to the options. */
bool lists_take_option(struct scanner *value, struct span key);
