/* JSON values as the cells of a table. */
#pragma once

#include "api/decode/json/state.h"

/* Whether decimal=comma applies to quoted numbers. */
static inline bool scalar_has_comma(const struct table *table)
{
    const struct options *options = &table->call->options;
    return option_given(options, OPTION_DECIMAL) && options->decimal == DECIMAL_COMMA;
}

/* Reads any value as a cell, and gives its text. Lists, objects and booleans are words. */
struct cell scalar_read(struct table *table, struct scanner *value, struct span *text);

/* The same for a string that has been checked, with its quotes. */
struct cell scalar_of_string(struct table *table, struct span text);

/* The same for a node. One that is absent is a gap. */
struct cell scalar_of_node(const struct node *node);

/* A key, which may be an index or a time. */
struct cell scalar_of_key(struct span key);

/* Whether it is a date, a clock time, or a number as large as an epoch. */
bool scalar_is_timestamp(struct cell cell);

static inline bool scalar_is_time_text(struct cell cell)
{
    return cell.kind == CELL_DATE || cell.kind == CELL_CLOCK || cell.kind == CELL_MINUTES;
}

/* Fails with bad_sample, since the row at the scanner is not `expected`. */
bool scalar_refuse_row(struct table *table, struct scanner value, size_t row, const char *expected);
