#include "api/decode/time/series.h"

struct time_name series_name_of(const struct column *column)
{
    struct time_name name = time_name_read(span_of(column->name ? column->name : ""));
    enum time_unit unit;
    if (!column->unit)
        return name;
    if (span_among(span_of(column->unit), "sequence"))
        name.hint = HINT_INDEX;
    else if (time_unit_read(span_of(column->unit), &unit))
        name.hint = name.hint == HINT_TIME || column->position == 1 ? HINT_TIME : HINT_MAYBE;
    return name;
}

bool series_is_free(const struct column *column)
{
    return (column->role == ROLE_ANY || column->role == ROLE_SPARE) && column_value_count(column) > 0;
}

static bool holds_times(const struct column *column)
{
    size_t cells = column_value_count(column) + column->seen[CELL_WORD].count;
    return column_time_count(column) > 0 && 2 * column_time_count(column) >= cells;
}

bool series_holds_dates(const struct column *column)
{
    return holds_times(column) && column->seen[CELL_DATE].count;
}

bool series_holds_times_of_day(const struct column *column)
{
    return holds_times(column) && !column->seen[CELL_DATE].count;
}

bool series_holds_numbers(const struct column *column)
{
    return series_is_free(column) && column_value_count(column) == column->length && !column_time_count(column);
}

bool series_has_other_channel(const struct time_series *series, const struct column *column)
{
    for (size_t i = 0; i < series->count; i++) {
        const struct column *other = series->columns[i];
        if (other != column && (other->role == ROLE_SAMPLES || (other->role == ROLE_ANY && column_is_numeric(other))))
            return true;
    }
    return false;
}
