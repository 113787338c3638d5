#include "api/decode/time/date_column.h"

#include "api/decode/time/date.h"

/* Rows that come out this much denser in one order than in another settle the order. */
#define DECISIVE_FULLNESS_RATIO 2

/* How the dates look when read in one order. */
struct order_fit {
    enum date_order order;
    size_t valid_rows; /* before the first that is no date */
    bool is_valid, is_ordered;
    double first_s, span_s;
    double fullness; /* rows, as a share of those that the smallest step would give */
};

static enum provisional_reading provisional_at(const struct column *column, size_t row)
{
    return column->provisional ? column->provisional[row] : PROVISIONAL_NONE;
}

static double day_at(const struct column *column, size_t row, enum date_order order)
{
    return date_reread(column->values[row], provisional_at(column, row), column->date_traits, order);
}

static struct order_fit fit_order(const struct column *column, enum date_order order)
{
    struct order_fit fit = {order, .first_s = day_at(column, 0, order) + column_remainder(column, 0)};
    double last_s = fit.first_s, smallest_step_s = INFINITY, travelled_s = 0;
    for (; fit.valid_rows < column->count; fit.valid_rows++) {
        double time_s = day_at(column, fit.valid_rows, order) + column_remainder(column, fit.valid_rows);
        if (isnan(time_s))
            return fit;
        double step_s = fabs(time_s - last_s);
        smallest_step_s = step_s > 0 && step_s < smallest_step_s ? step_s : smallest_step_s;
        travelled_s += step_s;
        last_s = time_s;
    }
    fit.is_valid = true;
    fit.span_s = fabs(last_s - fit.first_s);
    fit.is_ordered = travelled_s < fit.span_s + DAY_S; /* which allows for the clocks going back */
    fit.fullness = fit.span_s > 0 ? (double)column->count / (fit.span_s / smallest_step_s + 1) : 1;
    return fit;
}

/* The data speaks for an order that runs one way while the other does not, or that leaves far fewer holes. Hourly rows
 * from "01/02/2024" to "01/05/2024" are four whole days, not one day in each of four months. */
static bool beats(struct order_fit fit, struct order_fit other)
{
    return fit.is_ordered && (!other.is_ordered || fit.fullness > DECISIVE_FULLNESS_RATIO * other.fullness);
}

/* A short year in front is rare, so it is a rival only where it makes the steps finer: "24/01/01", "24/01/02", … */
static bool is_year_first_a_rival(struct order_fit year_first, struct order_fit likely, struct order_fit other)
{
    if (!year_first.is_ordered || !likely.is_valid)
        return year_first.is_ordered;
    return year_first.span_s < fmin(likely.span_s, other.is_ordered ? other.span_s : INFINITY);
}

static bool refuse_order(const struct stamp_reading *reading, const char *why, size_t row)
{
    struct place place = column_blame_row(reading->column, row);
    call_blame_option(reading->call, OPTION_DATE_ORDER);
    return call_fail(reading->call, PROBLEM_BAD_TIME,
                     "The dates in \"%s\" %s (see %s). Say date_order=dmy for day first, mdy for month first or ymd "
                     "for year first, or write them as 2024-05-31.",
                     column_label(reading->column).text, why, place.text);
}

/* Both orders give real dates, or else only `rival` does. */
static bool weigh_orders(const struct stamp_reading *reading, struct order_fit likely, struct order_fit rival,
                         size_t first_open_row, enum date_order *order)
{
    /* No country writes dots with the month first. */
    bool is_dotted = reading->column->date_traits & DATE_IS_DOTTED;
    /* Within one day the order changes only the start time, which is then better left out than guessed. */
    if (likely.is_valid && rival.span_s == likely.span_s && rival.span_s < DAY_S) {
        reading->clock->is_absolute = is_dotted || likely.first_s == rival.first_s;
        return true;
    }
    bool is_settled = beats(likely, rival) || (is_dotted && rival.order == DATE_MDY);
    if (beats(rival, likely))
        *order = rival.order;
    else if (!is_settled && reading->use != TIMESTAMPS_FOR_ORDER)
        return refuse_order(reading, "can be read in more than one order", first_open_row);
    if (reading->use == TIMESTAMPS_FOR_RATE)
        call_warn(reading->call, "assumed_date_order",
                  "The dates in \"%s\" were read as date_order=%s, which fits them best.",
                  column_label(reading->column).text, option_word(OPTION_DATE_ORDER, *order));
    return true;
}

static bool settle_order(const struct stamp_reading *reading, size_t first_open_row, enum date_order *order)
{
    const struct column *column = reading->column;
    if (option_given(&reading->call->options, OPTION_DATE_ORDER)) {
        struct order_fit asked = fit_order(column, reading->call->options.date_order);
        *order = asked.order;
        return asked.is_valid || refuse_order(reading, "do not all fit date_order", asked.valid_rows);
    }
    struct order_fit day_first = fit_order(column, DATE_DMY), month_first = fit_order(column, DATE_MDY);
    struct order_fit year_first = fit_order(column, DATE_YMD);
    bool is_month_likelier = month_first.valid_rows > day_first.valid_rows;
    struct order_fit likely = is_month_likelier ? month_first : day_first;
    struct order_fit rival = is_month_likelier ? day_first : month_first;
    *order = likely.order;
    if (is_year_first_a_rival(year_first, likely, rival))
        return weigh_orders(reading, likely, year_first, first_open_row, order);
    if (!likely.is_valid)
        return refuse_order(reading, "fit neither day first nor month first throughout", likely.valid_rows);
    return !rival.is_valid || weigh_orders(reading, likely, rival, first_open_row, order);
}

/* In "Jan-24, Feb-24" the month moves on, so the number is a year. In "Jan-24, Jan-25" it is a day. */
static bool are_numbers_days(const struct column *column)
{
    size_t same_month_steps = 0;
    for (size_t row = 0; row < column->count; row++) {
        if (provisional_at(column, row) != PROVISIONAL_MONTH_YEAR || isnan(date_reread_as_day(column->values[row])))
            return false;
        if (row > 0 && column->values[row] != column->values[row - 1])
            same_month_steps +=
                calendar_day_at(column->values[row]).month == calendar_day_at(column->values[row - 1]).month;
    }
    return 2 * same_month_steps >= column->count;
}

/* A century is cut at a fixed year, which a long monthly record may cross: "Dec-68" is followed by "Jan-69". */
static void join_centuries(struct column *column)
{
    const double most_of_a_century_s = 90 * YEAR_S;
    for (size_t row = column->count - 1; row-- > 0;) {
        if (column->values[row] - column->values[row + 1] < most_of_a_century_s)
            continue;
        struct calendar_day day = calendar_day_at(column->values[row]);
        day.year -= 100;
        column->values[row] = calendar_epoch_s(day);
    }
}

static void settle_names_and_numbers(struct column *column)
{
    if (!are_numbers_days(column)) {
        join_centuries(column);
        return;
    }
    for (size_t row = 0; row < column->count; row++)
        column->values[row] = date_reread_as_day(column->values[row]);
    column->date_traits |= DATE_LACKS_YEAR;
}

/* Dates with no year all lie in one leap year. A step of over half a year passes New Year, and a step over 29 February
 * shows a year that has none. Numbered days pass that day, and instead may lack the last. */
static void run_through_years(double *days_s, size_t count, bool are_numbered)
{
    double leap_day_s = calendar_ordinal_epoch_s(DATE_STAND_IN_YEAR, are_numbered ? 366 : 31 + 29);
    double shift_s = 0, previous_s = days_s[0];
    for (size_t row = 1; row < count; row++) {
        double day_s = days_s[row];
        double low_s = fmin(previous_s, day_s), high_s = fmax(previous_s, day_s);
        if (high_s - low_s > YEAR_S / 2)
            shift_s -= copysign((are_numbered && high_s < leap_day_s ? 365 : 366) * DAY_S, day_s - previous_s);
        else if (low_s < leap_day_s && leap_day_s < high_s)
            shift_s -= copysign(DAY_S, day_s - previous_s);
        previous_s = day_s;
        days_s[row] += shift_s;
    }
}

static bool settle_provisional_days(const struct stamp_reading *reading)
{
    struct column *column = reading->column;
    size_t first = 0;
    while (first < column->count && column->provisional[first] == PROVISIONAL_NONE)
        first++;
    if (first == column->count)
        return true;
    if (column->provisional[first] == PROVISIONAL_MONTH_YEAR) {
        settle_names_and_numbers(column);
        return true;
    }
    enum date_order order;
    if (!settle_order(reading, first, &order))
        return false;
    for (size_t row = first; row < column->count; row++)
        column->values[row] = day_at(column, row, order);
    return true;
}

bool date_column_read(const struct stamp_reading *reading)
{
    struct clock *clock = reading->clock;
    const struct column *column = reading->column;
    clock->is_absolute = true;
    if (column->provisional && !settle_provisional_days(reading))
        return false;
    if (column->date_traits & DATE_LACKS_YEAR) {
        run_through_years(clock->times, clock->count, column->date_traits & DATE_COUNTS_DAYS);
        clock->is_absolute = false;
    }
    clock->is_calendar = true;
    clock->is_local = !(column->date_traits & DATE_HAS_ZONE);
    clock->origin = clock->origin_epoch_s = clock->times[0];
    for (size_t row = 0; row < clock->count; row++)
        clock->times[row] = clock->times[row] - clock->origin + column_remainder(column, row);
    return true;
}
