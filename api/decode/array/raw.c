#include "api/decode/array/raw.h"

#include "api/decode/array/array.h"
#include "api/decode/audio/container.h"
#include "api/decode/unsupported.h"

bool raw_probe(const struct call *call, const struct source *bytes)
{
    (void)bytes;
    return option_given(&call->options, OPTION_DTYPE);
}

/* `dtype` says that there is no header, so one that is plainly there is a mistake. */
static bool check_headless(struct table *table)
{
    enum container container = container_of(bytes_of(&table->source));
    if (container != CONTAINER_NONE && container != CONTAINER_MP3)
        return call_fail_option(table->call, OPTION_DTYPE, "The body is an audio file with a header. Leave out dtype.");
    const size_t convincing_bytes = 8;
    struct span text = span_trim(span_between(table->source.start, table->source.end));
    bool is_bracketed = text.bytes > 1 && strchr("[{", *text.start) && span_end(text)[-1] == *text.start + 2;
    if (source_bytes(&table->source) >= convincing_bytes && !unsupported_probe_binary(table->call, &table->source) &&
        (is_bracketed || strspn(text.start, "0123456789+-.,;eE \t\r\n") >= text.bytes))
        call_warn(table->call, "possible_text",
                  "The body looks like text, but dtype made it raw bytes. If it is text, leave out dtype.");
    return true;
}

bool raw_read_type(struct call *call, struct number_type *type)
{
    const struct options *options = &call->options;
    if (!number_type_from_name(options->dtype, type))
        return call_fail_option(call, OPTION_DTYPE,
                                "dtype must be f64, f32, i64, i32, i24, i16, i8, u64, u32, u16 or u8, or NumPy's name "
                                "for a type, such as float32, complex64 or >i2; not \"%.60s\".",
                                options->dtype);
    type->is_complex |= options->is_complex;
    if (type->is_complex && options->channel_count > 1)
        return call_fail_option(call, OPTION_CHANNEL_COUNT, "Complex input has one channel. Leave out channel_count.");
    return true;
}

size_t raw_frame_bytes(const struct call *call, struct number_type type)
{
    return number_type_bytes(type) * (type.is_complex ? 2 : call->options.channel_count);
}

bool raw_read(struct table *table)
{
    struct call *call = table->call;
    struct array array = {
        .start = table->source.start, .channel_count = call->options.channel_count, .role = ROLE_SAMPLES};
    if (!raw_read_type(call, &array.type) || !(table->wants.continues || check_headless(table)))
        return false;
    size_t width = array.type.is_complex ? 2 : array.channel_count, bytes = source_bytes(&table->source);
    array.channel_stride_bytes = number_type_bytes(array.type);
    array.frame_bytes = raw_frame_bytes(call, array.type);
    array.length = bytes / array.frame_bytes;
    if (bytes % array.frame_bytes == 0)
        return array_read(table, &array);
    call->problem.offset = array.length * array.frame_bytes;
    return call_fail(call, PROBLEM_LENGTH_MISMATCH,
                     "The body's %zu bytes are not a whole number of frames of %zu bytes (%zu x %zu). Check dtype, "
                     "complex and channel_count, and send it with curl's --data-binary, not -d.",
                     bytes, array.frame_bytes, width, array.channel_stride_bytes);
}
