/* Where, in delimited text, the values start, and which rows above them hold names and units. */
#pragma once

#include "api/decode/csv/sample.h"
#include "api/decode/csv/vectors.h"

/* A row of names or units. One that is absent has no `cells.at`. */
struct heading {
    struct rows cells;
    bool is_aligned; /* only a tab or several blanks end a cell, so that names may have blanks */
};

struct outline {
    struct rows data; /* the first row of values; it has no `at` if no row has a number */
    struct row_profile usual;
    struct heading names, units;
    struct vectors vectors;
    size_t unnamed_first; /* 1 if the names leave out the first column, as R's write.table does */
    size_t unnamed_clock; /* 1 if blanks have split the first column into a date and a time of day */
    size_t margin;        /* leading columns that hold an instrument's settings */
    bool is_one_row;      /* of numbers, and there is nothing else */
    struct span rate_row; /* a row that holds nothing but the rate, or empty */
};

/* The lines that header_row, first_row and last_row name. */
struct named_lines {
    const char *header, *first; /* their starts, or NULL */
    const char *end;            /* of the last row, or of the text */
    bool has_no_header;
};

bool outline_read_options(struct table *table, struct named_lines *lines);

/* Fills all of `outline` but its vectors, which must be set. Warns of the rows that it skips. */
bool outline_find(struct table *table, struct rows start, const struct named_lines *lines, struct outline *outline);
