/* Time that is spread over several columns: `Date` and `Time`; `year`, `month` and `day`; `sec` and `nanosec`. */
#pragma once

#include "api/decode/time/series.h"

/* The column that leads a date in parts: its year, or its month or day if it has no year. NULL if there is none. */
struct column *time_parts_find_lead(const struct time_series *series);

/* Adds the other parts, if there are any, to `time`, and drops their columns. */
bool time_parts_gather(const struct time_series *series, struct column *time);
