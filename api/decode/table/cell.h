/* What one piece of text stands for: a cell of a table, or a JSON string. */
#pragma once

#include "api/decode/table/text.h"

#include <math.h>

enum cell_kind {
    CELL_GAP,      /* empty, NaN, NA, … */
    CELL_NUMBER,   /* finite */
    CELL_QUANTITY, /* a number with a unit: "21.5 °C", "$3" */
    CELL_DATE,     /* `value` is the epoch at which its day starts, in seconds */
    CELL_CLOCK,    /* `value` is seconds: "12:30:05", "0 days 00:00:01" */
    CELL_MINUTES,  /* the same for "12:30", read as hours and minutes although it could be minutes and seconds */
    CELL_WORD,
    CELL_KIND_COUNT
};

/* What the spelling of a date or a time shows. A column has the traits of all its cells. */
enum date_trait {
    DATE_HAS_ZONE = 1 << 0,
    DATE_HAS_SHARED_ZONE_NAME = 1 << 1, /* "CST" */
    DATE_IS_DOTTED = 1 << 2,            /* "01.02.24" */
    DATE_ENDS_IN_FULL_YEAR = 1 << 3,    /* "01/02/2024" */
    DATE_LACKS_YEAR = 1 << 4,
    DATE_COUNTS_DAYS = 1 << 5 /* from New Year, with no months */
};

/* How a date such as "01/02/24" or "Jan-24" has been read, until its whole column shows what it means. */
enum provisional_reading {
    PROVISIONAL_NONE,
    PROVISIONAL_DMY,
    PROVISIONAL_MDY,
    PROVISIONAL_YMD,
    PROVISIONAL_MONTH_YEAR
};

struct cell {
    enum cell_kind kind;
    double value;
    double remainder; /* the cell stands for value + remainder, since a time may have more digits than a double */
    struct span unit; /* of a quantity */
    uint8_t date_traits;
    uint8_t provisional; /* an enum provisional_reading */
};

struct number_style {
    char decimal_mark;
    bool formatted; /* as a spreadsheet shows numbers: "1,234.5", "(3)", "12 %" */
};

struct cell cell_read(struct span text, struct number_style style);

#define SPREADSHEET_ERRORS "#div/0!|#value!|#ref!|#num!|#name?|#null!|#nv|#wert!|#zahl!|#bezug!|#error!|#calc!"

/* Whether a word is known to mean "no reading": MM, #DIV/0!, unavailable, ****. Unlike NaN and NA, it could be a name
 * or a label, so only a column of numbers makes it a gap. */
bool cell_is_mark(struct span word);

#define CELL_TIMESTAMP_MIN 1e8 /* seconds from 1970 to 1973 */

/* Whether a number may be a timestamp with digits that its double lacks. */
static inline bool cell_may_lose_digits(double value)
{
    return fabs(value) >= CELL_TIMESTAMP_MIN;
}

/* The cell for a number that has been parsed as `value`. */
struct cell cell_of_number(struct span text, double value);
