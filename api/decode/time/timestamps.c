#include "api/decode/time/timestamps.h"

#include "api/decode/time/date_column.h"
#include "api/decode/time/number_column.h"
#include "core/base/arrays.h"
#include "core/time/calendar.h"

#define MONTH_TOLERANCE 0.15          /* uneven months, and the first working day of each, stay within it */
#define MONTH_DRIFT (0.0075 / 365.25) /* the share by which the Gregorian year falls short of 365.25 days */

/* The first cell of a kind, such as dates or quantities, that not all of the column's values share; or NULL. */
static const struct sighting *find_odd_kind(const struct column *column)
{
    size_t clocks = column->seen[CELL_CLOCK].count + column->seen[CELL_MINUTES].count;
    for (enum cell_kind kind = CELL_QUANTITY; kind < CELL_WORD; kind++) {
        size_t alike = kind == CELL_CLOCK || kind == CELL_MINUTES ? clocks : column->seen[kind].count;
        if (column->seen[kind].count && alike < column_value_count(column))
            return &column->seen[kind];
    }
    return NULL;
}

static bool check_kinds(struct table *table, const struct column *column)
{
    struct call *call = table->call;
    const struct sighting *word = &column->seen[CELL_WORD], *odd = find_odd_kind(column);
    if (word->count) {
        call->problem.index = word->row;
        size_t line = source_blame(call, &table->source, word->text.start);
        return call_fail(call, column_time_count(column) ? PROBLEM_BAD_TIME : PROBLEM_BAD_SAMPLE,
                         "\"%s\" is time, but line %zu has `%.*s` there. Write a number, or a date such as "
                         "2024-05-31T12:00:00Z; or say time_column=none.",
                         column_label(column).text, line, SPAN_ARGUMENTS(word->text));
    }
    return !odd ||
           call_fail(call, PROBLEM_BAD_TIME,
                     "\"%s\" mixes times such as `%.*s`, on %s, with times of another kind. Write all alike.",
                     column_label(column).text, SPAN_ARGUMENTS(odd->text), column_blame_row(column, odd->row).text);
}

/* A time of day that jumps by most of its period, against its usual direction, has passed midnight. */
static void pass_midnights(struct clock *clock, double period)
{
    double direction = clock_runs_backwards(clock) ? -1 : 1, turns = 0, last = clock->times[0];
    for (size_t row = 0; row < clock->count; row++) {
        turns += (clock->times[row] - last) * direction <= -period / 2;
        last = clock->times[row];
        clock->times[row] += turns * direction * period;
    }
}

/* "12:30" is hours and minutes, unless time_unit=s makes it minutes and seconds. */
static bool are_minutes_and_seconds(const struct stamp_reading *reading)
{
    const struct options *options = &reading->call->options;
    if (option_given(options, OPTION_TIME_UNIT))
        return options->time_unit == TIME_S;
    reading->clock->is_unit_guessed = true;
    if (reading->use == TIMESTAMPS_FOR_RATE)
        call_warn(reading->call, "assumed_time_unit",
                  "Times such as `%.*s` were read as hours and minutes. For minutes and seconds, say time_unit=s.",
                  SPAN_ARGUMENTS(reading->column->seen[CELL_MINUTES].text));
    return false;
}

static void read_times_of_day(const struct stamp_reading *reading)
{
    struct clock *clock = reading->clock;
    double period = DAY_S, longest = 0;
    for (size_t row = 0; row < clock->count; row++)
        longest = fmax(longest, clock->times[row]);
    if (reading->column->seen[CELL_MINUTES].count < clock->count) {
        period = longest < HOUR_S ? HOUR_S : DAY_S; /* Excel's "59:59.9" is followed by "00:00.0" */
    } else if (are_minutes_and_seconds(reading)) {
        clock->scale.units = MINUTE_S;
        period = HOUR_S * MINUTE_S;
    }
    if (longest <= period)
        pass_midnights(clock, period);
}

/* Monthly, quarterly and yearly rows are evenly spaced in the calendar, though not in seconds. A fixed step, such as 30
 * days, is not monthly. */
static bool steps_by_months(const struct clock *clock)
{
    const double *times = clock->times;
    double months_per_unit = clock_seconds(clock, 1) / MONTH_S;
    bool is_fixed_step = clock->count > 3;
    for (size_t row = 1; row < clock->count; row++) {
        double months = (times[row] - times[0]) * months_per_unit, step = times[row] - times[row - 1];
        bool is_whole = fabs(months - rint(months)) <= MONTH_TOLERANCE + fabs(months) * MONTH_DRIFT;
        if (!is_whole || fabs(step * months_per_unit) < 1 - 2 * MONTH_TOLERANCE)
            return false;
        is_fixed_step &= step == times[1] - times[0];
    }
    return clock->count >= 2 && !is_fixed_step;
}

static void count_months(struct clock *clock)
{
    double *times = clock->times, months_per_unit = clock_seconds(clock, 1) / MONTH_S;
    clock->origin_epoch_s += clock_seconds(clock, times[0]);
    for (size_t row = clock->count; row-- > 0;)
        times[row] = rint((times[row] - times[0]) * months_per_unit);
    clock->origin = clock->origin_epoch_s / MONTH_S;
    clock->scale = (struct time_scale){MONTH_S, 1};
    clock->counts_months = true;
}

static void warn_of_shared_zone_name(const struct stamp_reading *reading)
{
    const struct column *column = reading->column;
    if (column->date_traits & DATE_HAS_SHARED_ZONE_NAME && reading->use != TIMESTAMPS_LIKE_FIRST)
        call_warn(reading->call, "assumed_time_zone",
                  "The times in \"%s\" name a zone that has namesakes. CST was read as -06:00, IST as +05:30, BST as "
                  "+01:00, AST as -04:00, GST as +04:00 and SST as -11:00. If that is wrong, so is the start time: "
                  "write the offset instead.",
                  column_label(column).text);
}

static bool read_stamps(const struct stamp_reading *reading)
{
    struct clock *clock = reading->clock;
    if (!column_time_count(reading->column))
        number_column_read(reading);
    else if (!reading->column->seen[CELL_DATE].count)
        read_times_of_day(reading);
    else if (!date_column_read(reading))
        return false;
    warn_of_shared_zone_name(reading);
    if ((clock->is_absolute || clock->is_calendar) && clock->scale.seconds < YEAR_S && steps_by_months(clock))
        count_months(clock);
    return true;
}

/* Moves the column's values together, and returns which rows had one. */
static bool *close_holes(struct table *table, struct column *column)
{
    if (!column_complete(table, column))
        return NULL;
    bool *has_stamp = arena_alloc(table->call->arena, column->count, sizeof *has_stamp);
    size_t kept = 0;
    for (size_t row = 0; has_stamp && row < column->count; row++) {
        has_stamp[row] = !isnan(column->values[row]);
        if (has_stamp[row])
            column_swap_rows(column, kept++, row);
    }
    column->count = kept;
    column->hole_count = 0;
    return has_stamp;
}

/* Moves the stamps back to their rows. Rows between two stamps share the time evenly, and those at the ends go on at
 * the mean step. */
static void spread_stamps(struct clock *clock, const bool *has_stamp, size_t rows)
{
    double *times = clock->times;
    for (size_t row = rows, unplaced = clock->count; row-- > 0;)
        times[row] = has_stamp[row] ? times[--unplaced] : NAN;
    clock->count = rows;
    size_t first = 0;
    while (!has_stamp[first])
        first++;
    size_t last = first;
    for (size_t row = first + 1; row < rows; row++) {
        if (!has_stamp[row])
            continue;
        for (size_t hole = last + 1; hole < row; hole++)
            times[hole] = times[last] + (times[row] - times[last]) * (double)(hole - last) / (double)(row - last);
        last = row;
    }
    double step = (times[last] - times[first]) / (double)(last - first);
    for (size_t row = 0; row < first; row++)
        times[row] = times[first] - step * (double)(first - row);
    for (size_t row = last + 1; row < rows; row++)
        times[row] = times[last] + step * (double)(row - last);
}

/* Some loggers stamp only the first row of each block, or lose a stamp now and then. */
static bool read_with_holes(struct table *table, const struct stamp_reading *reading)
{
    struct column *column = reading->column;
    size_t stamps = column_value_count(column);
    if (column->length < CLOCK_MIN_ROWS_TO_MEND || stamps < 2)
        return call_fail(table->call, PROBLEM_BAD_TIME, "\"%s\" has no time on %s. Give it one, or remove the row.",
                         column_label(column).text, column_blame_row(column, column_first_gap(column)).text);
    bool *has_stamp = close_holes(table, column);
    reading->clock->times = column->values;
    reading->clock->count = stamps;
    if (!has_stamp || !read_stamps(reading))
        return false;
    spread_stamps(reading->clock, has_stamp, column->length);
    arena_free(table->call->arena, has_stamp);
    if (reading->use != TIMESTAMPS_FOR_ORDER)
        call_warn(table->call, "missing_time",
                  "%zu of the %zu rows have no time in \"%s\". They were spaced evenly between those that have one.",
                  column->length - stamps, column->length, column_label(column).text);
    return true;
}

bool timestamps_read(struct table *table, struct column *column, enum timestamps_use use, struct clock *clock)
{
    if (!check_kinds(table, column) ||
        !recording_own_values(table->call, &column->values, column->count, &column->is_borrowed))
        return false;
    *clock = (struct clock){.times = column->values, .count = column->count, .scale = {1, 1}};
    struct stamp_reading reading = {table->call, column, use, clock};
    if (!(column_value_count(column) == column->length ? read_stamps(&reading) : read_with_holes(table, &reading)))
        return false;
    return array_is_finite(clock->times, clock->count) ||
           call_fail(table->call, PROBLEM_BAD_TIME, "The times in \"%s\" span more than a double can hold.",
                     column_label(column).text);
}
