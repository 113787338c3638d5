#include "api/decode/time/time_role.h"

#include "api/decode/time/date.h"
#include "api/decode/time/time_names.h"
#include "api/decode/time/timestamps.h"
#include "core/base/common.h"

#include <stdlib.h>
#include <strings.h>

#define MIN_EVEN_ROWS 3     /* any two values are evenly spaced */
#define MIN_SUSPECT_ROWS 16 /* fewer may keep rising by chance */
#define EVEN_TOLERANCE 0.2
#define EVEN_SHARE 0.8
#define STEP_CANDIDATES 5

struct series {
    struct table *table;
    struct column **columns;
    size_t count;
};

static struct time_name name_of(const struct column *column)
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

static bool is_free(const struct column *column)
{
    return (column->role == ROLE_ANY || column->role == ROLE_SPARE) && column_value_count(column) > 0;
}

static bool holds_times(const struct column *column)
{
    return 2 * column_time_count(column) > column_value_count(column) + column->seen[CELL_WORD].count - 1 &&
           column_time_count(column) > 0;
}

static bool holds_numbers(const struct column *column)
{
    return is_free(column) && column_value_count(column) == column->length && !column_time_count(column);
}

static double step_at(const struct column *column, size_t row)
{
    double extra = column->extras ? column->extras[row] - column->extras[row - 1] : 0;
    return column->values[row] - column->values[row - 1] + extra;
}

struct trend {
    size_t rises, falls, stays;
};

static struct trend trend_of(const struct column *column)
{
    struct trend trend = {0};
    for (size_t row = 1; row < column->count && !(trend.rises && trend.falls); row++) {
        double step = step_at(column, row);
        trend.rises += step > 0;
        trend.falls += step < 0;
        trend.stays += step == 0;
    }
    return trend;
}

static bool is_monotonic(struct trend trend)
{
    return !trend.rises != !trend.falls;
}

static bool rises_strictly(const struct column *column)
{
    if (column->count > 1 && !(step_at(column, 1) > 0))
        return false;
    struct trend trend = trend_of(column);
    return trend.rises + 1 == column->length;
}

/* Most steps are alike, which leaves room for jitter and dropouts. Falling counts only for epoch timestamps. */
static bool runs_evenly(const struct column *column)
{
    if (column->length < MIN_EVEN_ROWS || column_value_count(column) != column->length)
        return false;
    size_t steps = column->length - 1;
    bool is_newest_first = cell_may_lose_digits(column->values[0]) && trend_of(column).falls == steps;
    if (!is_newest_first && !rises_strictly(column))
        return false;
    for (size_t candidate = 0; candidate < STEP_CANDIDATES; candidate++) {
        double usual = step_at(column, 1 + steps * candidate / STEP_CANDIDATES);
        size_t alike = 0;
        for (size_t row = 1; row <= steps; row++)
            alike += fabs(step_at(column, row) - usual) <= EVEN_TOLERANCE * fabs(usual);
        if ((double)alike >= EVEN_SHARE * (double)steps)
            return true;
    }
    return false;
}

static bool counts_rows(const struct column *column)
{
    for (size_t row = 1; row < column->count; row++)
        if (step_at(column, row) != 1)
            return false;
    return column->values[0] == floor(column->values[0]);
}

static bool has_other_channel(const struct series *series, const struct column *column)
{
    for (size_t i = 0; i < series->count; i++) {
        const struct column *other = series->columns[i];
        if (other != column && (other->role == ROLE_SAMPLES || (other->role == ROLE_ANY && column_is_numeric(other))))
            return true;
    }
    return false;
}

static struct column *find_part(const struct series *series, const char *names)
{
    for (size_t i = 0; i < series->count; i++)
        if (holds_numbers(series->columns[i]) && column_is_named(series->columns[i], names))
            return series->columns[i];
    return NULL;
}

/* For a column whose values have gone into the time column. */
static void absorb(struct table *table, struct column *part)
{
    column_drop(table, part);
    part->read_as = READ_AS_TIME;
}

static bool add_seconds(struct table *table, struct column *dates, struct column *part, double unit_s)
{
    if (!dates->extras && !(dates->extras = arena_alloc_zeroed(table->call->arena, dates->capacity, sizeof(double))))
        return false;
    for (size_t row = 0; row < dates->count; row++) {
        dates->extras[row] += row < part->count ? part->values[row] * unit_s : NAN;
        if (isnan(dates->extras[row]) && !isnan(dates->values[row])) {
            dates->values[row] = NAN;
            dates->hole_count++;
        }
    }
    if (!dates->seen[CELL_WORD].count)
        dates->seen[CELL_WORD] = part->seen[CELL_WORD];
    absorb(table, part);
    return true;
}

/* Adds to a column of whole days the columns that hold the time of day. */
static bool gather_time_of_day(const struct series *series, struct column *dates)
{
    static const struct {
        const char *names;
        double unit_s;
    } parts[] = {{"hour|hh|hr", HOUR_S}, {"minute|min|mm|mn", MINUTE_S}, {"second|sec|ss", 1}};
    if (dates->extras)
        return true;
    for (size_t i = 0; i < series->count; i++) {
        struct column *clock = series->columns[i];
        bool belongs = clock->name ? name_of(clock).hint != HINT_NONE : clock->position <= dates->position + 1;
        if (is_free(clock) && holds_times(clock) && !clock->seen[CELL_DATE].count && belongs)
            return add_seconds(series->table, dates, clock, 1);
    }
    struct column *part;
    for (size_t i = 0; i < COUNT_OF(parts) && (part = find_part(series, parts[i].names)); i++)
        if (!add_seconds(series->table, dates, part, parts[i].unit_s))
            return false;
    return true;
}

/* Turns the year's column into one of dates, if there is a month beside it. */
static void gather_date(const struct series *series, struct column *years)
{
    struct column *months = find_part(series, MONTH_NAMES "|mm|mo"), *days = find_part(series, "day|dd|dy|tag");
    if (!months || !holds_numbers(years) || months->length != years->length || (days && days->length != years->length))
        return;
    for (int is_writing = 0; is_writing < 2; is_writing++)
        for (size_t row = 0; row < years->count; row++) {
            double code = date_code(years->values[row], months->values[row], days ? days->values[row] : 1);
            if (is_writing)
                years->values[row] = code;
            else if (code < 0 || isnan(date_epoch_s(code, DATE_YMD)))
                return;
        }
    years->seen[CELL_DATE].count = years->count;
    absorb(series->table, months);
    if (days)
        absorb(series->table, days);
}

static bool gather_parts(const struct series *series, struct column *time)
{
    if (column_is_named(time, YEAR_NAMES))
        gather_date(series, time);
    if (!time->seen[CELL_DATE].count && holds_numbers(time) && name_of(time).says_date && timestamps_spell_days(time))
        time->seen[CELL_DATE].count = time->count;
    return !time->seen[CELL_DATE].count || gather_time_of_day(series, time);
}

/* How strongly a column's name and cells say that it is time; 0 if they do not. */
static int rank_of(const struct series *series, const struct column *column)
{
    enum {
        BY_GUESS = 1,
        AS_CLOCK,
        BY_NAME_ALONE,
        AS_STEADY_DATES,
        AS_NAMED_CLOCK,
        BY_NAME,
        AS_DATES,
        AS_NAMED_DATES
    };
    if (!is_free(column))
        return 0;
    enum time_hint hint = name_of(column).hint;
    if (holds_times(column) && !column->seen[CELL_DATE].count)
        return hint == HINT_TIME ? AS_NAMED_CLOCK : AS_CLOCK;
    if (holds_times(column) || (hint == HINT_TIME && holds_numbers(column) && timestamps_spell_days(column))) {
        struct trend trend = trend_of(column);
        if (trend.rises || trend.falls)
            return hint == HINT_TIME ? AS_NAMED_DATES : AS_DATES;
        return AS_STEADY_DATES;
    }
    if (hint == HINT_TIME) {
        struct trend trend = trend_of(column);
        if (is_monotonic(trend) && !trend.stays)
            return BY_NAME;
        bool is_sole_data = !is_monotonic(trend) && !has_other_channel(series, column); /* as ping's "time" */
        return is_sole_data ? 0 : BY_NAME_ALONE;
    }
    return hint == HINT_MAYBE && has_other_channel(series, column) && runs_evenly(column) ? BY_GUESS : 0;
}

static struct column *find_by_rank(const struct series *series)
{
    struct column *best = NULL, *clock = NULL, *dates = NULL;
    int best_rank = 0;
    for (size_t i = 0; i < series->count; i++) {
        struct column *column = series->columns[i];
        int rank = rank_of(series, column);
        if (rank > best_rank) {
            best = column;
            best_rank = rank;
        }
        if (rank && !dates && (column->seen[CELL_DATE].count || timestamps_spell_days(column)) && !column->extras)
            dates = column;
        if (best == column && holds_times(column) && !column->seen[CELL_DATE].count)
            clock = column;
    }
    struct column *years = find_part(series, YEAR_NAMES);
    if (years && (!best || !holds_times(best)) && find_part(series, MONTH_NAMES "|mm|mo"))
        return years;
    return best && best == clock && dates ? dates : best;
}

static bool is_index(const struct series *series, const struct column *column)
{
    bool lacks_title = !column->name && column->position == 1 && series->count > 1 && series->columns[1]->name;
    return holds_numbers(column) && (name_of(column).hint == HINT_INDEX || lacks_title) &&
           has_other_channel(series, column);
}

static bool is_asked_for(const struct table *table, const struct column *column)
{
    const struct option_list *asked = &table->call->options.channel;
    for (size_t i = 0; column->name && i < asked->count; i++)
        if (strcasecmp(asked->items[i], column->name) == 0)
            return true;
    return false;
}

/* The first column of numbers, passing over one that only counts rows, if it runs evenly. */
static struct column *guess_time(const struct series *series)
{
    struct call *call = series->table->call;
    for (size_t i = 0; i < series->count; i++) {
        struct column *column = series->columns[i];
        if (!column_is_numeric(column) || (is_index(series, column) && counts_rows(column)))
            continue;
        if (!holds_numbers(column) || !has_other_channel(series, column) || is_asked_for(series->table, column) ||
            column_is_named(column, REAL_NAMES "|" IMAGINARY_NAMES) || (call->options.is_complex && series->count == 2))
            return NULL;
        if (!runs_evenly(column) && !timestamps_spell_days(column)) {
            if (column->length >= MIN_SUSPECT_ROWS && column->role == ROLE_ANY && !is_index(series, column) &&
                rises_strictly(column))
                call_warn(call, "possible_time",
                          "\"%s\" keeps rising, though unevenly, and was read as a channel. If it is time, say "
                          "time_column=%zu.",
                          column_label(column).text, column->position);
            return NULL;
        }
        if (series->table->header_rate_hz > 0) { /* which says more than a column with no unit */
            column->role = ROLE_SPARE;
            return NULL;
        }
        call_warn(call, "assumed_time",
                  "Column \"%s\" runs evenly, so it was taken as time. If it is a channel, say time_column=none.",
                  column_label(column).text);
        return column;
    }
    return NULL;
}

static void set_counters_aside(const struct series *series, const struct column *time)
{
    for (size_t i = 0; i < series->count; i++) {
        struct column *column = series->columns[i];
        if (column->role != ROLE_ANY || !holds_numbers(column) || column->length < 2)
            continue;
        struct time_name name = name_of(column);
        bool is_clock = time && (name.hint == HINT_TIME || (name.hint == HINT_MAYBE && name.has_unit));
        if (is_clock ? is_monotonic(trend_of(column)) && has_other_channel(series, column)
                     : is_index(series, column) && rises_strictly(column) &&
                           (counts_rows(column) || column->length >= MIN_SUSPECT_ROWS || !column->name))
            column->role = ROLE_SPARE;
    }
}

static struct column *find_asked(const struct series *series, const char *name)
{
    char *end;
    size_t position = strtoul(name, &end, 10);
    struct column *found = !*end && position >= 1 && position <= series->count ? series->columns[position - 1] : NULL;
    for (size_t i = 0; i < series->count; i++) {
        struct column *column = series->columns[i];
        if (column->name && strcmp(column->name, name) == 0)
            return column;
        if (!found && column_is_loosely_named(column, name))
            found = column;
    }
    return found;
}

static struct column *find_declared(const struct series *series)
{
    struct column *time = NULL;
    for (size_t i = series->count; i-- > 0;)
        if (series->columns[i]->role == ROLE_TIME)
            time = series->columns[i];
    return time;
}

static bool settle_series(const struct series *series)
{
    struct call *call = series->table->call;
    const char *asked = option_given(&call->options, OPTION_TIME_COLUMN) ? call->options.time_column : NULL;
    bool wants_none = series->table->wants.bins || (asked && strcasecmp(asked, "none") == 0);
    struct column *time = NULL;
    if (asked && !wants_none) {
        time = find_asked(series, asked);
        if (!time || time->role == ROLE_UNUSED)
            return call_fail_option(call, OPTION_TIME_COLUMN,
                                    "There is no column \"%.60s\". Give a name such as \"%s\", a position from 1 to "
                                    "%zu, or none.",
                                    asked, column_label(series->columns[0]).text, series->count);
    } else if (!wants_none && !(time = find_declared(series)) && !(time = find_by_rank(series))) {
        time = guess_time(series);
    }
    for (size_t i = 0; i < series->count; i++) {
        series->columns[i]->time = time;
        if (series->columns[i]->role == ROLE_TIME)
            series->columns[i]->role = wants_none ? ROLE_UNUSED : ROLE_SPARE;
    }
    if (time) {
        if (!gather_parts(series, time))
            return false;
        time->role = ROLE_TIME;
    }
    if (!wants_none)
        set_counters_aside(series, time);
    return true;
}

static void check_pairs(const struct table *table)
{
    const struct column *first = table->columns[0];
    if (table->has_pairs && column_is_named(first, REAL_NAMES) && !option_given(&table->call->options, OPTION_PAIRS) &&
        !table->wants.bins && runs_evenly(first))
        call_warn(table->call, "possible_time",
                  "The pairs were read as [re, im], but their first values look like time. If they are, say "
                  "pairs=time_value.");
}

bool time_role_assign(struct table *table)
{
    if (table->column_count == 0)
        return true;
    check_pairs(table);
    for (size_t first = 0, end = 0; first < table->column_count; first = end) {
        while (end < table->column_count && table->columns[end]->series == table->columns[first]->series)
            end++;
        if (!settle_series(&(struct series){table, table->columns + first, end - first}))
            return false;
    }
    return true;
}
