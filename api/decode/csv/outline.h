/* Where, in delimited text, the values start, and which rows above them hold names and units. */
#pragma once

#include "api/decode/csv/dialect.h"

/* A row that is absent has no `at`. */
struct outline {
    struct rows data; /* the first row of values */
    struct rows names, units;
    size_t width;         /* cells in a usual row of values, up to its last that is not empty */
    size_t unnamed_first; /* 1 if the names leave out the first column, as R's write.table does */
    size_t unnamed_clock; /* 1 if blanks have split the first column into a date and a time of day */
    size_t margin;        /* leading columns that hold an instrument's settings */
    bool is_one_row;      /* of numbers, and there is nothing else */
};

/* Warns of the rows that it skips. Leaves `data` absent if no row has a number. */
bool outline_find(struct table *table, struct rows start, struct outline *outline);
