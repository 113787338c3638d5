#include "api/decode/assemble/own_clocks.h"

#include "api/decode/table/gather.h"
#include "api/decode/time/column_steps.h"
#include "api/decode/time/time_names.h"
#include "core/base/common.h"

#define MIN_OVERLAP_SHARE 0.5 /* of the shorter span */

static struct time_name name_of(const struct column *column)
{
    return time_name_read(span_of(column->name ? column->name : ""));
}

/* Gaps only at its end, where a shorter recording stops. */
static bool is_unbroken(const struct column *column)
{
    return column->count > 1 && !column->hole_count && !column->seen[CELL_WORD].count;
}

static double time_at(const struct column *column, size_t row)
{
    return column->values[row] + column_remainder(column, row);
}

static bool overlaps(const struct column *a, const struct column *b)
{
    double a_start = time_at(a, 0), a_end = time_at(a, a->count - 1);
    double b_start = time_at(b, 0), b_end = time_at(b, b->count - 1);
    double shared = fmin(a_end, b_end) - fmax(a_start, b_start);
    return shared > 0 && shared >= MIN_OVERLAP_SHARE * fmin(a_end - a_start, b_end - b_start);
}

/* "t_acc" and "t_gyro", or "X[s]" twice. */
static bool starts_alike(const struct column *a, const struct column *b)
{
    size_t bytes = a->name && b->name ? strcspn(a->name, " _.([") : 0;
    return bytes > 0 && bytes == strcspn(b->name, " _.([") && memcmp(a->name, b->name, bytes) == 0;
}

/* It is called time too, or is named or measured as the time is, and covers much the same stretch. "elapsed_ms" beside
 * a timestamp only tells the same moments in another way. */
static bool is_like(const struct column *column, const struct column *time)
{
    if (column->role == ROLE_UNUSED || column->role == ROLE_SAMPLES || !is_unbroken(column) ||
        !column_time_count(column) != !column_time_count(time))
        return false;
    struct time_name name = name_of(column), main = name_of(time);
    bool shares_unit = column->unit && time->unit && strcmp(column->unit, time->unit) == 0;
    bool is_called_time = name.hint == HINT_TIME ||
                          (name.hint == HINT_MAYBE && (main.hint == HINT_MAYBE || column_rises_strictly(column)));
    bool has_same_scale = name.has_unit == main.has_unit && (!name.has_unit || name.unit == main.unit);
    bool is_twin = (shares_unit && column_rises_strictly(column)) ||
                   (starts_alike(column, time) && column_climbs_steadily(column));
    return (is_called_time || is_twin) && has_same_scale && overlaps(column, time);
}

static bool has_same_times(const struct column *a, const struct column *b)
{
    for (size_t row = 0; row < a->count && a->count == b->count; row++)
        if (time_at(a, row) != time_at(b, row))
            return false;
    return a->count == b->count;
}

static bool is_channel(const struct column *column, const struct column *time)
{
    return column != time && column_holds_readings(column) && !is_like(column, time);
}

/* Every clock needs channels of its own, all on the same side. "start,end,x" is one recording. Returns that side: 1 if
 * channels follow their clock, -1 if they precede it, and 0 if the table is not of this kind. */
static int side_of_channels(const struct table *table, const struct column *time)
{
    size_t clock_count = 0, since_clock = 0;
    bool starts_with_channels = false, differ = false;
    for (size_t i = 0; i < table->column_count; i++) {
        const struct column *column = table->columns[i];
        if (column != time && !is_like(column, time)) {
            since_clock += column_holds_readings(column);
            continue;
        }
        if (clock_count > 0 && since_clock == 0)
            return 0;
        starts_with_channels |= clock_count++ == 0 && since_clock > 0;
        differ |= column != time && !has_same_times(column, time);
        since_clock = 0;
    }
    if (!differ)
        return 0;
    return since_clock > 0 ? 1 : starts_with_channels ? -1 : 0;
}

void own_clocks_assign(struct table *table)
{
    size_t count = table->column_count;
    struct column *time = count ? table->columns[0]->time : NULL;
    bool is_one_series = count && table->columns[0]->series == table->columns[count - 1]->series;
    if (!time || !is_one_series || !is_unbroken(time) || option_given(&table->call->options, OPTION_TIME_COLUMN))
        return;
    int side = side_of_channels(table, time);
    struct column *clock = time;
    for (size_t i = 0; side && i < count; i++) {
        struct column *column = table->columns[side > 0 ? i : count - 1 - i];
        if (column == time || is_like(column, time)) {
            clock = column;
            clock->role = ROLE_TIME;
        }
        column->time = clock;
        /* Readings that outlast their clock are left for the check of lengths to refuse. */
        if (column == clock || (is_channel(column, time) && column->count <= clock->count))
            gather_truncate(column, clock->count);
    }
}
