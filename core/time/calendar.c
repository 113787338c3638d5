#include "core/time/calendar.h"

#include <math.h>

#define LAST_YEAR 9999
#define DAYS_BEFORE_1970 719162
#define THURSDAY 4

static bool is_leap(unsigned year)
{
    return year % 4 == 0 && (year % 100 != 0 || year % 400 == 0);
}

/* Month 13 gives the length of the year. */
static unsigned days_before_month(unsigned year, unsigned month)
{
    static const unsigned short in_common_year[] = {0, 31, 59, 90, 120, 151, 181, 212, 243, 273, 304, 334, 365};
    return in_common_year[month - 1] + (month > 2 && is_leap(year));
}

static double new_year_epoch_s(unsigned year)
{
    unsigned past = year - 1, days = past * 365 + past / 4 - past / 100 + past / 400;
    return ((double)days - DAYS_BEFORE_1970) * DAY_S;
}

double calendar_ordinal_epoch_s(unsigned year, unsigned day_of_year)
{
    if (year < 1 || year > LAST_YEAR || day_of_year < 1 || day_of_year > days_before_month(year, 13))
        return NAN;
    return new_year_epoch_s(year) + (day_of_year - 1) * DAY_S;
}

double calendar_epoch_s(struct calendar_day day)
{
    if (day.month < 1 || day.month > 12 || day.day < 1)
        return NAN;
    unsigned before = days_before_month(day.year, day.month);
    if (day.day > days_before_month(day.year, day.month + 1) - before)
        return NAN;
    return calendar_ordinal_epoch_s(day.year, before + day.day);
}

double calendar_week_epoch_s(unsigned year, unsigned week, unsigned weekday)
{
    /* A week belongs to the year that holds its Thursday, so 4 January is always in week 1. */
    double fourth_s = calendar_ordinal_epoch_s(year, 4);
    if (isnan(fourth_s) || week < 1 || weekday < 1 || weekday > CALENDAR_SUNDAY)
        return NAN;
    double monday_s = fourth_s - (calendar_weekday_at(fourth_s) - 1) * DAY_S + (week - 1) * WEEK_S;
    bool is_in_year = monday_s + (THURSDAY - 1) * DAY_S < new_year_epoch_s(year + 1);
    return is_in_year ? monday_s + (weekday - 1) * DAY_S : NAN;
}

struct calendar_day calendar_day_at(double epoch_s)
{
    unsigned year = (unsigned)(1971 + epoch_s / YEAR_S + 0.5); /* never too early */
    while (new_year_epoch_s(year) > epoch_s)
        year--;
    unsigned days_past = (unsigned)((epoch_s - new_year_epoch_s(year)) / DAY_S), month = 12;
    while (days_before_month(year, month) > days_past)
        month--;
    return (struct calendar_day){year, month, days_past - days_before_month(year, month) + 1};
}

unsigned calendar_weekday_at(double epoch_s)
{
    return (unsigned)(floor(epoch_s / DAY_S) + DAYS_BEFORE_1970) % 7 + 1; /* the year 1 began on a Monday */
}

bool calendar_is_recent_epoch(double number)
{
    const double first_s = 1e9, last_s = 3e9;
    for (int unit = 0; unit < 3 && number > last_s; unit++)
        number /= 1000;
    return number >= first_s && number <= last_s;
}
