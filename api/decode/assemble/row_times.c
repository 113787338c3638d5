#include "api/decode/assemble/row_times.h"

#include "api/decode/time/date.h"

#define EVEN_TOLERANCE 0.1

/* Returns how far the times travel back and forth, which is infinite if one is no date in this order. */
static double read_in_order(const struct column *time, enum date_order order, double *times)
{
    double origin = NAN, last = 0, travelled = 0;
    for (size_t row = 0; row < time->length; row++) {
        double value = row < time->count ? time->values[row] : NAN;
        times[row] = NAN;
        if (isnan(value))
            continue;
        enum provisional_reading reading = time->provisional ? time->provisional[row] : PROVISIONAL_NONE;
        double reread = reading && reading != PROVISIONAL_MONTH_YEAR
                            ? date_reread(value, reading, time->date_traits, order)
                            : value;
        travelled = isnan(reread) ? INFINITY : travelled;
        value = isnan(reread) ? value : reread;
        origin = isnan(origin) ? value : origin;
        times[row] = value - origin + column_remainder(time, row);
        travelled += fabs(times[row] - last);
        last = times[row];
    }
    return travelled;
}

double *row_times_for_sorting(const struct column *time)
{
    double *times = arena_alloc(time->table->call->arena, time->length, sizeof *times);
    if (!times)
        return NULL;
    double day_first = read_in_order(time, DATE_DMY, times);
    if (time->provisional && read_in_order(time, DATE_MDY, times) >= day_first)
        read_in_order(time, DATE_DMY, times);
    return times;
}

static double step_to(const struct column *time, size_t row)
{
    return time->values[row] - time->values[row - 1] + (column_remainder(time, row) - column_remainder(time, row - 1));
}

bool row_times_are_even(const struct column *time)
{
    if (time->count < 2 || time->count < time->length)
        return false;
    double first = step_to(time, 1), tolerance = EVEN_TOLERANCE * fabs(first);
    for (size_t row = 1; row < time->count; row++)
        if (!(fabs(step_to(time, row) - first) < tolerance))
            return false;
    return true;
}
