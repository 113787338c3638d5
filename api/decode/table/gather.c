#include "api/decode/table/gather.h"

#include "core/base/common.h"

static size_t row_at(struct row_list list, size_t i)
{
    return list.rows ? list.rows[i] : i;
}

/* A value does not show what kind of cell it came from, so the values that were moved are shared out among the kinds
 * in their column's proportions. What later stages ask is whether a kind is absent, present or the only one. */
static void share_out_kinds(struct column *to, const struct column *from, size_t moved_count, size_t first_row)
{
    size_t total = column_value_count(from), counted = 0, shared = 0;
    for (enum cell_kind kind = CELL_QUANTITY; kind < CELL_KIND_COUNT && moved_count; kind++) {
        if (kind == CELL_WORD || !from->seen[kind].count)
            continue;
        counted += from->seen[kind].count;
        size_t share = (counted * moved_count + total - 1) / total - shared;
        if (share && !to->seen[kind].count)
            to->seen[kind] = (struct sighting){0, first_row + min_size(from->seen[kind].row, moved_count - 1),
                                               from->seen[kind].text};
        to->seen[kind].count += share;
        shared += share;
    }
    if (!*to->quantity_unit)
        memcpy(to->quantity_unit, from->quantity_unit, sizeof to->quantity_unit);
}

bool gather_append(struct column *to, const struct column *from, struct row_list list)
{
    struct table *table = to->table;
    size_t first_row = to->length, moved_count = 0;
    bool is_plain = !from->remainders && !from->provisional;
    if (from->count && !to->count && !column_reserve(table, to, first_row + list.count))
        return false;
    for (size_t i = 0; i < list.count; i++) {
        size_t row = row_at(list, i);
        uint16_t id = words_id_at(&from->words, row);
        if (id != WORD_NONE) {
            struct span text = id == WORD_UNLISTED ? from->seen[CELL_WORD].text : from->words.listed[id - 1].text;
            to->words.has_unlisted |= id == WORD_UNLISTED;
            if (!column_put_word(to, first_row + i, text))
                return false;
        } else if (row < from->count && !isnan(from->values[row])) {
            moved_count++;
            if (is_plain && to->count == first_row + i && to->count < to->capacity) {
                to->values[to->count++] = from->values[row];
                continue;
            }
            struct cell cell = {CELL_NUMBER, .value = from->values[row], .remainder = column_remainder(from, row),
                                .provisional = from->provisional ? from->provisional[row] : PROVISIONAL_NONE};
            if (!column_put(table, to, first_row + i, cell, span_of("")))
                return false;
        }
    }
    share_out_kinds(to, from, moved_count, first_row);
    to->date_traits |= from->date_traits;
    to->length += list.count;
    return true;
}

bool gather_subset(struct column *to, const struct column *from, struct row_list list)
{
    *to = *from;
    to->values = to->remainders = NULL;
    to->provisional = NULL;
    to->is_borrowed = false;
    to->length = to->count = to->capacity = to->hole_count = 0;
    to->words = (struct words){0};
    memset(to->seen, 0, sizeof to->seen);
    to->source_rows = list.rows;
    to->earlier_source_rows = from->source_rows;
    return gather_append(to, from, list);
}

void gather_truncate(struct column *column, size_t length)
{
    for (; column->count > length; column->count--)
        column->hole_count -= isnan(column->values[column->count - 1]) != 0;
    for (; column->words.row_count > length; column->words.row_count--)
        column->seen[CELL_WORD].count -= column->words.ids[column->words.row_count - 1] != WORD_NONE;
    for (enum cell_kind kind = CELL_QUANTITY; kind < CELL_WORD; kind++)
        column->seen[kind].count = min_size(column->seen[kind].count, column_value_count(column));
    column->length = min_size(column->length, length);
}
