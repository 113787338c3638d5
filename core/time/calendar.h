/* The Gregorian calendar, with no time zones and no leap seconds. An epoch is the seconds since 1970 began. */
#pragma once

#include <stdbool.h>

#define MINUTE_S 60.0
#define HOUR_S 3600.0
#define DAY_S 86400.0
#define WEEK_S (7 * DAY_S)
#define YEAR_S (365.25 * DAY_S)
#define MONTH_S (YEAR_S / 12)

#define CALENDAR_SUNDAY 7

struct calendar_day {
    unsigned year, month, day; /* each from 1 */
};

/* These give the epoch at which a day starts, or NaN if there is no such day in the years 1 to 9999.
 * Weeks are those of ISO 8601, and Monday is weekday 1. */
double calendar_epoch_s(struct calendar_day day);
double calendar_ordinal_epoch_s(unsigned year, unsigned day_of_year);
double calendar_week_epoch_s(unsigned year, unsigned week, unsigned weekday);

/* The day that holds an epoch, which must lie in those years. */
struct calendar_day calendar_day_at(double epoch_s);
unsigned calendar_weekday_at(double epoch_s);

/* Whether a number, as an epoch in s, ms, µs or ns, lies in the years 2001 to 2065. Few measurements do. */
bool calendar_is_recent_epoch(double number);
