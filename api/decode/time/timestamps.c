#include "api/decode/time/timestamps.h"

#include "api/decode/time/date.h"
#include "core/base/arrays.h"
#include "core/base/common.h"

#define FIRST_LIKELY_YEAR 1600
#define LAST_LIKELY_YEAR 2200
#define EPOCH_LIMIT_S 1e10 /* the year 2286 */
#define MONTH_S (YEAR_S / 12)
#define MONTH_TOLERANCE 0.15 /* uneven months, and the first working day of each, stay within it */
#define EXCEL_DAYS_TO_1970 25569
#define FIRST_EXCEL_DAY 20000 /* 1954 */
#define LAST_EXCEL_DAY 60000  /* 2064 */

struct reading {
    struct table *table;
    struct column *column;
    enum timestamps_use use;
    struct clock *clock;
};

static double extra_at(const struct column *column, size_t row)
{
    return column->extras ? column->extras[row] : 0;
}

static bool check_cells(struct table *table, const struct column *column)
{
    struct call *call = table->call;
    const struct sighting *odd = column->seen[CELL_WORD].count ? &column->seen[CELL_WORD] : NULL;
    size_t clocks = column->seen[CELL_CLOCK].count + column->seen[CELL_MINUTES].count;
    for (enum cell_kind kind = CELL_QUANTITY; !odd && kind < CELL_WORD; kind++) {
        size_t alike = kind >= CELL_CLOCK ? clocks : column->seen[kind].count;
        if (column->seen[kind].count && alike < column_value_count(column))
            return call_fail(call, PROBLEM_BAD_TIME,
                             "\"%s\" mixes times such as `%.*s`, on %s, with times of another kind. Write all alike.",
                             column_label(column).text, SPAN_ARGUMENTS(column->seen[kind].text),
                             column_blame_row(column, column->seen[kind].row).text);
    }
    if (odd) {
        call->problem.index = odd->row;
        size_t line = source_blame(call, &table->source, odd->text.start);
        return call_fail(call, column_time_count(column) ? PROBLEM_BAD_TIME : PROBLEM_BAD_SAMPLE,
                         "\"%s\" is time, but line %zu has `%.*s` there. Write a number, or a date such as "
                         "2024-05-31T12:00:00Z; or say time_column=none.",
                         column_label(column).text, line, SPAN_ARGUMENTS(odd->text));
    }
    size_t row = column_first_gap(column);
    return row == column->length ||
           call_fail(call, PROBLEM_BAD_TIME, "\"%s\" has no time on %s. Give it one, or remove the row.",
                     column_label(column).text, column_blame_row(column, row).text);
}

static double date_at(const struct column *column, size_t row, enum date_order order)
{
    return date_epoch_s(column->values[row], order) + extra_at(column, row);
}

/* How dates look when read in one order. */
struct fit {
    size_t valid_rows; /* before the first that is no date */
    bool is_ordered;
    double span_s;
    double fullness; /* rows, as a share of those that the smallest step would give */
};

static struct fit fit_of(const struct column *column, enum date_order order)
{
    struct fit fit = {0};
    double first = date_at(column, 0, order), last = first, smallest_step = INFINITY, travelled = 0;
    for (; fit.valid_rows < column->count; fit.valid_rows++) {
        double time = date_at(column, fit.valid_rows, order), step = fabs(time - last);
        if (isnan(time))
            return fit;
        smallest_step = step > 0 && step < smallest_step ? step : smallest_step;
        travelled += step;
        last = time;
    }
    fit.span_s = fabs(last - first);
    fit.is_ordered = travelled < fit.span_s + DAY_S;
    fit.fullness = fit.span_s > 0 ? (double)column->count / (fit.span_s / smallest_step + 1) : 1;
    return fit;
}

/* Whether the data speaks for `a` against `b`: it is in order and b is not, or b has far more holes. */
static bool is_better(struct fit a, struct fit b)
{
    return a.is_ordered && (!b.is_ordered || a.fullness > 2 * b.fullness);
}

static bool refuse_order(const struct reading *reading, const char *why, size_t row)
{
    struct call *call = reading->table->call;
    struct place place = column_blame_row(reading->column, row);
    call_blame_option(call, OPTION_DATE_ORDER);
    return call_fail(
        call, PROBLEM_BAD_TIME,
        "The dates in \"%s\" %s (see %s). Say date_order=dmy for day first, mdy for month first or ymd for "
        "year first, or write them as 2024-05-31.",
        column_label(reading->column).text, why, place.text);
}

static bool settle_order(const struct reading *reading, enum date_order *order)
{
    const struct column *column = reading->column;
    struct call *call = reading->table->call;
    size_t first_open = 0;
    while (first_open < column->count && column->values[first_open] > 0)
        first_open++;
    *order = call->options.date_order;
    if (first_open == column->count)
        return true;
    struct fit fits[] = {fit_of(column, DATE_DMY), fit_of(column, DATE_MDY), fit_of(column, DATE_YMD)};
    if (option_given(&call->options, OPTION_DATE_ORDER))
        return fits[*order].valid_rows == column->count ||
               refuse_order(reading, "do not all fit date_order", fits[*order].valid_rows);

    *order = fits[DATE_MDY].valid_rows > fits[DATE_DMY].valid_rows ? DATE_MDY : DATE_DMY;
    enum date_order rival = *order == DATE_DMY ? DATE_MDY : DATE_DMY;
    bool is_valid = fits[*order].valid_rows == column->count;
    bool is_dotted = date_is_dotted(column->values[first_open]);
    /* A short year in front is rare, so it is a rival only where it would make the steps finer. */
    if (fits[DATE_YMD].valid_rows == column->count && fits[DATE_YMD].is_ordered &&
        (!is_valid ||
         fits[DATE_YMD].span_s < fmin(fits[*order].span_s, fits[rival].is_ordered ? fits[rival].span_s : INFINITY)))
        rival = DATE_YMD;
    else if (!is_valid)
        return refuse_order(reading, "fit neither day first nor month first throughout", fits[*order].valid_rows);
    else if (fits[rival].valid_rows < column->count)
        return true;

    bool is_one_day = is_valid && fits[rival].span_s == fits[*order].span_s && fits[rival].span_s < DAY_S;
    if (is_one_day)
        reading->clock->is_absolute = is_dotted || date_at(column, 0, *order) == date_at(column, 0, rival);
    else if (is_better(fits[rival], fits[*order]))
        *order = rival;
    else if (!is_better(fits[*order], fits[rival]) && !(is_dotted && rival == DATE_MDY) &&
             reading->use != TIMESTAMPS_FOR_ORDER)
        return refuse_order(reading, "can be read in more than one order", first_open);
    if (reading->use == TIMESTAMPS_FOR_RATE && !is_one_day)
        call_warn(call, "assumed_date_order", "The dates in \"%s\" were read as date_order=%s, which fits them best.",
                  column_label(column).text, option_word(OPTION_DATE_ORDER, *order));
    return true;
}

static bool read_dates(const struct reading *reading)
{
    struct clock *clock = reading->clock;
    enum date_order order;
    clock->is_absolute = true;
    if (!settle_order(reading, &order))
        return false;
    clock->origin = clock->origin_epoch_s = date_epoch_s(clock->times[0], order);
    for (size_t row = 0; row < clock->count; row++)
        clock->times[row] = date_epoch_s(clock->times[row], order) - clock->origin + extra_at(reading->column, row);
    return true;
}

/* A clock that jumps by most of its period, against its usual direction, has passed midnight. */
static void unwrap(struct clock *clock, double period)
{
    double direction = clock_runs_backwards(clock) ? -1 : 1, turns = 0, last = clock->times[0];
    for (size_t row = 0; row < clock->count; row++) {
        turns += (clock->times[row] - last) * direction <= -period / 2;
        last = clock->times[row];
        clock->times[row] += turns * direction * period;
    }
}

static void read_clocks(const struct reading *reading)
{
    struct clock *clock = reading->clock;
    const struct options *options = &reading->table->call->options;
    double period = DAY_S, longest = 0;
    for (size_t row = 0; row < clock->count; row++)
        longest = fmax(longest, clock->times[row]);
    if (reading->column->seen[CELL_MINUTES].count == clock->count) {
        if (option_given(options, OPTION_TIME_UNIT) && options->time_unit == TIME_S) {
            clock->scale.units = MINUTE_S;
            period = HOUR_S * MINUTE_S;
        } else if (!option_given(options, OPTION_TIME_UNIT) && reading->use == TIMESTAMPS_FOR_RATE) {
            call_warn(reading->table->call, "assumed_time_unit",
                      "Times such as `%.*s` were read as hours and minutes. For minutes and seconds, say time_unit=s.",
                      SPAN_ARGUMENTS(reading->column->seen[CELL_MINUTES].text));
        }
    } else if (longest < HOUR_S) { /* Excel's "59:59.9" is followed by "00:00.0" */
        period = HOUR_S;
    }
    if (longest <= period)
        unwrap(clock, period);
}

/* A number of `digits` digits as the start of YYYYMMDDhhmmss. NaN if it is no likely date. */
static double spelt_epoch_s(double number, int digits)
{
    static const double padding[] = {1e8, 1e6, 1e4, 1e2, 1};
    double full = number * padding[(digits - 6) / 2] + (digits == 6 ? 1e6 : 0);
    if (number != floor(number) || !(full >= FIRST_LIKELY_YEAR * 1e10 && full < LAST_LIKELY_YEAR * 1e10))
        return NAN;
    uint64_t code = (uint64_t)full / 1000000, clock = (uint64_t)full % 1000000;
    unsigned hours = (unsigned)(clock / 10000), minutes = (unsigned)(clock / 100 % 100),
             seconds = (unsigned)(clock % 100);
    if (hours > 24 || minutes > 59 || seconds > 59)
        return NAN;
    return date_epoch_s((double)code, DATE_YMD) + hours * HOUR_S + minutes * MINUTE_S + seconds;
}

static bool spells_dates(const struct column *column, int digits)
{
    for (size_t row = 0; row < column->count; row++)
        if (isnan(spelt_epoch_s(column->values[row], digits)))
            return false;
    return column->count > 0 && !column_time_count(column);
}

bool timestamps_spell_days(const struct column *column)
{
    return spells_dates(column, 8);
}

/* Six, ten and twelve digits could as well be a count or an epoch, so they need a name that says "date", or enough
 * rows to have come upon an impossible month, hour or minute. */
static bool read_spelt_dates(const struct reading *reading, bool says_date)
{
    const size_t convincing_rows = 100;
    struct clock *clock = reading->clock;
    for (int digits = 6; digits <= 14; digits += 2) {
        bool is_distinct = digits == 8 || digits == 14 || clock->count >= convincing_rows;
        if (!spells_dates(reading->column, digits) || !(is_distinct || says_date))
            continue;
        clock->is_absolute = true;
        clock->origin = clock->origin_epoch_s = spelt_epoch_s(clock->times[0], digits);
        for (size_t row = 0; row < clock->count; row++)
            clock->times[row] = spelt_epoch_s(clock->times[row], digits) - clock->origin;
        if (!says_date && reading->use == TIMESTAMPS_FOR_RATE)
            call_warn(reading->table->call, "assumed_time_unit",
                      "The numbers in \"%s\" were read as dates, %.*s. If they are not, say time_unit.",
                      column_label(reading->column).text, digits, "YYYYMMDDhhmmss");
        return true;
    }
    return false;
}

static bool is_epoch(double magnitude, enum time_unit unit)
{
    double seconds = magnitude / time_unit_scale(unit).units;
    return unit <= TIME_S && seconds >= CELL_TIMESTAMP_MIN && seconds < EPOCH_LIMIT_S;
}

static enum time_unit guess_unit(const struct reading *reading, bool says_date, double magnitude)
{
    for (enum time_unit unit = TIME_NS; unit <= TIME_S; unit++)
        if (is_epoch(magnitude, unit))
            return unit;
    double first = reading->clock->times[0];
    bool are_years = says_date && first >= FIRST_LIKELY_YEAR && magnitude <= LAST_LIKELY_YEAR;
    bool are_days = says_date && first >= FIRST_EXCEL_DAY && magnitude <= LAST_EXCEL_DAY;
    if (are_days) {
        reading->clock->is_absolute = true;
        reading->clock->origin_epoch_s = (first - EXCEL_DAYS_TO_1970) * DAY_S;
    }
    if (reading->use == TIMESTAMPS_FOR_RATE)
        call_warn(
            reading->table->call, "assumed_time_unit",
            "\"%s\" has no unit, and was read as %s. If that is wrong, say time_unit: ns, us, ms, s, min, h, d or "
            "year.",
            column_label(reading->column).text,
            are_years  ? "years"
            : are_days ? "a spreadsheet's day numbers"
                       : "seconds");
    return are_years ? TIME_YEAR : are_days ? TIME_D : TIME_S;
}

static void read_numbers(const struct reading *reading)
{
    struct clock *clock = reading->clock;
    const struct column *column = reading->column;
    const struct options *options = &reading->table->call->options;
    struct time_name name = time_name_read(span_of(column->name ? column->name : ""));
    enum time_unit unit = options->time_unit;
    bool is_stated = option_given(options, OPTION_TIME_UNIT) || time_unit_read(span_of(column->quantity_unit), &unit) ||
                     (column->unit && time_unit_read(span_of(column->unit), &unit));
    if (!is_stated && (name.says_date || !name.has_unit) && read_spelt_dates(reading, name.says_date))
        return;

    double first = clock->times[0], magnitude = fmax(fabs(first), fabs(clock->times[clock->count - 1]));
    bool counts_months = !is_stated && column_is_named(column, MONTH_NAMES) && magnitude < CELL_TIMESTAMP_MIN;
    /* pandas writes a column named "day" or "year" that holds dates as an epoch. */
    if (!is_stated && name.has_unit && (name.unit <= TIME_S || magnitude < CELL_TIMESTAMP_MIN))
        unit = name.unit;
    else if (!is_stated && !counts_months)
        unit = guess_unit(reading, name.says_date, magnitude);
    clock->scale = counts_months ? (struct time_scale){MONTH_S, 1} : time_unit_scale(unit);
    clock->origin = first;
    if (is_epoch(magnitude, unit)) {
        clock->is_absolute = true;
        clock->origin_epoch_s = clock_seconds(clock, first);
    } else if (unit == TIME_YEAR && first >= FIRST_LIKELY_YEAR && first <= LAST_LIKELY_YEAR) {
        clock->is_absolute = true;
        clock->origin_epoch_s = date_epoch_s(date_code(floor(first), 1, 1), DATE_YMD) + fmod(first, 1) * YEAR_S;
    }
    for (size_t row = 0; row < clock->count; row++)
        clock->times[row] = clock->times[row] - first + extra_at(column, row);
}

/* Monthly, quarterly and yearly rows are evenly spaced in the calendar, though not in seconds. */
static void count_months(struct clock *clock)
{
    double *times = clock->times, per_unit = clock_seconds(clock, 1) / MONTH_S;
    bool is_fixed_step = clock->count > 3; /* such as 30 days */
    for (size_t row = 1; row < clock->count; row++) {
        double months = (times[row] - times[0]) * per_unit, step = times[row] - times[row - 1];
        /* Over centuries, the Gregorian year falls behind 365.25 days. */
        double tolerance = MONTH_TOLERANCE + fabs(months) * (0.0075 / 365.25);
        if (!(fabs(months - rint(months)) <= tolerance) || fabs(step * per_unit) < 1 - 2 * MONTH_TOLERANCE)
            return;
        is_fixed_step &= step == times[1] - times[0];
    }
    if (is_fixed_step || clock->count < 2)
        return;
    clock->origin_epoch_s += clock_seconds(clock, times[0]);
    for (size_t row = clock->count; row-- > 0;)
        times[row] = rint((times[row] - times[0]) * per_unit);
    clock->origin = clock->origin_epoch_s / MONTH_S;
    clock->scale = (struct time_scale){MONTH_S, 1};
    clock->counts_months = true;
}

bool timestamps_read(struct table *table, struct column *column, enum timestamps_use use, struct clock *clock)
{
    *clock = (struct clock){.times = column->values, .count = column->count, .scale = {1, 1}};
    struct reading reading = {table, column, use, clock};
    if (!check_cells(table, column))
        return false;
    if (column->seen[CELL_DATE].count) {
        if (!read_dates(&reading))
            return false;
    } else if (column_time_count(column)) {
        read_clocks(&reading);
    } else {
        read_numbers(&reading);
    }
    if (clock->is_absolute && clock->scale.seconds < YEAR_S)
        count_months(clock);
    return array_is_finite(column->values, column->count) ||
           call_fail(table->call, PROBLEM_BAD_TIME, "The times in \"%s\" span more than a double can hold.",
                     column_label(column).text);
}
