/* The columns that share their rows, as the search for their time sees them. */
#pragma once

#include "api/decode/table/table.h"
#include "api/decode/time/time_names.h"

struct time_series {
    struct table *table;
    struct column **columns;
    size_t count;
};

/* What its name and its unit say, together. */
struct time_name series_name_of(const struct column *column);

/* It has values, and no role that rules out time. */
bool series_is_free(const struct column *column);

/* Most of its cells are dates, or most are times of day. */
bool series_holds_dates(const struct column *column);
bool series_holds_times_of_day(const struct column *column);

/* It is free, and every row has a plain number. */
bool series_holds_numbers(const struct column *column);

/* Whether there would be something left to analyse without `column`. */
bool series_has_other_channel(const struct time_series *series, const struct column *column);
