/* One series that is written several numbers to a line. */
#pragma once

#include "api/decode/csv/outline.h"

/* As the option `wrapped` says, or else by the numbers. Warns, or gives advice, where the lines could be columns. */
bool wrapped_decide(struct table *table, const struct outline *outline, struct span preamble);

/* Whether the columns are all numbers of much the same level and spread, as they are in a wrapped series. */
bool wrapped_is_plausible(const struct outline *outline);

/* Reads all the numbers, row by row, into one column. */
bool wrapped_read(struct table *table, const struct outline *outline);
