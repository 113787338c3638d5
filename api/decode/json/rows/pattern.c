#include "api/decode/json/rows/pattern.h"

#include "api/decode/json/rows/batch.h"
#include "api/decode/json/rows/scalars.h"
#include "core/base/common.h"

#define FIRST_LESSON_ROW 4 /* so that a handful of rows costs no allocation */
#define FIRST_BATCH_ROWS 16
#define USEFUL_ROWS 4 /* fewer matches do not repay a lesson */
#define MAX_PAUSE_ROWS 256

bool pattern_watch(struct pattern *pattern, const char *at, size_t row)
{
    struct call *call = pattern->table->call;
    if (row < max_size(pattern->next_lesson_row, FIRST_LESSON_ROW) || call->settings->level == CPU_PLAIN)
        return true;
    if (!pattern->slots && !(pattern->slots = arena_alloc(call->arena, PATTERN_MAX_SLOTS, sizeof *pattern->slots)))
        return false;
    pattern->slot_count = 0;
    pattern->noted_to = at;
    return true;
}

static void pause_lessons(struct pattern *pattern, size_t row)
{
    pattern->next_lesson_row = row + pattern->pause_rows;
    pattern->pause_rows = min_size(2 * pattern->pause_rows + 1, MAX_PAUSE_ROWS);
}

static struct fixed_text fixed_text_of(const char *start, const char *end)
{
    size_t bytes = (size_t)(end - start);
    uint64_t mask = bytes < WORD_BYTES ? ((uint64_t)1 << 8 * bytes) - 1 : UINT64_MAX;
    return (struct fixed_text){{start, bytes}, load_word(start), mask};
}

/* A null is left in the text between the slots: its column is then not touched, as the plain reader has it. */
static void note(struct pattern *pattern, struct column *column, size_t row, struct cell cell, struct span text)
{
    if (*text.start == 'n')
        return;
    if (pattern->slot_count == PATTERN_MAX_SLOTS || *text.start == '[' || *text.start == '{') {
        pattern->noted_to = NULL;
        pause_lessons(pattern, row);
        return;
    }
    bool is_quoted = *text.start == '"';
    bool is_number = cell.kind == CELL_NUMBER && !(is_quoted && scalar_has_comma(pattern->table));
    if (is_number && is_quoted)
        text = (struct span){text.start + 1, text.bytes - 2};
    pattern->slots[pattern->slot_count++] =
        (struct slot){.lead = fixed_text_of(pattern->noted_to, text.start), .column = column, .is_number = is_number};
    pattern->noted_to = span_end(text);
}

bool pattern_put(struct pattern *pattern, struct scanner *value, struct column *column, size_t row)
{
    struct span text;
    struct cell cell = scalar_read(pattern->table, value, &text);
    if (value->fault)
        return false;
    if (pattern->noted_to)
        note(pattern, column, row, cell, text);
    return column_put(pattern->table, column, row, cell, text);
}

static bool make_batch(struct pattern *pattern)
{
    if (pattern->batch_slots >= pattern->slot_count)
        return true;
    struct arena *arena = pattern->table->call->arena;
    arena_free(arena, pattern->batch);
    pattern->batch_slots = pattern->slot_count;
    return (pattern->batch = arena_alloc(arena, pattern->slot_count, sizeof *pattern->batch));
}

/* Saves growing each column many times, once a whole batch has shown how long a row is. */
static bool reserve_rest(const struct pattern *pattern, size_t row, size_t row_bytes, size_t rest_bytes)
{
    size_t rest = rest_bytes / row_bytes;
    for (const struct slot *slot = pattern->slots; slot < pattern->slots + pattern->slot_count; slot++)
        if (slot->column->count == row && !column_reserve(pattern->table, slot->column, row + rest + BATCH_ROWS))
            return false;
    return true;
}

bool pattern_follow(struct pattern *pattern, struct scanner *rows, const char *end, size_t *row)
{
    if (!pattern->noted_to)
        return true;
    pattern->tail = fixed_text_of(pattern->noted_to, rows->at);
    pattern->noted_to = NULL;
    if (pattern->slot_count == 0)
        return true;
    if (!make_batch(pattern))
        return false;

    /* Batches start small, since what follows a surprise within one is matched in vain. */
    const char *at = rows->at;
    size_t first_row = *row;
    for (size_t wanted = FIRST_BATCH_ROWS;; wanted = min_size(2 * wanted, BATCH_ROWS)) {
        const char *start = at;
        size_t count = batch_match(pattern, &at, wanted);
        if (!batch_store(pattern, *row, count))
            return false;
        *row += count;
        if (count < wanted)
            break;
        bool is_first_whole_batch = wanted == BATCH_ROWS && *row - first_row < 2 * BATCH_ROWS;
        size_t rest_bytes = end > at ? (size_t)(end - at) : 0;
        if (is_first_whole_batch && !reserve_rest(pattern, *row, (size_t)(at - start) / count, rest_bytes))
            return false;
    }
    rows->at = scanner_pass_space(at);
    if (*row - first_row < USEFUL_ROWS)
        pause_lessons(pattern, *row);
    else
        pattern->pause_rows = 0;
    return true;
}

void pattern_free(struct pattern *pattern)
{
    arena_free(pattern->table->call->arena, pattern->slots);
    arena_free(pattern->table->call->arena, pattern->batch);
}
