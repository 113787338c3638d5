/* Time in a long table repeats or starts again, and the right keys cure that. A column of notes or of states also
 * splits the rows, but not into series: the rules here tell the two apart. */
#include "api/decode/assemble/series_keys.h"

#include "api/decode/assemble/column_names.h"
#include "api/decode/assemble/row_times.h"
#include "api/decode/time/column_steps.h"
#include "api/decode/time/time_names.h"

#define MAX_GUESSED_KEYS 4
#define MIN_DISORDER_SHARE 0.1 /* of the rows; a changed clock or a duplicate affects fewer */
#define CURED_SHARE 0.05       /* of the disorder may remain, since each series has its own slips */
#define MIN_ROWS_OF_A_SERIES 2
#define MIN_ROWS_OF_A_BLOCK 4
#define MIN_FULLNESS_OF_TEXT 0.5
#define MIN_FULLNESS_OF_NUMBERS 0.8 /* a column of readings passes for a key more easily */
#define STEP_TOLERANCE 0.1
#define MIN_ALIKE_SHARE 0.6
#define NEARLY_ALL 0.9
#define MIN_PAUSE_SHARE 0.75 /* the weekend, in daily rows labelled with the weekday, takes 3/7 */

/* How time runs within the groups. */
struct disorder {
    size_t repeats;  /* rows at the latest time that their group has had */
    size_t late;     /* rows before it */
    size_t switches; /* rows of another group than the row above */
};

struct search {
    struct table *table;
    const struct column *time;
    double *times; /* signed so that most steps rise; NULL if there is no time */
    size_t row_count;
    struct disorder whole; /* with no keys */
    struct grouping *kept, trial;
};

static struct disorder disorder_of(const struct search *search, const struct grouping *grouping)
{
    struct disorder disorder = {0};
    double latest[MAX_GROUPS];
    for (size_t group = 0; group < MAX_GROUPS; group++)
        latest[group] = -INFINITY;
    for (size_t row = 0; row < search->row_count; row++) {
        size_t group = grouping->of_row[row];
        disorder.switches += row > 0 && group != grouping->of_row[row - 1];
        double time = search->times ? search->times[row] : NAN;
        disorder.repeats += time == latest[group];
        disorder.late += time < latest[group];
        latest[group] = time > latest[group] ? time : latest[group];
    }
    return disorder;
}

static bool is_text(const struct column *column)
{
    return column->seen[CELL_WORD].count > 0 && !column_is_numeric(column);
}

static bool is_named_text(const struct column *column)
{
    return is_text(column) && column_names_series(column);
}

/* Readings such as "on" and "off", in the column for values, name no series, and neither do units. */
static bool may_be_key(const struct column *column)
{
    if (column->role == ROLE_TIME || column->role == ROLE_SAMPLES || column_time_count(column))
        return false;
    if (is_text(column))
        return column->role != ROLE_UNUSED && !column_names_unit(column) && !column_is_named(column, VALUE_NAMES);
    bool counts_time = column->name && time_name_read(span_of(column->name)).hint != HINT_NONE;
    return column->count > 1 && column->count == column->length && !column->hole_count &&
           (!counts_time || column_names_series(column));
}

/* A number that names a series stays for a block of rows, or comes again at the next time. This spares most columns
 * of readings a pass. */
static bool starts_like_key(const struct search *search, const struct column *column)
{
    size_t changes = 0;
    for (size_t row = 1; row < column->count && changes < 2; row++) {
        changes += search->times[row] != search->times[row - 1];
        if (column->values[row] == column->values[0])
            return true;
    }
    return column_names_series(column);
}

static bool leaves_readings(const struct search *search, const struct column *key)
{
    for (size_t i = 0; i < search->table->column_count; i++) {
        const struct column *column = search->table->columns[i];
        if (column != key && column != search->time && column_holds_readings(column) &&
            !grouping_has_key(search->kept, column))
            return true;
    }
    return false;
}

static void start_over(struct search *search)
{
    memset(search->kept->of_row, 0, search->row_count * sizeof *search->kept->of_row);
    search->kept->key_count = 0;
    search->kept->count = 1;
}

/* Tries one more key, and returns whether it gives more series, each with several rows. */
static bool splits(struct search *search, struct column *key)
{
    if (key == search->time || !may_be_key(key) || search->kept->key_count == MAX_GUESSED_KEYS ||
        !leaves_readings(search, key))
        return false;
    grouping_refine(search->kept, key, &search->trial);
    return !search->trial.has_too_many && search->trial.count > search->kept->count &&
           search->trial.count * MIN_ROWS_OF_A_SERIES <= search->row_count;
}

/* Series come in blocks (a,a,a,b,b,b), or take turns with most of them at each time (a,b,a,b). Notes beside coarse
 * times do neither, though they too may leave no time repeated. */
static bool is_arranged(const struct search *search, const struct column *key, struct disorder before,
                        struct disorder after)
{
    if (is_named_text(key))
        return true;
    if (before.late > after.late && before.late - after.late + after.repeats >= before.repeats)
        return (after.switches - before.switches) * MIN_ROWS_OF_A_BLOCK <= search->row_count;
    double rows_at_a_time = (double)search->row_count / (double)(search->row_count - before.repeats);
    double fullness = rows_at_a_time * (double)search->kept->count / (double)search->trial.count;
    return fullness >= (is_text(key) ? MIN_FULLNESS_OF_TEXT : MIN_FULLNESS_OF_NUMBERS);
}

/* What the keys are to cure. */
struct aim {
    bool allows_repeats; /* the stamps are coarser than the step of a series */
    bool allows_numbers; /* as keys; text gives better names */
};

static size_t fault_count(struct disorder disorder, struct aim aim)
{
    return disorder.late + (aim.allows_repeats ? 0 : disorder.repeats);
}

/* The key that leaves the fewest faults, if it leaves fewer than `*now`, which then becomes what it leaves. */
static struct column *find_best_key(struct search *search, struct aim aim, struct disorder *now)
{
    struct column *best = NULL;
    struct disorder before = *now;
    for (size_t i = 0; i < search->table->column_count; i++) {
        struct column *key = search->table->columns[i];
        bool is_allowed = is_text(key) || (aim.allows_numbers && may_be_key(key) && starts_like_key(search, key));
        if (!is_allowed || !splits(search, key))
            continue;
        struct disorder after = disorder_of(search, &search->trial);
        bool is_better_named = best && is_named_text(key) && !is_named_text(best);
        if (fault_count(after, aim) < fault_count(*now, aim) + is_better_named &&
            is_arranged(search, key, before, after)) {
            best = key;
            *now = after;
        }
    }
    return best;
}

static bool cure(struct search *search, struct aim aim)
{
    struct disorder now = search->whole;
    double fault_total = (double)fault_count(now, aim);
    if (fault_total == 0)
        return false;
    bool is_convincing = fault_total >= MIN_DISORDER_SHARE * (double)search->row_count;
    for (struct column *key; (key = find_best_key(search, aim, &now));) {
        grouping_refine(search->kept, key, search->kept);
        is_convincing |= is_named_text(key);
        if (is_convincing && (double)fault_count(now, aim) <= CURED_SHARE * fault_total)
            return true;
    }
    start_over(search);
    return false;
}

/* Most steps are one of the first few, as those of working days are. So are those of rows with no time. */
static bool keeps_a_step(const struct search *search)
{
    const size_t candidate_count = 3;
    const double *times = search->times;
    for (size_t candidate = 1; times && candidate <= candidate_count && candidate < search->row_count; candidate++) {
        double step = times[candidate] - times[candidate - 1];
        size_t alike = 0;
        for (size_t row = 1; row < search->row_count; row++)
            alike += fabs(times[row] - times[row - 1] - step) < STEP_TOLERANCE * step;
        if ((double)alike >= MIN_ALIKE_SHARE * (double)search->row_count)
            return true;
    }
    return !times;
}

/* A log of messages, such as "ts,topic,value", has a new time in each row. Then only the key's name shows that it is
 * long, if its values keep changing. Evenly timed rows are more likely one series, so theirs must change in each. */
static bool is_named_and_interleaved(const struct search *search, const struct column *key, size_t new_switches)
{
    double least_share = keeps_a_step(search) ? NEARLY_ALL : MIN_DISORDER_SHARE;
    return is_named_text(key) && search->trial.count * MIN_ROWS_OF_A_BLOCK <= search->row_count &&
           new_switches >= 2 * search->trial.count &&
           (double)new_switches >= least_share * (double)(search->row_count - 1);
}

/* A logger that polls its sensors in a burst, and then pauses, shows its rounds whatever the key is called. */
static bool comes_in_rounds(const struct search *search, size_t new_switches)
{
    if (!search->times || search->whole.late || (double)new_switches < NEARLY_ALL * (double)(search->row_count - 1))
        return false;
    double pauses = 0;
    size_t round_count = 0;
    for (size_t row = 1; row < search->row_count; row++)
        if (search->trial.of_row[row] == 0) {
            pauses += search->times[row] - search->times[row - 1];
            round_count++;
        }
    return round_count >= MIN_ROWS_OF_A_BLOCK &&
           (double)(round_count + 1) * (double)search->trial.count * NEARLY_ALL <= (double)search->row_count &&
           pauses > MIN_PAUSE_SHARE * (search->times[search->row_count - 1] - search->times[0]);
}

static void add_interleaved_keys(struct search *search)
{
    for (size_t i = 0; i < search->table->column_count; i++) {
        struct column *key = search->table->columns[i];
        if (!is_text(key) || !splits(search, key))
            continue;
        size_t switches = disorder_of(search, &search->trial).switches;
        size_t new_switches = switches - (search->kept->key_count ? disorder_of(search, search->kept).switches : 0);
        if (is_named_and_interleaved(search, key, new_switches) || comes_in_rounds(search, new_switches))
            grouping_refine(search->kept, key, search->kept);
    }
}

/* A column called "sensor" with more values than there may be channels, beside times that mostly repeat. It becomes
 * the key, so that the table is refused rather than read as one series. An "id" may just number the rows. */
static void add_overfull_key(struct search *search)
{
    size_t fault_total = search->whole.late + search->whole.repeats;
    bool is_crowded = fault_total + fault_total / MAX_GROUPS >= search->row_count;
    for (size_t i = 0; i < search->table->column_count && 2 * fault_total >= search->row_count; i++) {
        struct column *key = search->table->columns[i];
        bool is_telling = is_crowded || (column_names_series(key) && !column_is_named(key, "id|_id|key"));
        if (key->words.has_unlisted && may_be_key(key) && is_telling && leaves_readings(search, key)) {
            grouping_refine(search->kept, key, search->kept);
            return;
        }
    }
}

static void search_keys(struct search *search)
{
    search->whole = disorder_of(search, search->kept);
    if (cure(search, (struct aim){0}) || cure(search, (struct aim){.allows_numbers = true}))
        return;
    if (!cure(search, (struct aim){.allows_repeats = true}))
        cure(search, (struct aim){.allows_repeats = true, .allows_numbers = true});
    add_interleaved_keys(search);
    if (!search->kept->key_count)
        add_overfull_key(search);
}

static bool read_times(struct search *search, const struct column *time)
{
    double *times = search->times = row_times_for_sorting(time);
    if (!times)
        return false;
    size_t rises = 0, falls = 0;
    for (size_t row = 1; row < search->row_count; row++) {
        rises += times[row] > times[row - 1];
        falls += times[row] < times[row - 1];
    }
    for (size_t row = 0; falls > rises && row < search->row_count; row++)
        times[row] = -times[row];
    return true;
}

/* The usual table is settled here, with no memory and at most one pass over its times. */
static bool is_worth_searching(const struct table *table, const struct column *time)
{
    size_t reading_count = 0;
    bool has_text_key = false;
    for (size_t i = 0; i < table->column_count; i++) {
        const struct column *column = table->columns[i];
        if (is_named_text(column) && column->words.listed_count > 1)
            return true;
        has_text_key |= is_text(column) && column->words.listed_count > 1;
        reading_count += column->role != ROLE_TIME && column->count;
    }
    if (!time || (!has_text_key && reading_count < 2))
        return false;
    return has_text_key ? !row_times_are_even(time) : !column_rises_strictly(time);
}

/* A vague name, or none, makes a column time only if it runs evenly, which it cannot before the series are apart. This
 * is the first such column, or else the first of all if it keeps rising beside a column of text. */
static const struct column *find_likely_time(const struct table *table)
{
    bool has_text = false;
    if (option_given(&table->call->options, OPTION_TIME_COLUMN))
        return NULL;
    for (size_t i = 0; i < table->column_count; i++) {
        const struct column *column = table->columns[i];
        if (column_holds_readings(column) && column->name && time_name_read(span_of(column->name)).hint >= HINT_MAYBE)
            return column;
        has_text |= is_text(column);
    }
    const struct column *first = table->columns[0];
    return has_text && column_holds_readings(first) && !first->name && column_is_monotonic(first) ? first : NULL;
}

bool series_keys_guess(struct table *table, const struct column *time, struct grouping *found)
{
    *found = (struct grouping){0};
    if (table->column_count < 2) /* a key and readings */
        return true;
    time = time ? time : find_likely_time(table);
    if (!is_worth_searching(table, time))
        return true;
    struct arena *arena = table->call->arena;
    struct search search = {table, time, .row_count = table->columns[0]->length, .kept = found};
    if ((time && !read_times(&search, time)) || !grouping_start(arena, search.row_count, found) ||
        !grouping_start(arena, search.row_count, &search.trial))
        return false;
    search_keys(&search);
    arena_free(arena, search.times);
    arena_free(arena, search.trial.of_row);
    return true;
}
