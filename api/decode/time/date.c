#include "api/decode/time/date.h"

#include "api/decode/time/iso_date.h"
#include "api/decode/time/take.h"
#include "api/decode/time/time_of_day.h"
#include "core/base/common.h"

#define MAX_DATE_BYTES 80
#define CENTURY_PIVOT 69 /* as in POSIX, 68 is 2068 and 69 is 1969 */

#define WEEKDAYS "mon|tue|wed|thu|fri|sat|sun|monday|tuesday|wednesday|thursday|friday|saturday|sunday"

/* The fields of a date, in the order of the text. */
struct written_date {
    struct date_field fields[3];
    size_t count;
    char marks[2]; /* the byte after each of the first two */
    bool has_time;
};

unsigned date_month(struct span text)
{
    static const char *const spellings[] = {
        "jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec",
        "january|february|march|april|may|june|july|august|september|october|november|december",
        "januar|februar|märz|april|mai|juni|juli|august|sept|oktober|november|dezember",
        "jän|feb|mär|apr|mai|jun|jul|aug|sep|okt|nov|dez",
        "janv|févr|mrz|avr|mai|juin|juil|août|sept|oct|nov|déc",
        "janvier|février|mars|avril|mai|juin|juillet|août|septembre|octobre|novembre|décembre",
        "ene|feb|mar|abr|may|jun|jul|ago|sep|oct|nov|dic",
    };
    unsigned month = 0;
    for (size_t i = 0; i < COUNT_OF(spellings) && !month && text.bytes >= 3; i++)
        month = span_among(text, spellings[i]);
    return month;
}

static bool is_year(struct date_field field)
{
    return field.digits == 4 && field.value >= 100;
}

static bool is_month_name(struct date_field field)
{
    return field.digits == 0;
}

/* A day, a month in either form, or a year without its century. */
static bool is_short(struct date_field field)
{
    return field.digits <= 2;
}

unsigned date_full_year(unsigned year)
{
    return year >= 100 ? year : year + (year < CENTURY_PIVOT ? 2000 : 1900);
}

static double day_start_s(unsigned year, unsigned month, unsigned day)
{
    return calendar_epoch_s((struct calendar_day){date_full_year(year), month, day});
}

static double day_in_order(const unsigned fields[3], enum date_order order)
{
    if (order == DATE_YMD)
        return day_start_s(fields[0], fields[1], fields[2]);
    return order == DATE_DMY ? day_start_s(fields[2], fields[1], fields[0])
                             : day_start_s(fields[2], fields[0], fields[1]);
}

static bool may_start_with_year(unsigned traits)
{
    return !(traits & (DATE_ENDS_IN_FULL_YEAR | DATE_LACKS_YEAR));
}

double date_reread(double day_s, enum provisional_reading provisional, unsigned traits, enum date_order order)
{
    if (provisional == PROVISIONAL_NONE || provisional == PROVISIONAL_MONTH_YEAR)
        return day_s;
    struct calendar_day day = calendar_day_at(day_s);
    unsigned year = may_start_with_year(traits) ? day.year % 100 : day.year;
    const unsigned written[][3] = {[PROVISIONAL_DMY] = {day.day, day.month, year},
                                   [PROVISIONAL_MDY] = {day.month, day.day, year},
                                   [PROVISIONAL_YMD] = {year, day.month, day.day}};
    return order == DATE_YMD && !may_start_with_year(traits) ? NAN : day_in_order(written[provisional], order);
}

double date_reread_as_day(double day_s)
{
    struct calendar_day day = calendar_day_at(day_s);
    return day_start_s(DATE_STAND_IN_YEAR, day.month, day.year % 100);
}

/* "01/02/24": only the whole column can settle the order, so the first that is possible stands in. */
static double day_in_open_order(const struct written_date *date, unsigned last_field, struct cell *cell)
{
    static const enum provisional_reading readings[] = {
        [DATE_DMY] = PROVISIONAL_DMY, [DATE_MDY] = PROVISIONAL_MDY, [DATE_YMD] = PROVISIONAL_YMD};
    const unsigned fields[3] = {date->fields[0].value, date->fields[1].value, last_field};
    cell->date_traits |= date->marks[0] == '.' ? DATE_IS_DOTTED : 0;
    enum date_order last_order = may_start_with_year(cell->date_traits) ? DATE_YMD : DATE_MDY;
    double day_s = NAN;
    for (enum date_order order = DATE_DMY; order <= last_order && isnan(day_s); order++) {
        day_s = day_in_order(fields, order);
        cell->provisional = readings[order];
    }
    return day_s;
}

/* "24 Jan" or "Jan 24". The number is a day if a time follows. If not, the column has to show whether it is. */
static double day_of_name_and_number(const struct written_date *date, struct cell *cell)
{
    bool is_name_first = is_month_name(date->fields[0]);
    unsigned month = date->fields[!is_name_first].value, number = date->fields[is_name_first].value;
    if (date->has_time) {
        cell->date_traits |= DATE_LACKS_YEAR;
        return day_start_s(DATE_STAND_IN_YEAR, month, number);
    }
    cell->provisional = PROVISIONAL_MONTH_YEAR;
    return day_start_s(number, month, 1);
}

/* "2024-05", "May 2024", "2024-152", "May-24", "05/31 12:00". With other marks, two numbers are a decimal or a list. */
static double day_of_two_fields(const struct written_date *date, struct cell *cell)
{
    struct date_field first = date->fields[0], second = date->fields[1];
    unsigned names = is_month_name(first) + is_month_name(second);
    if (names == 2 || (names == 0 && date->marks[0] != '-' && date->marks[0] != '/'))
        return NAN;
    if (is_year(first) && second.digits == 3)
        return calendar_ordinal_epoch_s(first.value, second.value);
    if (is_year(first))
        return is_short(second) ? day_start_s(first.value, second.value, 1) : NAN;
    if (!is_short(first) || !is_short(second))
        return is_short(first) && is_year(second) ? day_start_s(second.value, first.value, 1) : NAN;
    if (names)
        return day_of_name_and_number(date, cell);
    cell->date_traits |= DATE_LACKS_YEAR;
    return date->has_time ? day_in_open_order(date, DATE_STAND_IN_YEAR, cell) : NAN;
}

/* Three numbers are a date only with the same mark twice, and not one that makes lists. */
static bool has_date_marks(const struct written_date *date)
{
    return date->marks[0] == date->marks[1] && date->marks[0] != ' ' && date->marks[0] != ',';
}

/* "2024-05-31", "31 May 2024", "May 31, 24", "05/31/2024" */
static double day_of_three_fields(const struct written_date *date, struct cell *cell)
{
    struct date_field first = date->fields[0], second = date->fields[1], last = date->fields[2];
    unsigned names = is_month_name(first) + is_month_name(second);
    if (is_month_name(last) || !is_short(second) || names == 2 || (names == 0 && !has_date_marks(date)))
        return NAN;
    if (is_year(first))
        return is_short(last) ? day_start_s(first.value, second.value, last.value) : NAN;
    if (!is_short(first) || !(is_year(last) || last.digits == 2))
        return NAN;
    if (names)
        return is_month_name(first) ? day_start_s(last.value, first.value, second.value)
                                    : day_start_s(last.value, second.value, first.value);
    cell->date_traits |= is_year(last) ? DATE_ENDS_IN_FULL_YEAR : 0;
    return day_in_open_order(date, last.value, cell);
}

/* "20240531T1200". With no time, eight digits are a number until their column shows otherwise. */
static double day_of_packed_field(const struct written_date *date)
{
    unsigned packed = date->fields[0].value;
    if (date->fields[0].digits != TAKE_MAX_DIGITS || !date->has_time)
        return NAN;
    return calendar_epoch_s((struct calendar_day){packed / 10000, packed / 100 % 100, packed % 100});
}

/* Digits before a colon are an hour, unless they are a year or a whole date: "10/Oct/2000:13:55", "20180101:0000". */
static bool take_field(const char **at, struct date_field *field)
{
    const char *next = *at;
    if (is_digit(*next)) {
        *field = take_digits(&next);
        if (*next == ':' && is_short(*field))
            return false;
        take_word(&next, "st|nd|rd|th");
    } else {
        *field = (struct date_field){date_month(take_letters(&next)), 0};
        if (!field->value)
            return false;
    }
    *at = next;
    return true;
}

static struct written_date take_fields(const char **at)
{
    struct written_date date = {0};
    date.count = take_field(at, &date.fields[0]);
    while (date.count > 0 && date.count < 3 && date.fields[0].digits < TAKE_MAX_DIGITS) {
        const char *next = *at;
        date.marks[date.count - 1] = *next;
        take_one_of(&next, "-/.,");
        take_blanks(&next);
        if (!take_field(&next, &date.fields[date.count]))
            break;
        *at = next;
        date.count++;
    }
    return date;
}

/* Takes whatever follows a day: a time, a zone, or neither. False if the time is impossible. */
static bool take_time(const char **at, struct cell *cell, bool *has_time)
{
    take_one_of(at, "Tt,_-:");
    take_blanks(at);
    *has_time = is_digit(**at);
    if (*has_time && time_of_day_take(at, true, &cell->remainder) == CELL_WORD)
        return false;
    cell->remainder -= time_of_day_take_zone(at, &cell->date_traits);
    take_blanks(at);
    return true;
}

/* Each of the spellings below reads a whole text into a zeroed cell, or returns false. */

static bool read_fields(const char *at, struct cell *cell)
{
    if (take_word(&at, WEEKDAYS)) {
        take_text(&at, ",");
        take_blanks(&at);
    }
    struct written_date date = take_fields(&at);
    if (date.count == 0 || !take_time(&at, cell, &date.has_time))
        return false;
    if (date.count == 2 && is_month_name(date.fields[0]) && is_digit(*at)) /* "Jan 5 12:00:00 UTC 2024" */
        date.fields[date.count++] = take_digits(&at);
    cell->value = date.count == 1   ? day_of_packed_field(&date)
                  : date.count == 2 ? day_of_two_fields(&date, cell)
                                    : day_of_three_fields(&date, cell);
    return !*at;
}

/* "Q1", "M01" and "H2", as statistics offices write them. Returns the first month, or 0. */
static unsigned take_period(const char **at)
{
    char letter = take_one_of(at, "MQH");
    unsigned months = letter == 'H' ? 6 : letter == 'Q' ? 3 : 1;
    struct date_field period = take_digits(at);
    return letter && period.value && is_short(period) ? (period.value - 1) * months + 1 : 0;
}

/* "2024Q1", "2024-M01" */
static bool read_year_and_period(const char *at, struct cell *cell)
{
    struct date_field year = take_digits(&at);
    take_one_of(&at, "- ");
    cell->value = day_start_s(year.value, take_period(&at), 1);
    return is_year(year) && !*at;
}

/* "Q1 2024" */
static bool read_period_and_year(const char *at, struct cell *cell)
{
    unsigned month = *at == 'Q' ? take_period(&at) : 0;
    take_one_of(&at, "- /");
    struct date_field year = take_digits(&at);
    cell->value = day_start_s(year.value, month, 1);
    return is_year(year) && !*at;
}

/* "2024-W05", "2024W053", "2024-W05-3T12:00" */
static bool read_week(const char *at, struct cell *cell)
{
    struct date_field year = take_digits(&at);
    take_one_of(&at, "- ");
    if (!is_year(year) || !take_one_of(&at, "Ww"))
        return false;
    struct date_field week = take_digits(&at);
    unsigned weekday = week.digits == 3 ? week.value % 10 : take_text(&at, "-") ? take_digits(&at).value : 1;
    cell->value = calendar_week_epoch_s(year.value, week.digits == 3 ? week.value / 10 : week.value, weekday);
    bool has_time;
    return take_time(&at, cell, &has_time) && !*at;
}

/* "2024:152:12:00:00" and "2024.152 12:00", as satellites' and seismometers' logs have the day of the year. */
static bool read_day_of_year_and_time(const char *at, struct cell *cell)
{
    struct date_field year = take_digits(&at);
    if (!is_year(year) || !take_one_of(&at, ":.,"))
        return false;
    struct date_field day = take_digits(&at);
    cell->value = calendar_ordinal_epoch_s(year.value, day.value);
    bool has_time;
    return day.digits == 3 && strchr(at, ':') && take_time(&at, cell, &has_time) && !*at;
}

/* "2024年5月31日 12:00" */
static bool read_east_asian(const char *at, struct cell *cell)
{
    struct date_field year = take_digits(&at);
    if (!is_year(year) || !take_text(&at, "年"))
        return false;
    unsigned month = take_digits(&at).value;
    if (!take_text(&at, "月"))
        return false;
    cell->value = day_start_s(year.value, month, *at ? take_digits(&at).value : 1);
    take_text(&at, "日");
    bool has_time;
    return take_time(&at, cell, &has_time) && !*at;
}

/* "12:00:05 31/05/2024" */
static bool read_time_then_day(const char *at, struct cell *cell)
{
    if (time_of_day_take(&at, false, &cell->remainder) == CELL_WORD || !take_one_of(&at, " ,"))
        return false;
    take_blanks(&at);
    struct written_date date = take_fields(&at);
    cell->value = date.count == 3 ? day_of_three_fields(&date, cell) : NAN;
    return !*at;
}

static bool read_date(const char *text, struct cell *cell)
{
    static bool (*const spellings[])(const char *, struct cell *) = {
        read_fields,     read_year_and_period, read_period_and_year, read_week, read_day_of_year_and_time,
        read_east_asian, read_time_then_day};
    for (size_t i = 0; i < COUNT_OF(spellings); i++) {
        *cell = (struct cell){.kind = CELL_DATE};
        if (spellings[i](text, cell) && !isnan(cell->value))
            return true;
    }
    return false;
}

/* The "2 days, " of Python's and pandas's durations. */
static unsigned take_days(const char **at)
{
    const char *next = *at;
    struct date_field days = take_digits(&next);
    if (!days.digits || !take_text(&next, " ") || !take_word(&next, "day|days"))
        return 0;
    take_text(&next, ",");
    take_blanks(&next);
    *at = next;
    return days.value;
}

static bool read_clock(const char *at, struct cell *cell)
{
    *cell = (struct cell){0};
    unsigned days = take_days(&at);
    cell->kind = time_of_day_take(&at, false, &cell->value);
    if (cell->kind == CELL_WORD)
        return false;
    cell->value += days * DAY_S - time_of_day_take_zone(&at, &cell->date_traits);
    return !*at;
}

bool date_read(struct span text, struct cell *cell)
{
    if (text.bytes > MAX_DATE_BYTES || text.bytes < 3)
        return false;
    if (iso_date_read(text.start, span_end(text), cell) == span_end(text))
        return true;
    char copy[MAX_DATE_BYTES + 1];
    *(char *)mempcpy(copy, text.start, text.bytes) = '\0';
    return strlen(copy) == text.bytes && strpbrk(copy, "0123456789") &&
           (read_clock(copy, cell) || read_date(copy, cell));
}
