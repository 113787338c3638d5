#include "api/decode/array/array.h"

#include "api/decode/long_recording.h"
#include "core/base/arrays.h"

#define RISING_ROWS 64 /* sound does not rise for so long */

static bool can_borrow(const struct array *array, const char *first)
{
    return array->type.kind == NUMBER_F64 && !array->type.is_big_endian && array->frame_bytes == sizeof(double) &&
           array->role == ROLE_SAMPLES && (uintptr_t)first % sizeof(double) == 0 &&
           array_is_finite((const double *)first, array->length);
}

static bool read_column(struct table *table, const struct array *array, const char *first, struct column *column)
{
    column->count = column->length = array->length;
    column->is_borrowed = can_borrow(array, first);
    if (column->is_borrowed) {
        column->values = (double *)first;
        return true;
    }
    if (!column_reserve(table, column, array->length))
        return false;
    number_type_convert(array->type, first, array->frame_bytes, column->values, array->length);
    if (!number_type_is_float(array->type) || column_check_floats(table, column))
        return true;
    struct problem *problem = &table->call->problem;
    problem->offset = (size_t)(first - table->source.start) + problem->index * array->frame_bytes;
    return false;
}

struct array_source {
    struct sample_source source;
    struct array array;
};

static bool read_from_source(void *context, size_t first, size_t count, double *frames)
{
    const struct array *array = context;
    const char *start = array->start + first * array->frame_bytes;
    number_type_convert(array->type, start, number_type_bytes(array->type), frames, count * array->channel_count);
    return true;
}

/* Doubles are as large in the body as in columns, so leaving them there would gain nothing. */
static bool suits_source(const struct array *array)
{
    bool is_interleaved = array->frame_bytes == array->channel_count * number_type_bytes(array->type);
    return is_interleaved && array->type.kind != NUMBER_F64;
}

static bool leave_in_source(struct table *table, const struct array *array)
{
    struct array_source *both = arena_alloc(table->call->arena, 1, sizeof *both);
    if (!both)
        return false;
    *both = (struct array_source){{array->channel_count, array->length, read_from_source, &both->array}, *array};
    table->sample_source = &both->source;
    return true;
}

/* A first column that rises may be time, and only a table's columns can show that. */
static bool may_start_with_time(const struct array *array)
{
    double start[RISING_ROWS];
    if (array->role == ROLE_SAMPLES || array->length < RISING_ROWS)
        return array->role != ROLE_SAMPLES;
    number_type_convert(array->type, array->start, array->frame_bytes, start, RISING_ROWS);
    for (size_t i = 1; i < RISING_ROWS; i++)
        if (!(start[i] > start[i - 1]))
            return false;
    return true;
}

bool array_read(struct table *table, const struct array *array)
{
    bool is_complex = array->type.is_complex;
    size_t width = is_complex ? 2 : array->channel_count;
    if (width > MAX_CHANNELS)
        return table_refuse_channels(table);
    for (size_t i = 0; i < width; i++) {
        const char *name = is_complex ? (i ? "im" : "re") : width == 1 ? SAMPLES_NAME : NULL;
        if (!table_add_as(table, name, array->role))
            return false;
    }
    if (long_recording_is_due(table->call, array->length, array->channel_count) && suits_source(array) &&
        !may_start_with_time(array))
        return leave_in_source(table, array);
    if (!call_check_samples(table->call, array->length * array->channel_count))
        return false;
    size_t stride_bytes = is_complex ? number_type_bytes(array->type) : array->channel_stride_bytes;
    for (size_t i = 0; i < width; i++)
        if (!read_column(table, array, array->start + i * stride_bytes, table->columns[i]))
            return false;
    return true;
}
