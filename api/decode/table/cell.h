/* What one piece of text stands for: a cell of a table, or a JSON string. */
#pragma once

#include "api/decode/table/text.h"

#include <math.h>

enum cell_kind {
    CELL_GAP,      /* empty, NaN, NA, … */
    CELL_NUMBER,   /* finite */
    CELL_QUANTITY, /* a number with a unit: "21.5 °C", "$3" */
    CELL_DATE,     /* `value` is a date code (date.h), and `extra` the seconds from that day's start in UTC */
    CELL_CLOCK,    /* `value` is seconds: "12:30:05", "0 days 00:00:01" */
    CELL_MINUTES,  /* the same for "12:30", read as hours and minutes although it could be minutes and seconds */
    CELL_WORD,
    CELL_KIND_COUNT
};

struct cell {
    enum cell_kind kind;
    double value;
    double extra;     /* for a number, what rounding to `value` lost: timestamps have more digits than a double */
    struct span unit; /* of a quantity */
};

struct number_style {
    char decimal_mark;
    bool formatted; /* as a spreadsheet shows numbers: "1,234.5", "(3)", "12 %" */
};

struct cell cell_read(struct span text, struct number_style style);

#define CELL_TIMESTAMP_MIN 1e8 /* seconds from 1970 to 1973 */

/* Whether a number may be a timestamp with digits that its double lacks. */
static inline bool cell_may_lose_digits(double value)
{
    return fabs(value) >= CELL_TIMESTAMP_MIN;
}

/* The cell for a number that has been parsed as `value`. */
struct cell cell_of_number(struct span text, double value);
