/* Dates and clock times as people write them, with no help from time zones or the locale.
 *
 * A date code is the number YYYYMMDD. A date such as 01/02/2024, which only its whole column can settle, has a negative
 * code that keeps its three fields as they were written. */
#pragma once

#include "api/decode/table/cell.h"

#define MINUTE_S 60.0
#define HOUR_S 3600.0
#define DAY_S 86400.0
#define YEAR_S (365.25 * DAY_S)

/* Reads trimmed text as a CELL_DATE, CELL_CLOCK or CELL_MINUTES. A time with no offset is taken as UTC. */
bool date_read(struct span text, struct cell *cell);

/* The month, from 1, that `text` names in full or in short; or 0. */
unsigned date_month(struct span text);

static inline double date_code(double year, double month, double day)
{
    return year * 1e4 + month * 1e2 + day;
}

/* Whether a negative code was written with dots, which no country uses with the month first. */
bool date_is_dotted(double code);

/* Seconds from 1970 to the start of the day, or NaN if there is no such day. `order` applies to negative codes. */
double date_epoch_s(double code, enum date_order order);
