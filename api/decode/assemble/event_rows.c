#include "api/decode/assemble/event_rows.h"

#include "api/decode/assemble/row_times.h"
#include "api/decode/table/gather.h"

enum row_content {
    ROW_EMPTY,
    ROW_OF_READINGS,
    ROW_OF_EVENT
};

/* In a column of readings, one word or "about 5" is more likely a mark or a fault; "Logger started" is an event. */
static bool is_phrase(struct span text)
{
    for (size_t i = 0; i < text.bytes; i++)
        if (is_digit(text.start[i]))
            return false;
    return text.bytes && is_letter(text.start[*text.start == '"']) && memchr(text.start, ' ', text.bytes) &&
           !cell_is_mark(text);
}

static void mark_readings(const struct column *column, uint8_t *contents)
{
    for (size_t row = 0; row < column->length; row++) {
        uint16_t id = words_id_at(&column->words, row);
        bool has_word = id != WORD_NONE && (id == WORD_UNLISTED || !is_phrase(column->words.listed[id - 1].text));
        if (has_word || (row < column->count && !isnan(column->values[row])))
            contents[row] = ROW_OF_READINGS;
    }
}

/* A word that also stands beside readings, such as a sensor's name, notes no event. */
static void mark_events(const struct column *column, uint8_t *contents)
{
    const struct words *words = &column->words;
    bool is_note[MAX_WORDS_LISTED + 1]; /* by id; an unlisted word has 0 */
    memset(is_note, true, sizeof is_note);
    for (int is_marking = 0; is_marking < 2; is_marking++)
        for (size_t row = 0; row < words->row_count; row++) {
            if (words->ids[row] == WORD_NONE)
                continue;
            bool *notes_event = &is_note[words->ids[row] == WORD_UNLISTED ? 0 : words->ids[row]];
            if (contents[row] == ROW_OF_READINGS)
                *notes_event = false;
            else if (is_marking && *notes_event)
                contents[row] = ROW_OF_EVENT;
        }
}

/* One series with one clock, in which there is text, and every column of readings has gaps. */
static bool may_have_events(const struct table *table)
{
    const struct column *first = table->column_count ? table->columns[0] : NULL;
    bool has_text = false, has_readings = false;
    for (size_t i = 0; i < table->column_count; i++) {
        const struct column *column = table->columns[i];
        if (!column->time || column->time != first->time || column->length != first->length)
            return false;
        if (column_holds_readings(column) && column_value_count(column) == column->length)
            return false;
        has_text |= column->seen[CELL_WORD].count > 0;
        has_readings |= column_holds_readings(column);
    }
    return has_text && has_readings && first->length <= UINT32_MAX;
}

static bool keep_rows(struct table *table, struct row_list kept)
{
    for (size_t i = 0; i < table->column_count; i++) {
        struct column *column = table->columns[i], whole = *column;
        if (!gather_subset(column, &whole, kept))
            return false;
        column_drop(table, &whole);
    }
    return true;
}

bool event_rows_drop(struct table *table)
{
    if (!may_have_events(table) || row_times_are_even(table->columns[0]->time))
        return true;
    size_t row_count = table->columns[0]->length, kept_count = 0;
    uint32_t *rows = arena_alloc(table->call->arena, row_count, sizeof *rows);
    uint8_t *contents = arena_alloc_zeroed(table->call->arena, row_count, sizeof *contents);
    if (!rows || !contents)
        return false;
    for (size_t i = 0; i < table->column_count; i++)
        if (column_holds_readings(table->columns[i]))
            mark_readings(table->columns[i], contents);
    for (size_t i = 0; i < table->column_count; i++)
        if (table->columns[i]->role != ROLE_TIME)
            mark_events(table->columns[i], contents);
    for (size_t row = 0; row < row_count; row++)
        if (contents[row] != ROW_OF_EVENT)
            rows[kept_count++] = (uint32_t)row;
    arena_free(table->call->arena, contents);
    if (kept_count == row_count) {
        arena_free(table->call->arena, rows);
        return true;
    }
    call_warn(table->call, "skipped_rows", "Rows that have text but no reading were skipped as events (%zu).",
              row_count - kept_count);
    return keep_rows(table, (struct row_list){rows, kept_count});
}
