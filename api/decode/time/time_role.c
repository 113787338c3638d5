#include "api/decode/time/time_role.h"

#include "api/decode/time/column_steps.h"
#include "api/decode/time/number_column.h"
#include "api/decode/time/time_parts.h"
#include "core/time/calendar.h"

#include <stdlib.h>
#include <strings.h>

#define MIN_SUSPECT_ROWS 16 /* fewer may keep rising by chance */
#define EPOCH_NAMES "clock|dt|key|at|when"

/* How strongly a column's name and cells say that it is time. The first of the strongest is taken. */
enum evidence {
    NO_EVIDENCE,
    VAGUE_NAME_AND_STEADY_STEPS, /* "ms": 0, 5, 10 */
    TIMES_OF_DAY,                /* "12:00:05" under any name */
    NAME_ALONE,                  /* "time", though it repeats or goes back */
    ONE_DATE_THROUGHOUT,         /* which a time of day may complete */
    NAMED_TIMES_OF_DAY,
    NAME_AND_DIRECTION, /* "time", and it keeps going one way */
    DATES,
    NAMED_DATES
};

static enum evidence evidence_of_dates(const struct column *column, enum time_hint hint)
{
    struct column_trend trend = column_trend_of(column);
    if (!trend.rises && !trend.falls)
        return ONE_DATE_THROUGHOUT;
    return hint == HINT_TIME ? NAMED_DATES : DATES;
}

static enum evidence evidence_of_name(const struct time_series *series, const struct column *column)
{
    if (column_is_monotonic(column))
        return column_trend_of(column).stays ? NAME_ALONE : NAME_AND_DIRECTION;
    /* With nothing else to analyse, "time" that goes up and down is the measurement, as it is in ping's output. */
    return series_has_other_channel(series, column) ? NAME_ALONE : NO_EVIDENCE;
}

/* A vague name needs even steps. In front, where clocks usually stand, a unit and a steady climb will do. */
static bool runs_like_a_clock(const struct column *column, struct time_name name)
{
    return column_runs_evenly(column) || (column->position == 1 && name.has_unit && column_climbs_steadily(column));
}

/* "tick_ms": 65500, 65520, 4, 24. */
static bool wraps_like_a_clock(const struct column *column, struct time_name name)
{
    if (column->position != 1 || !name.has_unit || column->count < MIN_SUSPECT_ROWS)
        return false;
    return column->values[1] > column->values[0] && column_trend_of(column).falls && column_mostly_steps_evenly(column);
}

static enum evidence evidence_of(const struct time_series *series, const struct column *column)
{
    if (!series_is_free(column))
        return NO_EVIDENCE;
    struct time_name name = series_name_of(column);
    if (series_holds_times_of_day(column))
        return name.hint == HINT_TIME ? NAMED_TIMES_OF_DAY : TIMES_OF_DAY;
    bool is_named_so = name.hint == HINT_TIME || (name.hint == HINT_MAYBE && name.says_date);
    if (series_holds_dates(column) ||
        (is_named_so && series_holds_numbers(column) && number_column_spells_days(column)))
        return evidence_of_dates(column, name.hint);
    if (name.hint == HINT_TIME)
        return evidence_of_name(series, column);
    bool is_like_a_clock =
        (name.hint == HINT_MAYBE && runs_like_a_clock(column, name)) || wraps_like_a_clock(column, name);
    return is_like_a_clock && series_has_other_channel(series, column) ? VAGUE_NAME_AND_STEADY_STEPS : NO_EVIDENCE;
}

static struct column *find_strongest(const struct time_series *series)
{
    struct column *best = NULL;
    enum evidence best_evidence = NO_EVIDENCE;
    for (size_t i = 0; i < series->count; i++) {
        enum evidence evidence = evidence_of(series, series->columns[i]);
        if (evidence > best_evidence) {
            best = series->columns[i];
            best_evidence = evidence;
        }
    }
    return best;
}

static struct column *find_whole_days(const struct time_series *series)
{
    for (size_t i = 0; i < series->count; i++) {
        struct column *column = series->columns[i];
        bool holds_days = (column->seen[CELL_DATE].count || number_column_spells_days(column)) && !column->remainders;
        if (holds_days && evidence_of(series, column) != NO_EVIDENCE)
            return column;
    }
    return NULL;
}

/* Where time is spread over columns, the coarsest leads, and the others are gathered into it. */
static struct column *find_by_evidence(const struct time_series *series)
{
    struct column *best = find_strongest(series);
    if (best && series_holds_dates(best))
        return best;
    struct column *lead = best && series_holds_times_of_day(best) ? find_whole_days(series) : NULL;
    if (!lead)
        lead = time_parts_find_lead(series);
    /* Month and day alone say less than a clock that runs, such as an epoch. */
    bool is_outranked = lead && best && !column_is_named(lead, YEAR_NAMES) && !series_holds_times_of_day(best) &&
                        evidence_of(series, best) >= NAME_AND_DIRECTION;
    return lead && !is_outranked ? lead : best;
}

/* By its name, or as the first column under a header that gives it none, as R and pandas write it. */
static bool may_be_index(const struct time_series *series, const struct column *column)
{
    bool lacks_title = !column->name && column->position == 1 && series->count > 1 && series->columns[1]->name;
    return series_holds_numbers(column) && (series_name_of(column).hint == HINT_INDEX || lacks_title) &&
           series_has_other_channel(series, column);
}

static bool is_asked_for(const struct table *table, const struct column *column)
{
    const struct option_list *asked = &table->call->options.channel;
    for (size_t i = 0; column->name && i < asked->count; i++)
        if (strcasecmp(asked->items[i], column->name) == 0)
            return true;
    return false;
}

static bool is_surely_a_channel(const struct time_series *series, const struct column *column)
{
    bool is_complex_part = column_is_named(column, REAL_NAMES "|" IMAGINARY_NAMES) ||
                           (series->table->call->options.is_complex && series->count == 2);
    return is_complex_part || is_asked_for(series->table, column) || !series_has_other_channel(series, column);
}

/* The first column of numbers, passing over one that only counts rows. */
static struct column *find_first_numbers(const struct time_series *series)
{
    for (size_t i = 0; i < series->count; i++) {
        struct column *column = series->columns[i];
        if (column_is_numeric(column) && !(may_be_index(series, column) && column_counts_rows(column)))
            return column;
    }
    return NULL;
}

static void warn_if_rising(const struct time_series *series, const struct column *column)
{
    if (column->length >= MIN_SUSPECT_ROWS && column->role == ROLE_ANY && !may_be_index(series, column) &&
        (column_rises_strictly(column) || column_climbs_steadily(column)))
        call_warn(series->table->call, "possible_time",
                  "\"%s\" keeps rising, though unevenly, and was read as a channel. If it is time, say "
                  "time_column=%zu.",
                  column_label(column).text, column->position);
}

/* "clock": 1709251200, 1709251260. A counter of bytes can be as large, so it takes such a name, or steps that agree. */
static bool holds_even_epochs(const struct column *column)
{
    if (!series_holds_numbers(column) || !calendar_is_recent_epoch(column->values[0]) || !column_runs_evenly(column))
        return false;
    const double *first = column->values, *last = first + column->count - 1;
    return column_is_named(column, EPOCH_NAMES) || first[1] - first[0] == last[0] - last[-1];
}

static struct column *find_even_epochs(const struct time_series *series)
{
    for (size_t i = 0; i < series->count; i++)
        if (holds_even_epochs(series->columns[i]) && !is_surely_a_channel(series, series->columns[i]))
            return series->columns[i];
    return NULL;
}

/* With no name or date to go by, time is the first column of numbers if it runs evenly, or else one of epochs. */
static struct column *guess_by_position(const struct time_series *series)
{
    struct column *column = find_first_numbers(series);
    struct column *epochs = find_even_epochs(series);
    if (epochs && !(column && column_runs_evenly(column)))
        column = epochs;
    if (!column || !series_holds_numbers(column) || is_surely_a_channel(series, column))
        return NULL;
    if (!column_runs_evenly(column) && !number_column_spells_days(column)) {
        warn_if_rising(series, column);
        return NULL;
    }
    if (series->table->header_rate_hz > 0) { /* which says more than a column with no unit */
        column->role = ROLE_SPARE;
        return NULL;
    }
    call_warn(series->table->call, "assumed_time",
              "Column \"%s\" runs evenly, so it was taken as time. If it is a channel, say time_column=none.",
              column_label(column).text);
    return column;
}

/* "n": 1, 2, 3. With skips it has to be long, since a short measurement may rise too. */
static bool is_row_counter(const struct time_series *series, const struct column *column)
{
    return may_be_index(series, column) && column_rises_strictly(column) &&
           (column_counts_rows(column) || column->length >= MIN_SUSPECT_ROWS || !column->name);
}

/* Epochs, in any unit, that start within weeks of the time's own and span as long: the end of each row's interval. */
static bool keeps_pace_with(const struct column *column, const struct column *time)
{
    if (!calendar_is_recent_epoch(column->values[0]) || time->count != column->count)
        return false;
    size_t last = time->count - 1;
    double start = time->values[0] + column_remainder(time, 0), end = time->values[last] + column_remainder(time, last);
    double ratio = column->values[0] / start, unit_ratio = pow(1000, rint(log10(ratio) / 3));
    double span_ratio = (column->values[last] - column->values[0]) / (end - start);
    return fabs(ratio / unit_ratio - 1) < 0.002 && fabs(span_ratio / unit_ratio - 1) < 0.05;
}

/* That, or "elapsed (s)" beside a column of dates. */
static bool is_second_clock(const struct time_series *series, const struct column *column, const struct column *time)
{
    struct time_name name = series_name_of(column);
    bool is_named_so = name.hint == HINT_TIME || (name.hint == HINT_MAYBE && name.has_unit);
    return (is_named_so || keeps_pace_with(column, time)) && column_is_monotonic(column) &&
           series_has_other_channel(series, column);
}

static void set_counters_aside(const struct time_series *series, const struct column *time)
{
    for (size_t i = 0; i < series->count; i++) {
        struct column *column = series->columns[i];
        if (column->role == ROLE_ANY && series_holds_numbers(column) && column->length >= 2 &&
            ((time && is_second_clock(series, column, time)) || is_row_counter(series, column)))
            column->role = ROLE_SPARE;
    }
}

/* An exact name comes before a position, and that before a loose name. */
static struct column *find_asked(const struct time_series *series, const char *name)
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

static struct column *find_declared(const struct time_series *series)
{
    for (size_t i = 0; i < series->count; i++)
        if (series->columns[i]->role == ROLE_TIME)
            return series->columns[i];
    return NULL;
}

/* Whether a column could prove to be time, if only it had enough rows to show its steps. */
static bool is_too_short_to_tell(const struct time_series *series, const struct column *column)
{
    if (column->length >= MIN_EVEN_ROWS || !series_holds_numbers(column) || series->count < 2 ||
        is_asked_for(series->table, column) || !column_rises_strictly(column))
        return false;
    struct time_name name = series_name_of(column);
    bool is_named_so = name.hint == HINT_TIME || name.hint == HINT_MAYBE || column_is_named(column, EPOCH_NAMES);
    return is_named_so || (column->position == 1 && (name.has_unit || calendar_is_recent_epoch(column->values[0])));
}

/* "clock": 1709251200, but not "free_bytes": 1709251200. */
static bool is_lone_epoch(const struct column *column)
{
    struct time_name name = series_name_of(column);
    return calendar_is_recent_epoch(column->values[0]) &&
           (!column->name || name.hint != HINT_NONE || name.has_unit || column_is_named(column, EPOCH_NAMES));
}

/* A stream may start with a row or two. An epoch shows time even then; "ms": 0 and "T": 21.5 are left in doubt. */
static struct column *guess_from_first_rows(const struct time_series *series)
{
    struct table *table = series->table;
    const struct column *doubted = NULL;
    for (size_t i = 0; i < series->count; i++) {
        struct column *column = series->columns[i];
        if (!is_too_short_to_tell(series, column))
            continue;
        if (is_lone_epoch(column)) {
            call_warn(table->call, "assumed_time",
                      "Column \"%s\" holds an epoch, so it was taken as time. If it is a channel, start the stream "
                      "with time_column=none.",
                      column_label(column).text);
            return column;
        }
        doubted = doubted ? doubted : column;
    }
    if (doubted) {
        table->is_time_in_doubt = true;
        call_warn(table->call, "possible_time",
                  "The stream's first post had too few rows to show whether \"%s\" is time, so it was read as a "
                  "channel. Start the stream with time_column=%zu if it is, or time_column=none if not.",
                  column_label(doubted).text, doubted->position);
    }
    return NULL;
}

static struct column *find_unasked(const struct time_series *series)
{
    struct column *time = find_declared(series);
    if (!time)
        time = find_by_evidence(series);
    if (!time)
        time = guess_by_position(series);
    return time || !wants_first_piece(series->table->wants) ? time : guess_from_first_rows(series);
}

static void point_at_time(const struct time_series *series, struct column *time, enum column_role role_of_other_times)
{
    for (size_t i = 0; i < series->count; i++) {
        series->columns[i]->time = time;
        if (series->columns[i]->role == ROLE_TIME)
            series->columns[i]->role = role_of_other_times;
    }
}

static bool settle_series(const struct time_series *series)
{
    struct call *call = series->table->call;
    const char *asked = option_given(&call->options, OPTION_TIME_COLUMN) ? call->options.time_column : NULL;
    if (series->table->wants.bins || (asked && strcasecmp(asked, "none") == 0)) {
        point_at_time(series, NULL, ROLE_UNUSED);
        return true;
    }
    struct column *time = asked ? find_asked(series, asked) : find_unasked(series);
    if (asked && (!time || time->role == ROLE_UNUSED))
        return call_fail_option(call, OPTION_TIME_COLUMN,
                                "There is no column \"%.60s\". Give a name such as \"%s\", a position from 1 to %zu, "
                                "or none.",
                                asked, column_label(series->columns[0]).text, series->count);
    point_at_time(series, time, ROLE_SPARE);
    if (time) {
        if (!time_parts_gather(series, time))
            return false;
        time->role = ROLE_TIME;
    }
    set_counters_aside(series, time);
    return true;
}

/* It falls about as often as it rises, and in runs, which rows of times that were shuffled do not. */
static bool swings_like_a_signal(const struct column *column)
{
    size_t rises = 0, falls = 0, turns = 0;
    for (size_t row = 2; row < column->count; row++) {
        double step = column->values[row] - column->values[row - 1];
        rises += step > 0;
        falls += step < 0;
        turns += step * (column->values[row - 1] - column->values[row - 2]) < 0;
    }
    bool are_plain_numbers = !column_time_count(column) && !calendar_is_recent_epoch(column->values[0]);
    return rises >= MIN_SUSPECT_ROWS && are_plain_numbers && falls < 2 * rises && rises < 2 * falls &&
           turns >= MIN_SUSPECT_ROWS / 2 && 2 * turns < rises + falls;
}

static void check_pairs(const struct table *table)
{
    struct column *first = table->columns[0];
    bool were_assumed_timed = table->has_pairs && table->column_count == 2 && first->role == ROLE_TIME &&
                              !option_given(&table->call->options, OPTION_PAIRS);
    if (were_assumed_timed && first->count > 0 && swings_like_a_signal(first)) {
        first->name = table->columns[1]->name = NULL;
        first->role = ROLE_SAMPLES;
        call_warn(table->call, "possible_time",
                  "The first values of the pairs go up and down, so they were read as a channel. If they are time, "
                  "say pairs=time_value.");
    }
    bool were_assumed_complex = table->has_pairs && column_is_named(first, REAL_NAMES) &&
                                !option_given(&table->call->options, OPTION_PAIRS) && !table->wants.bins;
    if (were_assumed_complex && column_runs_evenly(first))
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
        if (!settle_series(&(struct time_series){table, table->columns + first, end - first}))
            return false;
    }
    return true;
}
