#include "api/decode/time/number_column.h"

#include "core/base/common.h"
#include "core/time/calendar.h"

#define FIRST_LIKELY_YEAR 1600
#define LAST_LIKELY_YEAR 2200
#define EPOCH_LIMIT_S 1e10 /* the year 2286 */

#define DAY_DIGITS 8     /* YYYYMMDD */
#define SECOND_DIGITS 14 /* YYYYMMDDhhmmss */
/* So many counts or epochs in a row would have come upon an impossible month, hour or minute. */
#define CONVINCING_ROWS 100

/* The ways of numbering days, each with the range in which it is recognised. */
static const struct day_count {
    const char *description;
    double first, last;
    double at_1970;
} spreadsheet_days = {"a spreadsheet's day numbers", 20000, 60000, 25569},   /* 1954 to 2064 */
    modified_julian_days = {"modified Julian days", 0, 100000, 40587},       /* 1858 to 2132 */
    julian_days = {"Julian days", 2.3e6, 2.53e6, 2440587.5},                 /* 1585 to 2214 */
    days_since_year_zero = {"MATLAB's day numbers", 690000, 770000, 719529}; /* 1889 to 2108 */

struct numbers {
    struct time_name name;
    double first, magnitude; /* the larger of the two ends */
};

/* How the numbers are read. */
struct counting {
    enum time_unit unit;
    const struct day_count *days; /* or NULL */
    const char *guess;            /* the reading in words, if the user should check it */
};

/* A number of `digits` digits as the start of YYYYMMDDhhmmss. NaN if it is no likely date. */
static double spelt_epoch_s(double number, int digits)
{
    static const double padding[] = {1e8, 1e6, 1e4, 1e2, 1};
    double full = number * padding[(digits - 6) / 2] + (digits < DAY_DIGITS ? 1e6 : 0);
    if (number != floor(number) || !(full >= FIRST_LIKELY_YEAR * 1e10 && full < LAST_LIKELY_YEAR * 1e10))
        return NAN;
    unsigned day = (unsigned)((uint64_t)full / 1000000), time = (unsigned)((uint64_t)full % 1000000);
    unsigned hours = time / 10000, minutes = time / 100 % 100, seconds = time % 100;
    if (hours > 24 || minutes > 59 || seconds > 59)
        return NAN;
    return calendar_epoch_s((struct calendar_day){day / 10000, day / 100 % 100, day % 100}) + hours * HOUR_S +
           minutes * MINUTE_S + seconds;
}

static bool spells_dates(const struct column *column, int digits)
{
    for (size_t row = 0; row < column->count; row++)
        if (isnan(spelt_epoch_s(column->values[row], digits)))
            return false;
    return column->count > 0 && !column_time_count(column);
}

bool number_column_spells_days(const struct column *column)
{
    return spells_dates(column, DAY_DIGITS);
}

double number_column_spelt_day_s(double number)
{
    return spelt_epoch_s(number, DAY_DIGITS);
}

/* 20240531 and 20240531120000 are dates. With 6, 10 or 12 digits they could as well be a count or an epoch, so they
 * need a name that says "date", or many rows. */
static bool read_spelt_dates(const struct stamp_reading *reading, bool says_date)
{
    struct clock *clock = reading->clock;
    for (int digits = 6; digits <= SECOND_DIGITS; digits += 2) {
        bool is_distinct = digits == DAY_DIGITS || digits == SECOND_DIGITS || clock->count >= CONVINCING_ROWS;
        if (!(is_distinct || says_date) || !spells_dates(reading->column, digits))
            continue;
        clock->is_absolute = clock->is_calendar = clock->is_local = true;
        clock->origin = clock->origin_epoch_s = spelt_epoch_s(clock->times[0], digits);
        for (size_t row = 0; row < clock->count; row++)
            clock->times[row] = spelt_epoch_s(clock->times[row], digits) - clock->origin;
        if (!says_date && reading->use == TIMESTAMPS_FOR_RATE)
            call_warn(reading->call, "assumed_time_unit",
                      "The numbers in \"%s\" were read as dates, %.*s. If they are not, say time_unit.",
                      column_label(reading->column).text, digits, "YYYYMMDDhhmmss");
        return true;
    }
    return false;
}

static bool is_epoch(double magnitude, enum time_unit unit)
{
    double seconds = magnitude / time_unit_scale(unit).units;
    return unit >= TIME_NS && unit <= TIME_S && seconds >= CELL_TIMESTAMP_MIN && seconds < EPOCH_LIMIT_S;
}

static bool is_within(struct numbers numbers, const struct day_count *days)
{
    return numbers.first >= days->first && numbers.magnitude <= days->last;
}

/* 45352.041667, 45352.083333: a step that is awkward as a decimal, but a usual one on a clock if the unit is a day. */
static bool steps_by_parts_of_a_day(const struct clock *clock)
{
    static const double usual_steps_s[] = {1, 2, 5, 10, 15, 20, 30, 60, 120, 300, 600, 900, 1200, 1800, 3600, 7200};
    const size_t steps = 8;         /* over which the rounding of five decimals averages out */
    const double tolerance = 0.002; /* which keeps 0.007 from passing for ten minutes */
    if (clock->count <= steps)
        return false;
    double step_s = fabs(clock->times[steps] - clock->times[0]) / (double)steps * DAY_S;
    for (size_t i = 0; i < COUNT_OF(usual_steps_s); i++)
        if (fabs(step_s / usual_steps_s[i] - 1) < tolerance)
            return true;
    return false;
}

static struct counting guess_counting(const struct clock *clock, struct numbers numbers)
{
    static const struct day_count *const known_counts[] = {&spreadsheet_days, &julian_days, &days_since_year_zero};
    for (enum time_unit unit = TIME_NS; unit <= TIME_S; unit++)
        if (is_epoch(numbers.magnitude, unit))
            return (struct counting){.unit = unit};
    if (numbers.name.says_date && numbers.first >= FIRST_LIKELY_YEAR && numbers.magnitude <= LAST_LIKELY_YEAR)
        return (struct counting){TIME_YEAR, .guess = "years"};
    /* Seconds at 24 or 48 Hz have such steps too, but they start near 0. */
    bool steps_as_days = numbers.first >= spreadsheet_days.first && steps_by_parts_of_a_day(clock);
    for (size_t i = 0; i < COUNT_OF(known_counts); i++)
        if ((numbers.name.says_date || steps_as_days) && is_within(numbers, known_counts[i]))
            return (struct counting){TIME_D, known_counts[i], known_counts[i]->description};
    return steps_as_days ? (struct counting){TIME_D, .guess = "days"} : (struct counting){TIME_S, .guess = "seconds"};
}

/* By the option, by the cells ("5 ms"), or by a row of units. */
static bool find_stated_unit(const struct stamp_reading *reading, enum time_unit *unit)
{
    const struct column *column = reading->column;
    *unit = reading->call->options.time_unit;
    return option_given(&reading->call->options, OPTION_TIME_UNIT) ||
           time_unit_read(span_of(column->quantity_unit), unit) ||
           (column->unit && time_unit_read(span_of(column->unit), unit));
}

/* pandas writes dates as epochs, even in a column that is named "day" or "year". */
static bool is_named_unit_likely(struct numbers numbers)
{
    return numbers.name.has_unit && (numbers.name.unit <= TIME_S || numbers.magnitude < CELL_TIMESTAMP_MIN);
}

static struct counting counting_in(enum time_unit unit, struct numbers numbers)
{
    struct counting counting = {.unit = unit};
    if (unit == TIME_D && is_within(numbers, &julian_days))
        counting.days = &julian_days;
    else if (unit == TIME_D && numbers.name.says_modified_julian && is_within(numbers, &modified_julian_days))
        counting.days = &modified_julian_days;
    return counting;
}

/* NaN if the numbers count from no known moment. */
static double first_epoch_s(struct counting counting, struct numbers numbers)
{
    if (counting.days)
        return (numbers.first - counting.days->at_1970) * DAY_S;
    if (is_epoch(numbers.magnitude, counting.unit))
        return numbers.first / time_unit_scale(counting.unit).units;
    if (counting.unit == TIME_YEAR && numbers.first >= FIRST_LIKELY_YEAR && numbers.first <= LAST_LIKELY_YEAR)
        return calendar_ordinal_epoch_s((unsigned)numbers.first, 1) + fmod(numbers.first, 1) * YEAR_S;
    return NAN;
}

static void use_counting(const struct stamp_reading *reading, struct counting counting, struct numbers numbers)
{
    struct clock *clock = reading->clock;
    double epoch_s = first_epoch_s(counting, numbers);
    clock->scale = time_unit_scale(counting.unit);
    clock->is_absolute = !isnan(epoch_s);
    clock->origin_epoch_s = clock->is_absolute ? epoch_s : 0;
    clock->is_local = counting.days == &spreadsheet_days;
    clock->is_unit_guessed = counting.guess;
    if (counting.guess && reading->use == TIMESTAMPS_FOR_RATE)
        call_warn(reading->call, "assumed_time_unit",
                  "\"%s\" has no unit, and was read as %s. If that is wrong, say time_unit: ns, us, ms, s, min, h, d "
                  "or year.",
                  column_label(reading->column).text, counting.guess);
}

void number_column_read(const struct stamp_reading *reading)
{
    struct clock *clock = reading->clock;
    const struct column *column = reading->column;
    struct numbers numbers = {time_name_read(span_of(column->name ? column->name : "")), clock->times[0],
                              fmax(fabs(clock->times[0]), fabs(clock->times[clock->count - 1]))};
    enum time_unit unit;
    if (find_stated_unit(reading, &unit))
        use_counting(reading, counting_in(unit, numbers), numbers);
    else if ((numbers.name.says_date || !numbers.name.has_unit) && read_spelt_dates(reading, numbers.name.says_date))
        return;
    else if (column_is_named(column, MONTH_NAMES) && numbers.magnitude < CELL_TIMESTAMP_MIN)
        clock->scale = (struct time_scale){MONTH_S, 1};
    else if (is_named_unit_likely(numbers))
        use_counting(reading, counting_in(numbers.name.unit, numbers), numbers);
    else
        use_counting(reading, guess_counting(clock, numbers), numbers);
    clock->origin = numbers.first;
    for (size_t row = 0; row < clock->count; row++)
        clock->times[row] = clock->times[row] - numbers.first + column_remainder(column, row);
}
