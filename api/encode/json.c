/* The JSON reply. Arrays are printed straight into it, and never become jansson values. */
#include "api/advice.h"
#include "api/encode/cells.h"
#include "api/encode/formats.h"
#include "api/number/number.h"
#include "core/base/arrays.h"

/* A list and a comma. */
static void add_list(struct call *call, const struct result_column *column, size_t count, int digits,
                     struct buffer *out)
{
    enum cpu_level level = call->settings->level;
    size_t plain_count = column->mirror.kind == MIRROR_NONE ? count : column->mirror.start;
    size_t mirrored_count = count - plain_count;
    out->overflowed |= !array_is_finite(column->values, mirror_stored_count(column->mirror, count));

    buffer_add_text(out, "[");
    char *at = out->overflowed ? NULL : buffer_reserve(out, count * NUMBER_MAX_BYTES);
    if (!at)
        return;
    at = number_print_list(level, at, column->values, plain_count, digits);
    if (mirrored_count > 0)
        at = number_print_mirrored(level, at, column->values + plain_count, mirrored_count, digits,
                                   column->mirror.kind == MIRROR_ODD);
    buffer_commit(out, at);
    buffer_close(out, ']');
    buffer_add_text(out, ",");
}

static void add_list_with_holes(const double *values, size_t count, int digits, struct buffer *out)
{
    buffer_add_text(out, "[");
    char *at = buffer_reserve(out, count * NUMBER_MAX_BYTES);
    if (at)
        buffer_commit(out, cells_print_with_holes(at, values, count, digits, "null"));
    buffer_close(out, ']');
    buffer_add_text(out, ",");
}

static void add_key(const char *name, struct buffer *out)
{
    buffer_add_text(out, "\"");
    buffer_add_text(out, name);
    buffer_add_text(out, "\":");
}

static void add_channel_column(struct call *call, const struct result *result, const struct result_column *column,
                               struct buffer *out)
{
    if (!column->values)
        return;
    add_key(column->name, out);
    if (result->has_holes)
        add_list_with_holes(column->values, result->bin_count, (int)call->options.digits, out);
    else
        add_list(call, column, result->bin_count, (int)call->options.digits, out);
}

static void add_column(struct call *call, const struct result_column *column, size_t count, int digits,
                       struct buffer *out)
{
    if (!column->values)
        return;
    add_key(column->name, out);
    add_list(call, column, count, digits, out);
}

static void add_frames(struct call *call, const struct result *result, const double *values, struct buffer *out)
{
    buffer_add_text(out, "\"values\":[");
    for (size_t frame = 0; frame < result->frame_count; frame++)
        add_list(call, &(struct result_column){.values = values + frame * result->bin_count}, result->bin_count,
                 (int)call->options.digits, out);
    buffer_close(out, ']');
    buffer_add_text(out, ",");
}

static void add_channel(struct call *call, const struct result *result, const struct result_channel *channel,
                        struct buffer *out)
{
    buffer_add_text(out, "{\"name\":");
    buffer_add_json(out, json_string(channel->name));
    buffer_add_text(out, ",");
    if (result->time_s)
        add_frames(call, result, channel->values, out);
    else
        add_channel_column(call, result, &(struct result_column){"values", .values = channel->values}, out);
    add_channel_column(call, result, &(struct result_column){"phase", .values = channel->phase_rad}, out);
    for (size_t i = 0; i < result->channel_column_count; i++)
        add_channel_column(call, result, &channel->columns[i], out);
    buffer_add_members(out, channel->fields);
    buffer_close(out, '}');
    buffer_add_text(out, ",");
}

void encode_json(struct call *call, const struct result *result, struct buffer *out)
{
    buffer_add_text(out, "{");
    buffer_add_members(out, result->fields);
    add_column(call, &(struct result_column){"time", .values = result->time_s}, result->frame_count, 0, out);
    add_column(call, &(struct result_column){"time", .values = result->point_time_s}, result->bin_count, 0, out);
    add_column(call, &(struct result_column){"frequency", .values = result->frequency_hz}, result->bin_count, 0, out);
    for (size_t i = 0; i < result->column_count; i++)
        add_column(call, &result->columns[i], result->bin_count, (int)call->options.digits, out);
    if (result->channel_count > 0) {
        buffer_add_text(out, "\"channels\":[");
        for (size_t i = 0; i < result->channel_count; i++)
            add_channel(call, result, &result->channels[i], out);
        buffer_close(out, ']');
        buffer_add_text(out, ",");
    }
    if (result->notes)
        buffer_add_members(out, result->notes);
    if (call->options.is_auto) {
        buffer_add_text(out, "\"chosen\":");
        buffer_add_json(out, advice_chosen(call));
        buffer_add_text(out, ",");
    }
    if (call->warnings) {
        buffer_add_text(out, "\"warnings\":");
        buffer_add_json(out, call->warnings);
    }
    buffer_close(out, '}');
    buffer_add_text(out, "\n");
}
