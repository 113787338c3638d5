#include "api/encode/flat.h"

#include <stdio.h>
#include <string.h>

#define AXIS_COUNT 2
#define MAX_SUFFIX_BYTES 32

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

static void add_column(struct builder *builder, const char *name, const char *suffix,
                       const struct result_column *column)
{
    add(builder, name, suffix, column->values, PER_FRAME_AND_BIN);
    builder->flat->arrays[builder->flat->array_count - 1].mirror = column->mirror;
}

bool flat_from_result(struct call *call, const struct result *result, struct flat *flat)
{
    size_t most_arrays = AXIS_COUNT + result->column_count + (2 + result->channel_column_count) * result->channel_count;
    *flat = (struct flat){.arrays = arena_alloc(call->arena, most_arrays, sizeof *flat->arrays),
                          .frame_count = result->time_s ? result->frame_count : 1,
                          .bin_count = result->bin_count,
                          .has_holes = result->has_holes};
    if (!flat->arrays)
        return false;
    struct builder builder = {call, flat, json_object()};
    add(&builder, "time", "", result->time_s, PER_FRAME);
    add(&builder, "time", "", result->point_time_s, PER_BIN);
    add(&builder, "frequency", "", result->frequency_hz, PER_BIN);
    for (size_t i = 0; i < result->column_count; i++)
        add_column(&builder, result->columns[i].name, "", &result->columns[i]);
    for (size_t i = 0; i < result->channel_count; i++) {
        const struct result_channel *channel = &result->channels[i];
        add(&builder, channel->name, "", channel->values, PER_FRAME_AND_BIN);
        add(&builder, channel->name, "_phase", channel->phase_rad, PER_FRAME_AND_BIN);
        for (size_t k = 0; k < result->channel_column_count; k++) {
            char suffix[MAX_SUFFIX_BYTES];
            snprintf(suffix, sizeof suffix, "_%s", channel->columns[k].name);
            add_column(&builder, channel->name, suffix, &channel->columns[k]);
        }
    }
    return !call->arena->refused_bytes;
}
