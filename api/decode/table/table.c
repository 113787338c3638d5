#include "api/decode/table/table.h"

#include "api/decode/time/date.h"
#include "api/utf8.h"
#include "core/base/arrays.h"
#include "core/base/common.h"

#include <stdio.h>
#include <strings.h>

#define FIRST_COLUMNS 8
#define FIRST_ROWS 16

bool table_refuse_channels(struct table *table)
{
    table->call->problem.limit = MAX_CHANNELS;
    return call_fail(table->call, PROBLEM_TOO_LARGE,
                     "The data has more than %d channels, which is the fixed limit. Send fewer at a time. If each row "
                     "is a signal, turn the rows into columns.",
                     MAX_CHANNELS);
}

struct column *table_add_as(struct table *table, const char *name, enum column_role role)
{
    struct call *call = table->call;
    size_t count = table->column_count;
    if (count == MAX_COLUMNS) {
        table_refuse_channels(table);
        return NULL;
    }
    if (count == 0 || (count >= FIRST_COLUMNS && is_power_of_two(count))) {
        struct column **columns =
            arena_grow(call->arena, table->columns, max_size(2 * count, FIRST_COLUMNS), sizeof(struct column *));
        if (!columns)
            return NULL;
        table->columns = columns;
    }
    struct column *column = arena_alloc(call->arena, 1, sizeof *column);
    if (!column)
        return NULL;
    const struct column *last = count ? table->columns[count - 1] : NULL;
    size_t position = last && last->series == table->series_count ? last->position + 1 : 1;
    *column = (struct column){.table = table,
                              .name = name,
                              .role = role,
                              .read_as = READ_AS_SKIPPED,
                              .series = table->series_count,
                              .position = position};
    table->columns[table->column_count++] = column;
    return column;
}

struct column *table_add(struct table *table, struct span name)
{
    const char *copy = name.bytes ? text_name(table->call->arena, name) : "";
    return copy ? table_add_as(table, *copy ? copy : NULL, ROLE_ANY) : NULL;
}

bool table_end_series(struct table *table, size_t first, struct span name)
{
    const char *copy = name.bytes ? text_name(table->call->arena, name) : "";
    if (!copy)
        return false;
    for (size_t i = first; i < table->column_count && *copy; i++)
        table->columns[i]->series_name = copy;
    table->series_count += first < table->column_count;
    return true;
}

void table_set_length(struct table *table, size_t first, size_t length)
{
    for (size_t i = first; i < table->column_count; i++)
        table->columns[i]->length = length;
}

size_t table_file_offset(const struct table *table, size_t source_offset)
{
    if (table->is_converted)
        return PROBLEM_UNSET;
    return table->is_text ? text_original_offset(&table->file, &table->source, source_offset) : source_offset;
}

static void set_source_position(const void *context, size_t row, struct problem *problem)
{
    const struct column *column = context;
    const struct table *table = column->table;
    row = column->source_rows ? column->source_rows[row] : row;
    row = column->earlier_source_rows ? column->earlier_source_rows[row] : row;
    const char *start = table->find_row(table->outline, row);
    problem->offset = (size_t)(start - table->source.start);
    problem->line = source_line(&table->source, start);
}

static void set_file_position(const void *context, size_t row, struct problem *problem)
{
    set_source_position(context, row, problem);
    problem->offset = table_file_offset(((const struct column *)context)->table, problem->offset);
}

struct row_locator column_locator(const struct column *column)
{
    return (struct row_locator){column->table->find_row ? set_file_position : NULL, column};
}

struct place column_blame_row(const struct column *column, size_t row)
{
    struct row_locator rows = {column->table->find_row ? set_source_position : NULL, column};
    return recording_blame_row(column->table->call, rows, row);
}

static bool grow(struct arena *arena, double **values, size_t capacity)
{
    double *grown = arena_grow(arena, *values, capacity, sizeof *grown);
    if (grown)
        *values = grown;
    return grown;
}

bool column_reserve(struct table *table, struct column *column, size_t rows)
{
    struct arena *arena = table->call->arena;
    rows = min_size(rows, table->call->settings->max_samples);
    if (rows <= column->capacity)
        return true;
    if (!grow(arena, &column->values, rows))
        return false;
    if (column->remainders) {
        if (!grow(arena, &column->remainders, rows))
            return false;
        memset(column->remainders + column->capacity, 0, (rows - column->capacity) * sizeof(double));
    }
    if (column->provisional) {
        uint8_t *provisional = arena_grow(arena, column->provisional, rows, 1);
        if (!provisional)
            return false;
        memset(provisional + column->capacity, PROVISIONAL_NONE, rows - column->capacity);
        column->provisional = provisional;
    }
    column->capacity = rows;
    return true;
}

/* A gap that is spelt out takes a byte. Others cost the sender nothing, so they count against the limit. */
static bool count_holes(struct table *table, size_t holes)
{
    size_t free_holes = source_bytes(&table->source);
    table->hole_count += holes;
    return table->hole_count <= free_holes || call_check_samples(table->call, table->hole_count - free_holes);
}

static bool store_holes(struct table *table, struct column *column, size_t end_row, size_t capacity)
{
    size_t holes = end_row - column->count;
    if (!count_holes(table, holes))
        return false;
    if (!column_reserve(table, column, capacity))
        return false;
    column->hole_count += holes;
    while (column->count < end_row)
        column->values[column->count++] = NAN;
    return true;
}

static bool store_provisional(struct table *table, struct column *column, size_t row, enum provisional_reading reading)
{
    if (!column->provisional && !(column->provisional = arena_alloc_zeroed(table->call->arena, column->capacity, 1)))
        return false;
    column->provisional[row] = (uint8_t)reading;
    return true;
}

static bool store(struct table *table, struct column *column, size_t row, const struct cell *cell)
{
    if (row != column->count || row >= column->capacity) {
        size_t capacity = row < column->capacity ? column->capacity : row + row / 4 + FIRST_ROWS;
        if (!call_check_samples(table->call, row + 1) || !store_holes(table, column, row, capacity))
            return false;
    }
    if (cell->remainder != 0 && !column->remainders) {
        column->remainders = arena_alloc_zeroed(table->call->arena, column->capacity, sizeof(double));
        if (!column->remainders)
            return false;
    }
    if (column->remainders)
        column->remainders[row] = cell->remainder;
    column->values[column->count++] = cell->value;
    column->date_traits |= cell->date_traits;
    return !cell->provisional || store_provisional(table, column, row, cell->provisional);
}

/* "2 mV" among volts is as wrong as any other word. */
static bool has_column_unit(struct column *column, struct span unit)
{
    if (!column->seen[CELL_QUANTITY].count)
        snprintf(column->quantity_unit, sizeof column->quantity_unit, "%.*s", (int)unit.bytes, unit.start);
    return span_equals(unit, span_of(column->quantity_unit));
}

static void note_sighting(struct sighting *seen, size_t row, struct span text)
{
    if (seen->count++ == 0) {
        seen->row = row;
        seen->text = text;
    }
}

bool column_put_word(struct column *column, size_t row, struct span text)
{
    const size_t ids_per_sample = sizeof(double) / sizeof *column->words.ids;
    struct words *words = &column->words;
    note_sighting(&column->seen[CELL_WORD], row, text);
    if (row > words->row_count && !count_holes(column->table, (row - words->row_count) / ids_per_sample))
        return false;
    return words_put(column->table->call->arena, words, row, span_trim(text));
}

bool column_put(struct table *table, struct column *column, size_t row, struct cell cell, struct span text)
{
    if (cell.kind == CELL_GAP)
        return true;
    if (cell.kind == CELL_WORD && !column->seen[CELL_WORD].count && column_is_named(column, MONTH_NAMES)) {
        size_t quote = *text.start == '"' && text.bytes > 1;
        cell.value = date_month(span_trim((struct span){text.start + quote, text.bytes - 2 * quote}));
        cell.kind = cell.value > 0 ? CELL_NUMBER : CELL_WORD;
    }
    if (cell.kind == CELL_QUANTITY && !has_column_unit(column, cell.unit))
        cell.kind = CELL_WORD;
    if (cell.kind == CELL_WORD)
        return column_put_word(column, row, text);
    if (cell.kind != CELL_NUMBER)
        note_sighting(&column->seen[cell.kind], row, text);
    return store(table, column, row, &cell);
}

bool column_check_floats(struct table *table, struct column *column)
{
    if (array_is_finite(column->values, column->count))
        return true;
    for (size_t i = 0; i < column->count; i++) {
        column->hole_count += isnan(column->values[i]) != 0;
        if (isinf(column->values[i])) {
            table->call->problem.index = i;
            return call_fail(table->call, PROBLEM_BAD_SAMPLE,
                             "Sample %zu is infinite. Check the number type and byte order, or send NaN for a gap.", i);
        }
    }
    return true;
}

bool column_complete(struct table *table, struct column *column)
{
    return column->count == column->length || (call_check_samples(table->call, column->length) &&
                                               store_holes(table, column, column->length, column->length));
}

static void swap(double *values, size_t a, size_t b)
{
    double kept = values[a];
    values[a] = values[b];
    values[b] = kept;
}

void column_swap_rows(struct column *column, size_t a, size_t b)
{
    if (column->count)
        swap(column->values, a, b);
    if (column->remainders)
        swap(column->remainders, a, b);
    if (column->provisional) {
        uint8_t kept = column->provisional[a];
        column->provisional[a] = column->provisional[b];
        column->provisional[b] = kept;
    }
    struct words *words = &column->words;
    uint16_t id_a = words_id_at(words, a), id_b = words_id_at(words, b);
    if (a < words->row_count)
        words->ids[a] = id_b;
    if (b < words->row_count)
        words->ids[b] = id_a;
}

void column_drop(struct table *table, struct column *column)
{
    if (!column->is_borrowed)
        arena_free(table->call->arena, column->values);
    column_free_remainders(table, column);
    column->values = NULL;
    column->is_borrowed = false;
    words_free(table->call->arena, &column->words);
    column->count = column->capacity = column->hole_count = 0;
    column->role = ROLE_UNUSED;
}

void column_free_remainders(struct table *table, struct column *column)
{
    arena_free(table->call->arena, column->remainders);
    arena_free(table->call->arena, column->provisional);
    column->remainders = NULL;
    column->provisional = NULL;
}

const char *column_name(struct table *table, const struct column *column)
{
    return column->name ? column->name : text_name(table->call->arena, span_of(column_label(column).text));
}

/* "g" of "x [g]" and of "(g)". Empty if the text does not end in brackets. */
static struct span bracketed_end(const char *text)
{
    struct span all = span_of(text);
    const char *close = all.bytes ? span_end(all) - 1 : text;
    const char *open = *close == ')' || *close == ']' ? strrchr(text, *close == ')' ? '(' : '[') : NULL;
    return open ? span_trim(span_between(open + 1, close)) : span_of("");
}

const char *column_unit(struct table *table, const struct column *column)
{
    struct span unit = span_of(column->unit ? column->unit : column->quantity_unit);
    if (unit.bytes && strchr("([", *unit.start))
        unit = bracketed_end(unit.start);
    else if (!unit.bytes && column->name)
        unit = bracketed_end(column->name);
    return unit.bytes && !span_among(unit, "-") ? text_name(table->call->arena, unit) : NULL;
}

struct label column_label(const struct column *column)
{
    struct label label;
    if (column->name)
        snprintf(label.text, sizeof label.text, "%s", column->name);
    else
        snprintf(label.text, sizeof label.text, "%zu", column->position);
    utf8_repair(label.text, strlen(label.text));
    return label;
}

size_t column_first_gap(const struct column *column)
{
    size_t row = column->hole_count ? 0 : column->count;
    while (row < column->count && !isnan(column->values[row]))
        row++;
    return row;
}

bool column_is_loosely_named(const struct column *column, const char *name)
{
    size_t bytes = strlen(name);
    if (!column->name || strncasecmp(column->name, name, bytes) != 0)
        return false;
    const char *rest = column->name + bytes;
    return !*rest || strchr("([{", rest[*rest == ' ']);
}
