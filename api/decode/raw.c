#include "api/decode/raw.h"

#include "api/decode/audio/container.h"
#include "api/decode/unsupported.h"
#include "core/base/arrays.h"

_Static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__, "samples are loaded as they lie");

#define U8_ZERO 128

static const size_t dtype_bytes[] = {
    [DTYPE_F64] = 8, [DTYPE_F32] = 4, [DTYPE_I32] = 4, [DTYPE_I16] = 2, [DTYPE_I8] = 1, [DTYPE_U8] = 1};

static inline double load(enum dtype dtype, const char *at)
{
    union {
        double f64;
        float f32;
        int32_t i32;
        int16_t i16;
        int8_t i8;
        uint8_t u8;
    } item;
    memcpy(&item, at, dtype_bytes[dtype]);
    return dtype == DTYPE_F64   ? item.f64
           : dtype == DTYPE_F32 ? (double)item.f32
           : dtype == DTYPE_I32 ? (double)item.i32
           : dtype == DTYPE_I16 ? (double)item.i16
           : dtype == DTYPE_I8  ? (double)item.i8
                                : (double)(item.u8 - U8_ZERO);
}

/* Inlined with a constant `dtype`; the blocks of fixed length are what the compiler vectorises. */
static inline __attribute__((always_inline)) void convert_as(enum dtype dtype, const char *restrict from,
                                                             size_t stride_bytes, double *restrict to, size_t count)
{
    const size_t block = 16;
    size_t i = 0;
    if (stride_bytes == dtype_bytes[dtype])
        for (; i + block <= count; i += block)
            for (size_t j = 0; j < block; j++)
                to[i + j] = load(dtype, from + (i + j) * dtype_bytes[dtype]);
    for (; i < count; i++)
        to[i] = load(dtype, from + i * stride_bytes);
}

static void convert(enum dtype dtype, const char *restrict from, size_t stride_bytes, double *restrict to, size_t count)
{
    if (dtype == DTYPE_F64)
        convert_as(DTYPE_F64, from, stride_bytes, to, count);
    else if (dtype == DTYPE_F32)
        convert_as(DTYPE_F32, from, stride_bytes, to, count);
    else if (dtype == DTYPE_I32)
        convert_as(DTYPE_I32, from, stride_bytes, to, count);
    else if (dtype == DTYPE_I16)
        convert_as(DTYPE_I16, from, stride_bytes, to, count);
    else if (dtype == DTYPE_I8)
        convert_as(DTYPE_I8, from, stride_bytes, to, count);
    else
        convert_as(DTYPE_U8, from, stride_bytes, to, count);
}

static bool read_column(struct table *table, struct column *column, const char *first, size_t stride_bytes)
{
    enum dtype dtype = table->call->options.dtype;
    column->count = column->length;
    if (dtype == DTYPE_F64 && stride_bytes == sizeof(double) && (uintptr_t)first % sizeof(double) == 0) {
        column->is_borrowed = array_is_finite((const double *)first, column->count);
        if (column->is_borrowed) {
            column->values = (double *)first;
            return true;
        }
    }
    if (!column_reserve(table, column, column->length))
        return false;
    convert(dtype, first, stride_bytes, column->values, column->length);
    if (dtype > DTYPE_F32 || column_check_floats(table, column))
        return true;
    table->call->problem.offset = (size_t)(first - table->source.start) + table->call->problem.index * stride_bytes;
    return false;
}

bool raw_probe(const struct call *call, const struct source *bytes)
{
    (void)bytes;
    return option_given(&call->options, OPTION_DTYPE);
}

/* `dtype` says that there is no header, so one that is plainly there is a mistake. */
static bool check_headless(struct table *table)
{
    enum container container = container_of(&table->source);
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

bool raw_read(struct table *table)
{
    struct call *call = table->call;
    const struct options *options = &call->options;
    if (!check_headless(table))
        return false;
    if (options->is_complex && options->channel_count > 1)
        return call_fail_option(call, OPTION_CHANNEL_COUNT, "Complex input has one channel. Leave out channel_count.");
    size_t width = options->is_complex ? 2 : options->channel_count, item_bytes = dtype_bytes[options->dtype];
    size_t bytes = source_bytes(&table->source), frame_bytes = width * item_bytes, length = bytes / frame_bytes;
    if (bytes % frame_bytes) {
        call->problem.offset = length * frame_bytes;
        return call_fail(call, PROBLEM_LENGTH_MISMATCH,
                         "The body's %zu bytes are not a whole number of frames of %zu bytes (%zu x %s). Check dtype, "
                         "complex and channel_count, and send it with curl's --data-binary, not -d.",
                         bytes, frame_bytes, width, option_word(OPTION_DTYPE, options->dtype));
    }
    if (!call_check_samples(call, length * options->channel_count))
        return false;
    for (size_t i = 0; i < width; i++) {
        const char *name = options->is_complex ? (i ? "im" : "re") : width == 1 ? SAMPLES_NAME : NULL;
        struct column *column = table_add_as(table, name, ROLE_SAMPLES);
        if (!column)
            return false;
        column->length = length;
        if (!read_column(table, column, table->source.start + i * item_bytes, frame_bytes))
            return false;
    }
    return true;
}
