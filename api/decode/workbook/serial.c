#include "api/decode/workbook/serial.h"

#include "core/time/calendar.h"

#include <ctype.h>
#include <math.h>
#include <stdint.h>
#include <stdio.h>
#include <string.h>

#define DAYS_TO_1970 25569 /* from 30 December 1899 */
#define DAYS_TO_1904 1462
#define DAYS_TO_10000 2958466
#define FALSE_LEAP_DAY 60 /* the 1900 system counts a 29 February 1900, so the days before it are one less */

/* No recording lasts 27 years: a larger number that is shown as a time of day has a date too. */
#define MAX_ELAPSED_DAYS 10000

/* ECMA-376, part 1, 18.8.30. Those from 27 on are East Asian and Thai. */
enum serial_kind serial_kind_of_built_in(size_t format_id)
{
    static const struct {
        size_t first, last;
        enum serial_kind kind;
    } ranges[] = {{14, 17, SERIAL_DATE}, {18, 21, SERIAL_TIME}, {22, 22, SERIAL_DATE}, {27, 31, SERIAL_DATE},
                  {32, 35, SERIAL_TIME}, {36, 36, SERIAL_DATE}, {45, 47, SERIAL_TIME}, {50, 58, SERIAL_DATE},
                  {71, 74, SERIAL_DATE}, {75, 76, SERIAL_TIME}, {77, 77, SERIAL_DATE}, {78, 80, SERIAL_TIME},
                  {81, 81, SERIAL_DATE}};
    for (size_t i = 0; i < sizeof ranges / sizeof *ranges; i++)
        if (format_id >= ranges[i].first && format_id <= ranges[i].last)
            return ranges[i].kind;
    return SERIAL_NUMBER;
}

/* Passes what is shown as it is: "text", \x, the padding _x and *x, and [Red] or [$-409], but not the elapsed [h]. */
static const char *skip_literal(const char *at)
{
    bool is_elapsed = *at == '[' && at[1 + strspn(at + 1, "hmsHMS")] == ']';
    if (*at == '"' || (*at == '[' && !is_elapsed)) {
        const char *end = strchrnul(at + 1, *at == '"' ? '"' : ']');
        return end + (*end != 0);
    }
    return strchr("\\_*", *at) && at[1] ? at + 2 : at;
}

/* An m is minutes beside hours or seconds, and months otherwise. A place for digits before any of those letters makes
 * them a unit that was not quoted, as in 0.0 mm. */
enum serial_kind serial_kind_of_code(const char *code)
{
    bool has_date = false, has_time = false, has_m = false;
    for (const char *at = code, *next; *at && *at != ';'; at = next > at ? next : at + 1) {
        next = skip_literal(at);
        int letter = next > at ? 0 : tolower((unsigned char)*at);
        if ((letter == '0' || letter == '#' || letter == 'g') && !has_date && !has_time && !has_m)
            return SERIAL_NUMBER; /* g starts "General" */
        has_date |= letter == 'y' || letter == 'd';
        has_time |= letter == 'h' || letter == 's' || letter == '[';
        has_m |= letter == 'm';
    }
    return has_date || (has_m && !has_time) ? SERIAL_DATE : has_time ? SERIAL_TIME : SERIAL_NUMBER;
}

/* Writers keep 15 digits of the number, which for a date of our times is 10 microseconds. What lies below is noise, and
 * would make even steps look uneven. */
static int64_t ticks_per_second(double days)
{
    return days < 10 ? 1000000000 : days < 1e5 ? 100000 : 1000;
}

static char *put_digits(char *at, int64_t value, int count, char after)
{
    for (int i = count - 1; i >= 0; i--, value /= 10)
        at[i] = (char)('0' + value % 10);
    at[count] = after;
    return at + count + 1;
}

static char *put_date(char *at, int64_t day, bool counts_from_1904)
{
    day += counts_from_1904 ? DAYS_TO_1904 : day < FALSE_LEAP_DAY;
    struct calendar_day date = calendar_day_at((double)(day - DAYS_TO_1970) * DAY_S);
    at = put_digits(at, date.year, 4, '-');
    at = put_digits(at, date.month, 2, '-');
    return put_digits(at, date.day, 2, 'T');
}

size_t serial_print(double days, enum serial_kind kind, bool counts_from_1904, char text[SERIAL_TEXT_BYTES])
{
    if (!(days >= 0 && days < DAYS_TO_10000 - DAYS_TO_1904 - 1))
        return 0;
    int64_t per_second = ticks_per_second(days), ticks = llround(days * DAY_S * (double)per_second);
    int64_t day = ticks / per_second / (int64_t)DAY_S, second = ticks / per_second % (int64_t)DAY_S;
    int64_t nanoseconds = ticks % per_second * (1000000000 / per_second);

    bool is_elapsed = kind == SERIAL_TIME && days < MAX_ELAPSED_DAYS;
    char *at = is_elapsed ? text + snprintf(text, SERIAL_TEXT_BYTES, "%d days ", (int)day)
                          : put_date(text, day, counts_from_1904);
    at = put_digits(at, second / 3600, 2, ':');
    at = put_digits(at, second / 60 % 60, 2, ':');
    at = put_digits(at, second % 60, 2, '.');
    if (nanoseconds)
        at = put_digits(at, nanoseconds, 9, 0);
    return (size_t)(at - 1 - text);
}
