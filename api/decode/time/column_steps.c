#include "api/decode/time/column_steps.h"

#define EVEN_TOLERANCE 0.2 /* of a step */
#define EVEN_SHARE 0.8
#define STEP_CANDIDATES 5 /* with four in five steps alike, one of so many is all but sure to be the usual one */
#define PACE_PARTS 4

static double rise_between(const struct column *column, size_t from, size_t to)
{
    return column->values[to] - column->values[from] + (column_remainder(column, to) - column_remainder(column, from));
}

static double step_at(const struct column *column, size_t row)
{
    return rise_between(column, row - 1, row);
}

struct column_trend column_trend_of(const struct column *column)
{
    struct column_trend trend = {0};
    for (size_t row = 1; row < column->count && !(trend.rises && trend.falls); row++) {
        double step = step_at(column, row);
        trend.rises += step > 0;
        trend.falls += step < 0;
        trend.stays += step == 0;
    }
    return trend;
}

bool column_is_monotonic(const struct column *column)
{
    struct column_trend trend = column_trend_of(column);
    return (trend.rises > 0) != (trend.falls > 0);
}

bool column_rises_strictly(const struct column *column)
{
    for (size_t row = 1; row < column->count; row++)
        if (!(step_at(column, row) > 0))
            return false;
    return column->count == column->length;
}

static bool are_most_steps_like(const struct column *column, double usual)
{
    size_t alike = 0;
    for (size_t row = 1; row < column->count; row++)
        alike += fabs(step_at(column, row) - usual) <= EVEN_TOLERANCE * fabs(usual);
    return (double)alike >= EVEN_SHARE * (double)(column->count - 1);
}

bool column_mostly_steps_evenly(const struct column *column)
{
    for (size_t candidate = 0; candidate < STEP_CANDIDATES && column->count >= MIN_EVEN_ROWS; candidate++) {
        double step = step_at(column, 1 + (column->count - 1) * candidate / STEP_CANDIDATES);
        if (step != 0 && are_most_steps_like(column, step))
            return true;
    }
    return false;
}

bool column_runs_evenly(const struct column *column)
{
    if (column->length < MIN_EVEN_ROWS || column_value_count(column) != column->length)
        return false;
    size_t steps = column->length - 1;
    bool is_newest_first = cell_may_lose_digits(column->values[0]) && column_trend_of(column).falls == steps;
    return (is_newest_first || column_rises_strictly(column)) && column_mostly_steps_evenly(column);
}

bool column_climbs_steadily(const struct column *column)
{
    if (column->count < CLOCK_MIN_ROWS_TO_MEND || column_trend_of(column).falls)
        return false;
    size_t part_rows = (column->count - 1) / PACE_PARTS;
    double mean_rise = rise_between(column, 0, part_rows * PACE_PARTS) / PACE_PARTS;
    for (size_t part = 0; part < PACE_PARTS; part++) {
        double rise = rise_between(column, part * part_rows, (part + 1) * part_rows);
        if (!(fabs(rise - mean_rise) < EVEN_TOLERANCE * mean_rise))
            return false;
    }
    return true;
}

bool column_counts_rows(const struct column *column)
{
    for (size_t row = 1; row < column->count; row++)
        if (step_at(column, row) != 1)
            return false;
    return column->values[0] == floor(column->values[0]);
}
