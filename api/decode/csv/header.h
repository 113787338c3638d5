/* The rows that give a table's columns their names and units. */
#pragma once

#include "api/decode/csv/outline.h"

/* Whether the first row of values is in truth a header that numbers the columns. */
bool header_counts_columns(const struct sample *sample, size_t index);

/* Looks above `*top`, the first row of values, and moves it up to the header's first row if there is one. */
bool header_find(struct table *table, const struct sample *sample, size_t *top, struct outline *outline);

/* Takes the line that header_row names, and a row of units if one is next. */
void header_take(const struct sample *sample, struct rows line, struct rows next, struct outline *outline);

/* Adds a column for each name, and for each cell of the usual row. */
bool header_add_columns(struct table *table, const struct outline *outline);

/* Whether a later header names all the columns that have had values, so that its table carries on with this one. A
 * database writes one for each set of tags. */
bool header_continues(const struct table *table, struct rows header);

/* Finds, or adds, the column for each of that header's first `count` cells. */
bool header_match_columns(struct table *table, struct rows header, struct column **columns, size_t count);
