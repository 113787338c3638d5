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
    *column = (struct column){.name = name, .role = role, .series = table->series_count, .position = position};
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

struct place table_blame_row(struct table *table, size_t row)
{
    struct place place;
    table->call->problem.index = row;
    if (table->find_row)
        snprintf(place.text, sizeof place.text, "line %zu",
                 source_blame(table->call, &table->source, table->find_row(table->layout, row)));
    else
        snprintf(place.text, sizeof place.text, "row %zu (from 0)", row);
    return place;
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
    if (column->extras) {
        if (!grow(arena, &column->extras, rows))
            return false;
        memset(column->extras + column->capacity, 0, (rows - column->capacity) * sizeof(double));
    }
    column->capacity = rows;
    return true;
}

static bool store_holes(struct table *table, struct column *column, size_t end_row, size_t capacity)
{
    /* A gap that is spelt out takes a byte. Others cost the sender nothing, so they count against the limit. */
    size_t free_holes = source_bytes(&table->source), holes = end_row - column->count;
    table->hole_count += holes;
    if (table->hole_count > free_holes && !call_check_samples(table->call, table->hole_count - free_holes))
        return false;
    if (!column_reserve(table, column, capacity))
        return false;
    column->hole_count += holes;
    while (column->count < end_row)
        column->values[column->count++] = NAN;
    return true;
}

static bool store(struct table *table, struct column *column, size_t row, const struct cell *cell)
{
    if (row != column->count || row >= column->capacity) {
        size_t capacity = row < column->capacity ? column->capacity : row + row / 4 + FIRST_ROWS;
        if (!call_check_samples(table->call, row + 1) || !store_holes(table, column, row, capacity))
            return false;
    }
    if (cell->extra != 0 && !column->extras) {
        column->extras = arena_alloc_zeroed(table->call->arena, column->capacity, sizeof(double));
        if (!column->extras)
            return false;
    }
    if (column->extras)
        column->extras[row] = cell->extra;
    column->values[column->count++] = cell->value;
    return true;
}

/* "2 mV" among volts is as wrong as any other word. */
static bool has_column_unit(struct column *column, struct span unit)
{
    if (!column->seen[CELL_QUANTITY].count)
        snprintf(column->quantity_unit, sizeof column->quantity_unit, "%.*s", (int)unit.bytes, unit.start);
    return span_equals(unit, span_of(column->quantity_unit));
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
    if (cell.kind != CELL_NUMBER && column->seen[cell.kind].count++ == 0) {
        column->seen[cell.kind].row = row;
        column->seen[cell.kind].text = text;
    }
    return cell.kind == CELL_WORD || store(table, column, row, &cell);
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
    if (column->extras)
        swap(column->extras, a, b);
}

void column_drop(struct table *table, struct column *column)
{
    if (column->capacity)
        arena_free(table->call->arena, column->values);
    arena_free(table->call->arena, column->extras);
    column->values = column->extras = NULL;
    column->count = column->capacity = column->hole_count = 0;
    column->role = ROLE_UNUSED;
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
