#include "api/encode/encode.h"

#include "api/encode/accept.h"
#include "api/encode/formats.h"
#include "api/encode/headers.h"
#include "api/number/number.h"
#include "core/base/common.h"

#include <string.h>

/* Room for what surrounds the arrays. The buffer grows if that is more. */
#define ENVELOPE_BYTES 512
#define CHANNEL_ENVELOPE_BYTES 1024
#define FRAME_ENVELOPE_BYTES 3
#define ROW_KEY_BYTES 5 /* at least: ,"x": */

/* How many numbers the reply holds. A table repeats the axes on every row. */
static size_t value_count(const struct options *options, const struct result *result, bool is_table)
{
    bool has_frames = result->frame_count > 0;
    bool has_frequency = result->frequency_hz || result->channel_count > 0;
    size_t per_channel = result->channel_column_count > 0 ? result->channel_column_count : options->phase ? 2 : 1;
    size_t cells = max_size(result->frame_count, 1) * result->bin_count;
    size_t values = cells * (result->column_count + result->channel_count * per_channel);
    return values +
           (is_table ? cells * (has_frames + has_frequency) : result->frame_count + has_frequency * result->bin_count);
}

static size_t envelope_bytes(const struct result *result)
{
    return ENVELOPE_BYTES +
           result->channel_count * (CHANNEL_ENVELOPE_BYTES + result->frame_count * FRAME_ENVELOPE_BYTES);
}

static size_t arrays_bytes(const struct options *options, const struct result *result)
{
    return value_count(options, result, false) * NUMBER_MAX_BYTES + envelope_bytes(result);
}

static size_t rows_bytes(const struct options *options, const struct result *result)
{
    return value_count(options, result, true) * (NUMBER_MAX_BYTES + ROW_KEY_BYTES) + envelope_bytes(result);
}

static size_t csv_bytes(const struct options *options, const struct result *result)
{
    return value_count(options, result, true) * NUMBER_MAX_BYTES + envelope_bytes(result);
}

static size_t binary_bytes(const struct options *options, const struct result *result)
{
    return value_count(options, result, false) * (options->out_dtype == DTYPE_F32 ? sizeof(float) : sizeof(double));
}

/* clang-format off */
static const struct reply_format formats[] = {
    [FORMAT_JSON] = {"application/json", encode_json, arrays_bytes, .holds_fields = true,
                     .accept_type = "application/json"},
    [FORMAT_CSV] = {"text/csv; charset=utf-8", encode_csv, csv_bytes, .accept_type = "text/csv"},
    [FORMAT_BINARY] = {"application/octet-stream", encode_binary, binary_bytes, encode_binary_headers,
                       .accept_type = "application/octet-stream"},
    [FORMAT_SVG] = {"image/svg+xml; charset=utf-8", encode_svg, encode_svg_bytes, .most_points = encode_svg_points},
    [FORMAT_TEXT] = {"text/plain; charset=utf-8", encode_text, encode_text_bytes, .holds_fields = false},
};
/* clang-format on */

static const struct reply_format *format_of(const struct options *options)
{
    static const struct reply_format rows = {"application/json", encode_rows, rows_bytes, .holds_fields = false};
    return options->format == FORMAT_JSON && options->layout == LAYOUT_ROWS ? &rows : &formats[options->format];
}

static bool is_preferred(struct acceptance a, struct acceptance b)
{
    if (a.weight != b.weight)
        return a.weight > b.weight;
    return a.specificity != b.specificity ? a.specificity > b.specificity : a.position < b.position;
}

enum format encode_accepted_format(const char *accept)
{
    enum format best = FORMAT_JSON;
    struct acceptance best_acceptance = accept_look_up(accept, formats[FORMAT_JSON].accept_type);
    for (enum format format = 0; format < COUNT_OF(formats); format++) {
        if (!formats[format].accept_type)
            continue;
        struct acceptance acceptance = accept_look_up(accept, formats[format].accept_type);
        bool is_asked_for = acceptance.specificity == ACCEPT_BY_NAME && acceptance.weight > 0;
        if (is_asked_for && is_preferred(acceptance, best_acceptance)) {
            best = format;
            best_acceptance = acceptance;
        }
    }
    return best;
}

size_t encode_most_points(const struct options *options)
{
    const struct reply_format *format = format_of(options);
    return format->most_points ? format->most_points(options) : SIZE_MAX;
}

bool encode_check_room(struct call *call, const struct result *shape, size_t work_bytes)
{
    return arena_could_hold(call->arena, work_bytes + format_of(&call->options)->expected_bytes(&call->options, shape));
}

static void warn_of_unused_options(struct call *call)
{
    const struct options *options = &call->options;
    if (options->format != FORMAT_BINARY && options->out_dtype != DTYPE_F64)
        call_warn(call, "option_unused", "out_dtype has no effect without format=binary.");
    if (options->format != FORMAT_SVG && (option_given(options, OPTION_WIDTH) || option_given(options, OPTION_HEIGHT)))
        call_warn(call, "option_unused", "width and height have no effect without format=svg.");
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
    const struct reply_format *format = format_of(&call->options);
    struct buffer info = {.arena = call->arena}, body = info;

    warn_of_unused_options(call);
    if (format->add_headers)
        format->add_headers(call, result, reply);
    if (!format->holds_fields) {
        buffer_add_json(&info, result->fields);
        headers_add(reply, "X-FFT-Info", &info);
    }
    headers_add_notes(call, reply);

    /* Reserved at once, so that a large reply is never moved. Pages that stay unused are never touched. */
    if (!buffer_reserve(&body, format->expected_bytes(&call->options, result)))
        return false;
    format->write(call, result, &body);
    if (body.overflowed || info.overflowed)
        return fail_overflow(call);

    reply->status = 200;
    reply->content_type = format->content_type;
    reply->body = body.bytes;
    reply->body_bytes = body.length;
    return true;
}
