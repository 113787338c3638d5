/* A time column's cells as numbers on one scale, whether they were dates, clock times, epochs or plain counts. */
#pragma once

#include "api/decode/table/table.h"
#include "api/decode/time/time_names.h"

/* Time i is origin + times[i], in units of `scale`. The two stay apart, since their sum would lose the step. */
struct timeline {
    double *times; /* the column's values, rewritten; finite, but in the rows' order */
    size_t count;
    double origin;
    struct time_scale scale;
    bool is_absolute;
    double origin_epoch_s; /* if absolute */
    bool counts_months;    /* calendar months, taken as equally long */
};

enum timeline_use {
    TIMELINE_FOR_RATE,
    TIMELINE_LIKE_FIRST, /* another series: the same guesses are made, and were warned of */
    TIMELINE_FOR_ORDER   /* the rate is known, so no guess matters */
};

bool timeline_read(struct table *table, struct column *column, enum timeline_use use, struct timeline *timeline);

/* Whether most steps go back in time. */
bool timeline_runs_backwards(const struct timeline *timeline);

/* Whether every cell is a number that reads as a likely date, YYYYMMDD. */
bool timeline_spells_days(const struct column *column);

static inline double timeline_seconds(const struct timeline *timeline, double units)
{
    return units * timeline->scale.seconds / timeline->scale.units;
}
