/* The commonest spelling of a date, read in place and a word at a time. It is a fast path of date.h. */
#pragma once

#include "api/decode/table/cell.h"

/* Reads "2024-05-31", then if they are there "T12:00" or " 12:00", ":05", up to nine decimals, and "Z" or "+02:00".
 * Returns the byte after them, or NULL if the text starts otherwise or names no real time. It reads nothing from `end`
 * on. The cell is date_read's only if the whole text ends at the result. */
const char *iso_date_read(const char *at, const char *end, struct cell *cell);

/* The day that a column's last cell named. A zeroed struct remembers none. */
struct iso_date_memory {
    const char *text; /* which has to be there still */
    double day_s;
};

/* The same, but quicker for as long as only the time of day changes. */
const char *iso_date_read_next(struct iso_date_memory *memory, const char *at, const char *end, struct cell *cell);
