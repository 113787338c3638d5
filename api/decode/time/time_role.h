/* Which column, in each series, is time. */
#pragma once

#include "api/decode/table/table.h"

/* Gives it ROLE_TIME and points the series' columns at it. Time that is spread over several columns, such as a date and
 * a time of day, is gathered into one. Row counters and second clocks become ROLE_SPARE. */
bool time_role_assign(struct table *table);
