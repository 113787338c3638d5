#include "api/decode/time/time_parts.h"

#include "api/decode/time/date.h"
#include "api/decode/time/number_column.h"
#include "core/base/common.h"

#define DAY_NAMES "day|dd|dy|da|tag"
#define DAY_OF_YEAR_NAMES                                                                                              \
    "doy|yday|jday|jd|ddd|dayofyear|day of year|day_of_year|julian day|julian_day|julianday|" DAY_NAMES
#define WEEK_NAMES "week|wk|ww|kw|isoweek|iso week|iso_week"
#define QUARTER_NAMES "quarter|qtr|quartal"
#define HOUR_NAMES "hour|hh|hr|stunde"
#define MILLISECOND_NAMES "ms|msec|millis|millisecond|milliseconds"
#define MICROSECOND_NAMES "us|usec|usecs|tv_usec|micros|microsecond|microseconds"
#define NANOSECOND_NAMES "ns|nsec|nsecs|tv_nsec|nanos|nanosec|nanosecond|nanoseconds"
#define SECOND_NAMES "second|seconds|sec|secs|tv_sec|ss"

#define MAX_PART 9999

/* The columns that make up a day. Those that are absent are NULL. */
struct day_parts {
    struct column *year, *month, *day, *quarter, *week, *day_of_year;
};

/* Fields of nested records count by their last name: "header.stamp.sec". */
static bool is_part_named(const struct column *column, const char *names)
{
    const char *dot = column->name ? strrchr(column->name, '.') : NULL;
    return dot && dot[1] ? span_among(span_of(dot + 1), names) : column_is_named(column, names);
}

static struct column *find_part(const struct time_series *series, const char *names)
{
    for (size_t i = 0; i < series->count; i++)
        if (series_holds_numbers(series->columns[i]) && is_part_named(series->columns[i], names))
            return series->columns[i];
    return NULL;
}

static struct day_parts find_day_parts(const struct time_series *series)
{
    struct day_parts parts = {find_part(series, YEAR_NAMES), .month = find_part(series, MONTH_NAMES "|mm|mo")};
    /* After a day of the year and an hour, "mm" is the minute. */
    struct column *hour = find_part(series, HOUR_NAMES);
    if (parts.month && hour && parts.month->position > hour->position && is_part_named(parts.month, "mm"))
        parts.month = NULL;
    if (parts.month) {
        parts.day = find_part(series, DAY_NAMES);
        return parts;
    }
    parts.day_of_year = find_part(series, DAY_OF_YEAR_NAMES);
    if (!parts.day_of_year && !(parts.week = find_part(series, WEEK_NAMES)))
        parts.quarter = find_part(series, QUARTER_NAMES);
    return parts;
}

/* 0, which is no year, month or day, if the part is absent or not a small whole number. */
static unsigned part_at(const struct column *part, size_t row)
{
    double value = part && row < part->count ? part->values[row] : 0;
    return value >= 1 && value <= MAX_PART && value == floor(value) ? (unsigned)value : 0;
}

/* Weeks that are counted from Sunday, as in health statistics, may reach 53 in a year where ISO 8601 does not. */
static double week_start_s(unsigned year, unsigned week)
{
    return week == 53 ? calendar_week_epoch_s(year, 52, 1) + WEEK_S : calendar_week_epoch_s(year, week, 1);
}

static double day_at(const struct day_parts *parts, size_t row)
{
    unsigned year = parts->year ? part_at(parts->year, row) : DATE_STAND_IN_YEAR;
    if (parts->year && parts->year->values[row] >= 0 && parts->year->values[row] < 100)
        year = date_full_year(year);
    if (parts->day_of_year)
        return calendar_ordinal_epoch_s(year, part_at(parts->day_of_year, row));
    if (parts->week)
        return week_start_s(year, part_at(parts->week, row));
    unsigned month = parts->month ? part_at(parts->month, row) : 3 * part_at(parts->quarter, row) - 2;
    return calendar_epoch_s((struct calendar_day){year, month, parts->day ? part_at(parts->day, row) : 1});
}

/* A year needs something finer beside it. With no year, it takes a month and a day, or a day and an hour. */
static struct column *lead_of(const struct time_series *series, const struct day_parts *parts)
{
    if (parts->year)
        return parts->month || parts->quarter || parts->week || parts->day_of_year ? parts->year : NULL;
    if (parts->month)
        return parts->day ? parts->month : NULL;
    return find_part(series, HOUR_NAMES) ? parts->day_of_year : NULL;
}

static bool are_all_days(const struct day_parts *parts, const struct column *lead)
{
    for (size_t row = 0; row < lead->count; row++)
        if (isnan(day_at(parts, row)))
            return false;
    return true;
}

struct column *time_parts_find_lead(const struct time_series *series)
{
    struct day_parts parts = find_day_parts(series);
    struct column *lead = lead_of(series, &parts);
    return lead && are_all_days(&parts, lead) ? lead : NULL;
}

/* For a column whose values have gone into the time column. */
static void absorb(struct table *table, struct column *part)
{
    column_drop(table, part);
    part->read_as = READ_AS_TIME;
}

static void gather_day(const struct time_series *series, struct column *lead)
{
    struct day_parts parts = find_day_parts(series);
    for (size_t row = 0; row < lead->count; row++)
        lead->values[row] = day_at(&parts, row);
    lead->seen[CELL_DATE].count = lead->count;
    if (!parts.year)
        lead->date_traits |= DATE_LACKS_YEAR | (parts.day_of_year ? DATE_COUNTS_DAYS : 0);
    struct column *all[] = {parts.month, parts.day, parts.quarter, parts.week, parts.day_of_year};
    for (size_t i = 0; i < COUNT_OF(all); i++)
        if (all[i] && all[i] != lead)
            absorb(series->table, all[i]);
}

static void read_spelt_days(struct column *time)
{
    for (size_t row = 0; row < time->count; row++)
        time->values[row] = number_column_spelt_day_s(time->values[row]);
    time->seen[CELL_DATE].count = time->count;
}

/* A row that lacks this part has no time. */
static bool add_part(struct table *table, struct column *time, struct column *part, struct time_scale scale)
{
    if (!time->remainders &&
        !(time->remainders = arena_alloc_zeroed(table->call->arena, time->capacity, sizeof(double))))
        return false;
    for (size_t row = 0; row < time->count; row++) {
        time->remainders[row] += row < part->count ? part->values[row] * scale.seconds / scale.units : NAN;
        if (isnan(time->remainders[row]) && !isnan(time->values[row])) {
            time->values[row] = NAN;
            time->hole_count++;
        }
    }
    if (!time->seen[CELL_WORD].count)
        time->seen[CELL_WORD] = part->seen[CELL_WORD];
    time->date_traits |= part->date_traits;
    absorb(table, part);
    return true;
}

static struct column *find_time_of_day(const struct time_series *series, const struct column *days)
{
    for (size_t i = 0; i < series->count; i++) {
        struct column *column = series->columns[i];
        bool belongs = column->name ? series_name_of(column).hint != HINT_NONE || is_part_named(column, HOUR_NAMES)
                                    : column->position <= days->position + 1;
        if (series_is_free(column) && series_holds_times_of_day(column) && belongs)
            return column;
    }
    return NULL;
}

/* 0, 30, 100, 130, … 2400: hours and minutes in one number. Counts of minutes or seconds would pass through 60 to 99,
 * and counts of hours would stay under 100. */
static bool holds_hhmm(const struct column *column)
{
    bool passes_an_hour = false;
    for (size_t row = 0; row < column->count; row++) {
        double value = column->values[row];
        if (value < 0 || value > 2400 || value != floor(value) || fmod(value, 100) >= 60)
            return false;
        passes_an_hour |= value >= 100;
    }
    return passes_an_hour;
}

static bool gather_time_of_day(const struct time_series *series, struct column *days)
{
    static const struct {
        const char *names;
        enum time_unit unit;
    } parts[] = {{HOUR_NAMES, TIME_H}, {"minute|min|mm|mn", TIME_MIN}, {SECOND_NAMES, TIME_S}};
    struct column *part = find_time_of_day(series, days);
    if (part)
        return add_part(series->table, days, part, time_unit_scale(TIME_S));
    part = find_part(series, HOUR_NAMES "|hhmm|hrmn|hour_minute|time");
    if (part && holds_hhmm(part)) {
        for (size_t row = 0; row < part->count; row++)
            part->values[row] = floor(part->values[row] / 100) * 60 + fmod(part->values[row], 100);
        return add_part(series->table, days, part, time_unit_scale(TIME_MIN));
    }
    for (size_t i = 0; i < COUNT_OF(parts) && (part = find_part(series, parts[i].names)); i++)
        if (!add_part(series->table, days, part, time_unit_scale(parts[i].unit)))
            return false;
    return true;
}

/* It stays under a second, and rises wherever the whole seconds stand still, as they must somewhere. A measured
 * duration that is named "ms" does neither. */
static bool is_fraction_of(const struct column *time, const struct column *part, double per_second)
{
    size_t stays = 0;
    for (size_t row = 0; row < time->count && row < part->count; row++) {
        bool is_same_second = row > 0 && time->values[row] == time->values[row - 1] &&
                              column_remainder(time, row) == column_remainder(time, row - 1);
        if (part->values[row] < 0 || part->values[row] >= per_second ||
            (is_same_second && part->values[row] < part->values[row - 1]))
            return false;
        stays += is_same_second;
    }
    return stays > 0;
}

static bool gather_fraction(const struct time_series *series, struct column *time)
{
    static const struct {
        const char *names;
        enum time_unit unit;
    } parts[] = {{MILLISECOND_NAMES, TIME_MS}, {MICROSECOND_NAMES, TIME_US}, {NANOSECOND_NAMES, TIME_NS}};
    for (size_t i = 0; i < COUNT_OF(parts); i++) {
        struct column *part = find_part(series, parts[i].names);
        struct time_scale scale = time_unit_scale(parts[i].unit);
        if (part && part != time && is_fraction_of(time, part, scale.units))
            return add_part(series->table, time, part, scale);
    }
    return true;
}

bool time_parts_gather(const struct time_series *series, struct column *time)
{
    if (time->is_borrowed)
        return true;
    if (time == time_parts_find_lead(series))
        gather_day(series, time);
    else if (series_holds_numbers(time) && series_name_of(time).says_date && number_column_spells_days(time))
        read_spelt_days(time);
    bool holds_whole_days = time->seen[CELL_DATE].count && !time->remainders;
    return (!holds_whole_days || gather_time_of_day(series, time)) && gather_fraction(series, time);
}
