/* Dates and clock times as people write them, with no help from the system's time zones or locale. */
#pragma once

#include "api/decode/table/cell.h"
#include "core/time/calendar.h"

/* Where a date with no year is put. It is a leap year, so that every day has a place. */
#define DATE_STAND_IN_YEAR 2000

/* Reads trimmed text as a CELL_DATE, CELL_CLOCK or CELL_MINUTES. A time with no zone is taken as UTC. */
bool date_read(struct span text, struct cell *cell);

/* The month, from 1, that `text` names in full or in short; or 0. */
unsigned date_month(struct span text);

/* Gives a year of two digits its century. */
unsigned date_full_year(unsigned year);

/* The start of the day whose three fields, read as `provisional`, gave `day_s`, when they are read in `order`; or NaN
 * if there is no such day. `traits` are its column's. */
double date_reread(double day_s, enum provisional_reading provisional, unsigned traits, enum date_order order);

/* The same for a PROVISIONAL_MONTH_YEAR, such as "Jan-24", read as a day of DATE_STAND_IN_YEAR. */
double date_reread_as_day(double day_s);
