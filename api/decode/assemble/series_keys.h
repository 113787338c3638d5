/* Whether a table is long, with a row for each series at each time, and which columns then name the series. */
#pragma once

#include "api/decode/assemble/grouping.h"

/* For a table of one series, whose `time` may be NULL. Leaves `found` without keys if the table is not long. */
bool series_keys_guess(struct table *table, const struct column *time, struct grouping *found);
