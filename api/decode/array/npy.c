/* After the signature and version comes the header's size, and then the header, which is a Python literal:
 * {'descr': '<f8', 'fortran_order': False, 'shape': (1000, 2), } */
#include "api/decode/array/npy.h"

#include "api/decode/array/array.h"
#include "api/decode/bytes.h"
#include "core/base/common.h"

#include <stdio.h>
#include <stdlib.h>

#define MAGIC "\x93NUMPY"
#define VERSION_OFFSET 6
#define SIZE_OFFSET 8
#define MAX_DIMENSIONS 2

struct header {
    char descr[16];
    struct number_type type;
    bool is_fortran;
    size_t sizes[MAX_DIMENSIONS]; /* rows and columns, once dimensions of 1 are left out */
    size_t dimension_count;       /* the same; it may be more than `sizes` holds */
    struct span data;
};

static struct span skip_blanks(struct span text)
{
    while (text.bytes && is_blank(*text.start))
        text = bytes_after(text, 1);
    return text;
}

/* The text from the key's value on; empty if there is no such key. */
static struct span value_of(struct span header, const char *key)
{
    const char *at = memmem(header.start, header.bytes, key, strlen(key));
    struct span rest =
        at ? bytes_after(span_between(at, span_end(header)), strlen(key) + 1) : bytes_after(header, SIZE_MAX);
    rest = skip_blanks(rest);
    return bytes_at(rest, 0) == ':' ? skip_blanks(bytes_after(rest, 1)) : bytes_after(rest, SIZE_MAX);
}

static bool read_descr(struct span value, struct header *header)
{
    unsigned quote = bytes_at(value, 0);
    struct span rest = bytes_after(value, 1);
    const char *end = quote == '\'' || quote == '"' ? memchr(rest.start, (int)quote, rest.bytes) : NULL;
    if (end)
        snprintf(header->descr, sizeof header->descr, "%.*s", SPAN_ARGUMENTS(span_between(rest.start, end)));
    return end || quote == '[';
}

/* A size that overflows becomes SIZE_MAX, which no file can bear out. */
static struct span read_size(struct span text, size_t *size)
{
    for (*size = 0; is_digit((char)bytes_at(text, 0)); text = bytes_after(text, 1))
        *size = *size < SIZE_MAX / 16 ? *size * 10 + bytes_at(text, 0) - '0' : SIZE_MAX;
    return skip_blanks(bytes_after(text, bytes_at(text, 0) == 'L')); /* Python 2 wrote that */
}

static bool read_shape(struct span value, struct header *header)
{
    if (bytes_at(value, 0) != '(')
        return false;
    header->sizes[0] = header->sizes[1] = 1;
    for (value = skip_blanks(bytes_after(value, 1)); is_digit((char)bytes_at(value, 0));) {
        size_t size;
        value = read_size(value, &size);
        if (size != 1 && header->dimension_count++ < MAX_DIMENSIONS)
            header->sizes[header->dimension_count - 1] = size;
        if (bytes_at(value, 0) != ',')
            break;
        value = skip_blanks(bytes_after(value, 1));
    }
    return bytes_at(value, 0) == ')';
}

static bool read_header(struct call *call, struct span file, struct header *header)
{
    unsigned version = bytes_at(file, VERSION_OFFSET);
    if (version < 1 || version > 3)
        return call_fail(call, PROBLEM_UNSUPPORTED_FORMAT,
                         "The .npy file is of version %u, and 1 to 3 are read. Send array.tobytes() with dtype.",
                         version);
    size_t size_bytes = version == 1 ? 2 : 4, bytes = bytes_unsigned(file, SIZE_OFFSET, size_bytes, false);
    struct span rest = bytes_after(file, SIZE_OFFSET + size_bytes), text = {rest.start, min_size(bytes, rest.bytes)};
    struct span order = value_of(text, "fortran_order");
    *header = (struct header){.is_fortran = bytes_match(order, 0, "True"), .data = bytes_after(rest, bytes)};
    if (bytes > rest.bytes || !(header->is_fortran || bytes_match(order, 0, "False")) ||
        !read_descr(value_of(text, "descr"), header) || !read_shape(value_of(text, "shape"), header))
        return call_fail(call, PROBLEM_BAD_REQUEST,
                         "The .npy file's header is damaged. Write it with numpy.save, and send it with curl's "
                         "--data-binary rather than -d.");
    return true;
}

static bool check_content(struct call *call, struct header *header)
{
    /* Capital letters are other types: U8 is text. */
    bool is_lower_case = !strpbrk(header->descr, "BCFIU");
    if (!is_lower_case || !number_type_from_code(header->descr, &header->type))
        return call_fail(call, PROBLEM_UNSUPPORTED_FORMAT,
                         "The .npy file holds %s%s, not plain numbers of up to 64 bits. Save array.astype(float), or "
                         "for records numpy.column_stack of their fields.",
                         *header->descr ? "items of type " : "records", header->descr);
    if (header->dimension_count > MAX_DIMENSIONS)
        return call_fail(call, PROBLEM_UNSUPPORTED_FORMAT,
                         "The .npy array has %zu dimensions. Save one of one or two: array.reshape(len(array), -1).",
                         header->dimension_count);
    size_t item_bytes = number_type_bytes(header->type) * (header->type.is_complex ? 2 : 1);
    double needed_bytes = (double)header->sizes[0] * (double)header->sizes[1] * (double)item_bytes;
    if (needed_bytes != (double)header->data.bytes)
        return call_fail(
            call, PROBLEM_LENGTH_MISMATCH,
            "The .npy file's shape calls for %.0f bytes of data, but %zu follow. Send one whole array, with "
            "curl's --data-binary rather than -d.",
            needed_bytes, header->data.bytes);
    return needed_bytes > 0 ||
           call_fail(call, PROBLEM_NO_SAMPLES, "The .npy array is empty. Send at least one number.");
}

/* Libraries disagree on which axis is time, but recordings are longer than they are wide: (2, 48000) is stereo. */
static bool are_rows_channels(struct call *call, const struct header *header)
{
    size_t rows = header->sizes[0], columns = header->sizes[1], stated = call->options.channel_count;
    if (option_given(&call->options, OPTION_CHANNEL_COUNT) && (stated == rows || stated == columns))
        return stated != columns;
    if (rows >= columns)
        return false;
    call_warn(call, "lists_as_channels",
              "The array has %zu rows of %zu, so each row was taken as a channel. If each column is one, say "
              "channel_count=%zu.",
              rows, columns, columns);
    return true;
}

/* A complex channel is its signal's only one, so `channel` is settled here, before it could be taken to name a part. */
static bool pick_complex_channel(struct call *call, struct array *array)
{
    struct option_list *asked = &call->options.channel;
    char *end = NULL;
    size_t position = asked->count == 1 ? strtoul(asked->text, &end, 10) : 0;
    if (position < 1 || position > array->channel_count || *end) {
        call_blame_option(call, OPTION_CHANNEL);
        return call_fail(call, PROBLEM_MANY_CHANNELS,
                         "Complex input has one channel, and this array has %zu. Pick one by position: channel=1.",
                         array->channel_count);
    }
    array->start += (position - 1) * array->channel_stride_bytes;
    array->channel_count = 1;
    *asked = (struct option_list){0};
    return true;
}

bool npy_probe(const struct call *call, const struct source *bytes)
{
    (void)call;
    return bytes_match(bytes_of(bytes), 0, MAGIC);
}

bool npy_read(struct table *table)
{
    struct call *call = table->call;
    struct header header = {0};
    if (!read_header(call, bytes_of(&table->source), &header) || !check_content(call, &header))
        return false;
    if (option_given(&call->options, OPTION_DTYPE))
        call_warn(call, "option_unused", "dtype was ignored: a .npy file states its own, here %s.", header.descr);

    size_t item_bytes = number_type_bytes(header.type) * (header.type.is_complex ? 2 : 1);
    size_t strides_bytes[MAX_DIMENSIONS] = {header.is_fortran ? item_bytes : header.sizes[1] * item_bytes,
                                            header.is_fortran ? header.sizes[0] * item_bytes : item_bytes};
    size_t time_axis = are_rows_channels(call, &header), channel_axis = 1 - time_axis;
    struct array array = {
        .type = header.type,
        .start = header.data.start,
        .length = header.sizes[time_axis],
        .channel_count = header.sizes[channel_axis],
        .frame_bytes = strides_bytes[time_axis],
        .channel_stride_bytes = strides_bytes[channel_axis],
    };
    if (array.type.is_complex && array.channel_count > 1 && !pick_complex_channel(call, &array))
        return false;
    array.role = array.channel_count > 1 ? ROLE_ANY : ROLE_SAMPLES; /* one of several columns may be time */
    return array_read(table, &array);
}
