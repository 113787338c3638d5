#include "api/encode/encode.h"

#include "api/encode/formats.h"
#include "api/number/number.h"
#include "core/base/common.h"

#include <string.h>

/* Room for what surrounds the arrays. The buffer grows if that is more. */
#define ENVELOPE_BYTES 512
#define CHANNEL_ENVELOPE_BYTES 1024
#define FRAME_ENVELOPE_BYTES 3
#define ROW_KEY_BYTES 5 /* at least: ,"x": */

static bool is_rows(const struct options *options)
{
    return options->format == FORMAT_JSON && options->layout == LAYOUT_ROWS;
}

/* Reserved at once, so that a large reply is never moved. Pages that stay unused are never touched. */
static size_t expected_bytes(const struct options *options, const struct result *result)
{
    bool has_frames = result->frame_count > 0;
    bool has_frequency = result->frequency_hz || result->channel_count > 0;
    size_t cells = max_size(result->frame_count, 1) * result->bin_count;
    size_t values = cells * (result->column_count + result->channel_count * (options->phase ? 2 : 1));
    if (options->format == FORMAT_CSV || is_rows(options))
        values += cells * (has_frames + has_frequency);
    else
        values += result->frame_count + has_frequency * result->bin_count;

    if (options->format == FORMAT_BINARY)
        return values * (options->out_dtype == DTYPE_F32 ? sizeof(float) : sizeof(double));
    return values * (NUMBER_MAX_BYTES + (is_rows(options) ? ROW_KEY_BYTES : 0)) + ENVELOPE_BYTES +
           result->channel_count * (CHANNEL_ENVELOPE_BYTES + result->frame_count * FRAME_ENVELOPE_BYTES);
}

bool encode_check_room(struct call *call, const struct result *shape, size_t work_bytes)
{
    return arena_could_hold(call->arena, work_bytes + expected_bytes(&call->options, shape));
}

void add_header(struct api_reply *reply, const char *name, struct buffer *value)
{
    reply->headers[reply->header_count++] = (struct api_pair){name, buffer_finish(value)};
}

static void add_warnings_header(struct call *call, struct api_reply *reply)
{
    struct buffer codes = {.arena = call->arena};
    json_t *listed = json_object();
    for (size_t i = 0; i < json_array_size(call->warnings); i++) {
        const char *code = json_string_value(json_object_get(json_array_get(call->warnings, i), "code"));
        if (!code || json_object_get(listed, code))
            continue;
        json_object_set_new(listed, code, json_true());
        buffer_add_text(&codes, codes.length > 0 ? "," : "");
        buffer_add_text(&codes, code);
    }
    add_header(reply, "X-FFT-Warnings", &codes);
}

static void warn_of_unused_options(struct call *call)
{
    const struct options *options = &call->options;
    if (options->format != FORMAT_BINARY && options->out_dtype != DTYPE_F64)
        call_warn(call, "option_unused", "out_dtype has no effect without format=binary.");
    if (options->format == FORMAT_BINARY && options->digits)
        call_warn(call, "option_unused", "digits has no effect with format=binary. For less, use out_dtype=f32.");
}

static bool fail_overflow(struct call *call)
{
    if (call->options.format == FORMAT_BINARY && call->options.out_dtype == DTYPE_F32)
        return call_fail(call, PROBLEM_OVERFLOW,
                         "The result is beyond the range of f32. Use out_dtype=f64, or scale the input down.");
    return call_fail(call, PROBLEM_OVERFLOW,
                     "The result is beyond the range of a double (1.8e308). Scale the input down, and check any "
                     "sample_rate.");
}

bool encode_result(struct call *call, const struct result *result, struct api_reply *reply)
{
    static const struct {
        const char *content_type;
        void (*write)(struct call *, const struct result *, struct buffer *);
    } formats[] = {
        [FORMAT_JSON] = {"application/json", write_json},
        [FORMAT_CSV] = {"text/csv; charset=utf-8", write_csv},
        [FORMAT_BINARY] = {"application/octet-stream", write_binary},
    };
    const struct options *options = &call->options;
    struct buffer info = {.arena = call->arena}, body = info;

    warn_of_unused_options(call);
    if (options->format == FORMAT_BINARY)
        add_binary_headers(call, result, reply);
    if (options->format != FORMAT_JSON || is_rows(options)) {
        buffer_add_json(&info, result->fields);
        add_header(reply, "X-FFT-Info", &info);
    }
    if (call->warnings)
        add_warnings_header(call, reply);

    if (!buffer_reserve(&body, expected_bytes(options, result)))
        return false;
    (is_rows(options) ? write_rows : formats[options->format].write)(call, result, &body);
    if (body.overflowed || info.overflowed)
        return fail_overflow(call);

    reply->status = 200;
    reply->content_type = formats[options->format].content_type;
    reply->body = body.bytes;
    reply->body_bytes = body.length;
    return true;
}
