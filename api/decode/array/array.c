#include "api/decode/array/array.h"

#include "api/decode/long_recording.h"
#include "core/base/arrays.h"
#include "core/base/common.h"
#include "core/base/sharing.h"

#define RISING_ROWS 64 /* sound does not rise for so long */

/* All channels are taken from a stretch of frames while it is in the cache. */
#define PART_VALUES 32768
#define MIN_PART_FRAMES 256
#define MIN_SHARED_PARTS 16 /* several times what it takes to wake a thread */

struct conversion {
    const struct array *array;
    struct column **columns;
    size_t width, stride_bytes; /* from one column to the next */
    size_t part_frames;
    atomic_bool is_all_finite;
};

static const char *first_of(const struct conversion *conversion, size_t column)
{
    return conversion->array->start + column * conversion->stride_bytes;
}

static void convert_part(void *context, size_t part, size_t seat)
{
    struct conversion *conversion = context;
    const struct array *array = conversion->array;
    size_t first = part * conversion->part_frames, count = min_size(conversion->part_frames, array->length - first);
    (void)seat;
    for (size_t i = 0; i < conversion->width; i++) {
        const struct column *column = conversion->columns[i];
        if (!column->is_borrowed)
            number_type_convert(array->type, first_of(conversion, i) + first * array->frame_bytes, array->frame_bytes,
                                column->values + first, count);
        if (number_type_is_float(array->type) && !array_is_finite(column->values + first, count))
            conversion->is_all_finite = false;
    }
}

static bool can_borrow(const struct array *array, const char *first)
{
    return array->type.kind == NUMBER_F64 && !array->type.is_big_endian && array->frame_bytes == sizeof(double) &&
           array->role == ROLE_SAMPLES && (uintptr_t)first % sizeof(double) == 0;
}

static bool convert(struct table *table, struct conversion *conversion, bool may_borrow)
{
    const struct array *array = conversion->array;
    for (size_t i = 0; i < conversion->width; i++) {
        struct column *column = conversion->columns[i];
        column->count = column->length = array->length;
        column->is_borrowed = may_borrow && can_borrow(array, first_of(conversion, i));
        column->values = column->is_borrowed ? (double *)first_of(conversion, i) : NULL;
        if (!column->is_borrowed && !column_reserve(table, column, array->length))
            return false;
    }
    size_t part_count = (array->length + conversion->part_frames - 1) / conversion->part_frames;
    conversion->is_all_finite = true;
    sharing_run_parts(convert_part, conversion, part_count, part_count >= MIN_SHARED_PARTS);
    return true;
}

static bool read_columns(struct table *table, const struct array *array, size_t width, size_t stride_bytes)
{
    struct conversion conversion = {array, table->columns, width, stride_bytes,
                                    .part_frames = max_size(PART_VALUES / max_size(width, 1), MIN_PART_FRAMES)};
    if (!convert(table, &conversion, true))
        return false;
    if (conversion.is_all_finite)
        return true;
    /* Gaps are filled where they lie, which must not be in the body. */
    if (table->columns[0]->is_borrowed && !convert(table, &conversion, false))
        return false;
    for (size_t i = 0; i < width; i++) {
        if (!column_check_floats(table, table->columns[i])) {
            struct problem *problem = &table->call->problem;
            problem->offset =
                (size_t)(first_of(&conversion, i) - table->source.start) + problem->index * array->frame_bytes;
            return false;
        }
    }
    return true;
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
    return read_columns(table, array, width, is_complex ? number_type_bytes(array->type) : array->channel_stride_bytes);
}
