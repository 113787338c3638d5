/* Words that stand for "no reading" in a column of numbers: those that are well known, and those of `missing`. */
#pragma once

#include "api/decode/table/table.h"

/* Call once the columns have their final names. Turns such words into gaps. */
void marks_clear(struct table *table);

/* Gives the problem that was just set a `try` that lists the words in these columns as missing, if they are few and
 * look like marks. Returns false. */
bool marks_advise(struct table *table, struct column *const *columns, size_t count);
