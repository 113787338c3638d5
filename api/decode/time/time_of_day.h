/* The clock time and the zone in a piece of text. Both readers move `*at` as those of take.h do. */
#pragma once

#include "api/decode/table/cell.h"

/* "12:30", "12:30:05.25", "1:30 PM", "30:05.2"; after a date also "12", "123005" and "12.30.05".
 * Returns CELL_CLOCK or CELL_MINUTES, or CELL_WORD if there is no such time. */
enum cell_kind time_of_day_take(const char **at, bool follows_date, double *seconds);

/* "Z", "+01:00", "-0500", "GMT+0100 (CET)", "PDT", or nothing. Returns the seconds east of UTC, and adds to `traits`.
 */
double time_of_day_take_zone(const char **at, uint8_t *traits);
