/* A time column's cells as numbers on one scale, whether they were dates, clock times, epochs or plain counts. */
#pragma once

#include "api/decode/table/table.h"
#include "api/decode/time/time_names.h"

enum timestamps_use {
    TIMESTAMPS_FOR_RATE,
    TIMESTAMPS_LIKE_FIRST, /* another series: the same guesses are made, and were warned of */
    TIMESTAMPS_FOR_ORDER   /* the rate is known, so no guess matters */
};

/* The clock's times are the column's values, rewritten. Its names and locator are left to the caller. */
bool timestamps_read(struct table *table, struct column *column, enum timestamps_use use, struct clock *clock);

/* A column on its way to a clock. The clock's times are still the column's values, and have no holes. */
struct stamp_reading {
    struct call *call;
    struct column *column;
    enum timestamps_use use;
    struct clock *clock;
};
