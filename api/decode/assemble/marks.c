#include "api/decode/assemble/marks.h"

#include "api/advice.h"
#include "api/options/per_channel.h"

#include <strings.h>

#define MAX_ADVISED_MARKS 8
#define MAX_MARK_BYTES 24

static struct span unquoted(struct span text)
{
    bool is_quoted = text.bytes >= 2 && *text.start == '"' && span_end(text)[-1] == '"';
    return is_quoted ? span_trim((struct span){text.start + 1, text.bytes - 2}) : text;
}

static bool is_spelt(struct span word, const char *text)
{
    return strlen(text) == word.bytes && strncasecmp(text, word.start, word.bytes) == 0;
}

static bool is_asked(const struct column *column, struct span word)
{
    const struct option_list *missing = &column->table->call->options.missing;
    for (size_t i = 0; i < missing->count; i++) {
        struct per_channel item = per_channel_split(missing->items[i]);
        if (is_spelt(word, missing->items[i]) ||
            (is_spelt(word, item.value) && per_channel_applies(item, column->name)))
            return true;
    }
    return false;
}

/* Returns how many cells were marks. */
static size_t clear_words(struct column *column, const bool *is_mark)
{
    struct words *words = &column->words;
    struct sighting *seen = &column->seen[CELL_WORD], left = {0};
    for (size_t row = 0; row < words->row_count; row++) {
        uint16_t id = words->ids[row];
        if (id != WORD_NONE && id != WORD_UNLISTED && is_mark[id - 1])
            words->ids[row] = WORD_NONE;
        else if (id != WORD_NONE && left.count++ == 0)
            left = (struct sighting){1, row, id == WORD_UNLISTED ? seen->text : words->listed[id - 1].text};
    }
    size_t cleared = seen->count - left.count;
    *seen = left;
    return cleared;
}

static bool has_full_neighbour(const struct table *table, const struct column *column)
{
    for (size_t i = 0; i < table->column_count; i++)
        if (table->columns[i] != column && column_holds_readings(table->columns[i]) &&
            column_is_numeric(table->columns[i]))
            return true;
    return false;
}

static void clear_column(struct table *table, struct column *column)
{
    bool is_mark[MAX_WORDS_LISTED], has_marks = false;
    struct span assumed = {0};
    for (size_t i = 0; i < column->words.listed_count; i++) {
        struct span word = unquoted(column->words.listed[i].text);
        is_mark[i] = is_asked(column, word);
        if (!is_mark[i] && cell_is_mark(word)) {
            is_mark[i] = true;
            assumed = assumed.start ? assumed : word;
        }
        has_marks |= is_mark[i];
    }
    if (!has_marks)
        return;
    bool is_mostly_marks = clear_words(column, is_mark) > column_value_count(column);
    if (is_mostly_marks && column->role == ROLE_ANY && has_full_neighbour(table, column)) {
        column->role = ROLE_SPARE;
        column->why_spare = "most of its cells say that there is no reading";
    } else if (assumed.start) {
        call_warn(table->call, "assumed_missing", "`%.*s` in \"%s\" was taken to mean that there is no reading.",
                  SPAN_ARGUMENTS(assumed), column_label(column).text);
    }
}

void marks_clear(struct table *table)
{
    for (size_t i = 0; i < table->column_count; i++)
        if (table->columns[i]->seen[CELL_WORD].count && column_holds_readings(table->columns[i]))
            clear_column(table, table->columns[i]);
}

/* "ERR" and "Over range" may be marks. With a digit, as "1.2.3" and "2 mV", it is a reading gone wrong. It also has to
 * be fit for a list in a query. */
static bool may_be_mark(struct span word)
{
    for (size_t i = 0; i < word.bytes; i++)
        if (is_digit(word.start[i]) || (unsigned char)word.start[i] < ' ' || strchr(",\\\"[{", word.start[i]))
            return false;
    bool is_utf8 = word.bytes > 0 && word.bytes <= MAX_MARK_BYTES && json_stringn(word.start, word.bytes);
    return is_utf8 && !span_among(word, "true|false");
}

struct mark_list {
    struct span words[MAX_ADVISED_MARKS];
    size_t count;
};

static bool add_mark(struct mark_list *marks, struct span word)
{
    for (size_t i = 0; i < marks->count; i++)
        if (span_equals(marks->words[i], word))
            return true;
    if (marks->count == MAX_ADVISED_MARKS || !may_be_mark(word))
        return false;
    marks->words[marks->count++] = word;
    return true;
}

bool marks_advise(struct table *table, struct column *const *columns, size_t count)
{
    struct mark_list marks = {0};
    for (size_t i = 0; i < count; i++)
        for (size_t j = 0; j < columns[i]->words.listed_count; j++) {
            struct span word = unquoted(columns[i]->words.listed[j].text);
            if (!cell_is_mark(word) && !add_mark(&marks, word))
                return false;
        }
    char list[MAX_ADVISED_MARKS * (MAX_MARK_BYTES + 1)], *end = list;
    for (size_t i = 0; i < marks.count; i++) {
        end = mempcpy(end, marks.words[i].start, marks.words[i].bytes);
        *end++ = i + 1 < marks.count ? ',' : '\0';
    }
    bool would_help = marks.count && table->call->options.gaps != GAPS_ERROR;
    return would_help && advice_add_to_problem(table->call, ADVICE({OPTION_MISSING, list}));
}
