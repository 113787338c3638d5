/* Whether a point or a comma marks decimals, told from the cells unless an option gives it. */
#pragma once

#include "api/decode/csv/dialect.h"

/* Sets a decimal mark for each of `count` columns, and notes it in the table's dialect. `data` starts at the first row
 * of values. */
bool decimal_marks_find(struct table *table, struct rows data, char *marks, size_t count);
