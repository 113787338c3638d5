#include "api/encode/flat.h"

#include "api/number/number.h"
#include "core/arrays.h"

#include <stdio.h>
#include <string.h>

#define AXIS_COUNT 2

struct builder {
    struct call *call;
    struct flat *flat;
    json_t *taken_names;
};

/* A channel may be called "frequency" too, or "x_phase" beside "x". */
static const char *unique_name(struct builder *builder, const char *name, const char *suffix)
{
    size_t capacity = strlen(name) + strlen(suffix) + sizeof "_4294967295";
    char *unique = arena_alloc(builder->call->arena, capacity, 1);
    if (!unique)
        return NULL;
    snprintf(unique, capacity, "%s%s", name, suffix);
    for (unsigned copy = 2; json_object_get(builder->taken_names, unique); copy++)
        snprintf(unique, capacity, "%s%s_%u", name, suffix, copy);
    json_object_set_new(builder->taken_names, unique, json_true());
    return unique;
}

static void add(struct builder *builder, const char *name, const char *suffix, const double *values,
                enum flat_extent extent)
{
    struct flat *flat = builder->flat;
    if (!values)
        return;
    flat->arrays[flat->array_count++] = (struct flat_array){
        .name = unique_name(builder, name, suffix),
        .values = values,
        .count = (extent == PER_BIN ? 1 : flat->frame_count) * (extent == PER_FRAME ? 1 : flat->bin_count),
        .extent = extent,
        .digits = extent == PER_FRAME_AND_BIN ? (int)builder->call->options.digits : 0,
    };
}

bool flat_from_result(struct call *call, const struct result *result, struct flat *flat)
{
    size_t most_arrays = AXIS_COUNT + result->column_count + 2 * result->channel_count;
    *flat = (struct flat){.arrays = arena_alloc(call->arena, most_arrays, sizeof *flat->arrays),
                          .frame_count = result->time_s ? result->frame_count : 1,
                          .bin_count = result->bin_count};
    if (!flat->arrays)
        return false;
    struct builder builder = {call, flat, json_object()};
    add(&builder, "time", "", result->time_s, PER_FRAME);
    add(&builder, "frequency", "", result->frequency_hz, PER_BIN);
    for (size_t i = 0; i < result->column_count; i++) {
        add(&builder, result->columns[i].name, "", result->columns[i].values, PER_FRAME_AND_BIN);
        flat->arrays[flat->array_count - 1].mirror = result->columns[i].mirror;
    }
    for (size_t i = 0; i < result->channel_count; i++) {
        const struct result_channel *channel = &result->channels[i];
        add(&builder, channel->name, "", channel->values, PER_FRAME_AND_BIN);
        add(&builder, channel->name, "_phase", channel->phase_rad, PER_FRAME_AND_BIN);
    }
    return !call->arena->refused_bytes;
}

static double value_at(const struct flat_array *array, size_t index)
{
    if (index < mirror_stored_count(array->mirror, array->count))
        return array->values[index];
    return mirror_sign(array->mirror) * array->values[array->mirror.start + array->count - 1 - index];
}

static char *print_row(const struct flat *flat, const char *const *prefixes, size_t frame, size_t bin, char *at)
{
    const size_t index_by_extent[] = {
        [PER_FRAME] = frame, [PER_BIN] = bin, [PER_FRAME_AND_BIN] = frame * flat->bin_count + bin};
    for (size_t i = 0; i < flat->array_count; i++) {
        const struct flat_array *array = &flat->arrays[i];
        at = number_print(stpcpy(at, prefixes[i]), value_at(array, index_by_extent[array->extent]), array->digits);
    }
    return at;
}

void flat_write_rows(const struct flat *flat, const char *const *prefixes, const char *row_end, struct buffer *out)
{
    size_t row_bytes = strlen(row_end);
    for (size_t i = 0; i < flat->array_count; i++) {
        row_bytes += strlen(prefixes[i]) + NUMBER_MAX_BYTES - 1;
        const struct flat_array *array = &flat->arrays[i];
        out->overflowed |= !array_is_finite(array->values, mirror_stored_count(array->mirror, array->count));
    }
    char *at = out->overflowed ? NULL : buffer_reserve(out, flat->frame_count * flat->bin_count * row_bytes);
    if (!at)
        return;
    for (size_t frame = 0; frame < flat->frame_count; frame++)
        for (size_t bin = 0; bin < flat->bin_count; bin++)
            at = stpcpy(print_row(flat, prefixes, frame, bin, at), row_end);
    buffer_commit(out, at);
}
