/* Little-endian arrays one after another, described in headers. */
#include "api/encode/flat.h"
#include "api/encode/formats.h"
#include "api/encode/headers.h"
#include "core/base/arrays.h"

#include <float.h>
#include <math.h>

_Static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__, "binary replies are written in the machine's byte order");

static bool any_is_beyond_f32(const double *values, size_t count)
{
    for (size_t i = 0; i < count; i++)
        if (fabs(values[i]) > FLT_MAX)
            return true;
    return false;
}

static void add_array(const struct flat_array *array, bool is_f32, bool has_holes, struct buffer *out)
{
    size_t item_bytes = is_f32 ? sizeof(float) : sizeof(double);
    size_t stored_count = mirror_stored_count(array->mirror, array->count);
    char *at = buffer_reserve(out, array->count * item_bytes);
    if (!at)
        return;
    bool is_finite = (is_f32 ? array_store_f32 : array_store_f64)(at, array->values, stored_count);
    out->overflowed |= !is_finite && (!has_holes || (is_f32 && any_is_beyond_f32(array->values, stored_count)));
    (is_f32 ? array_reverse_f32 : array_reverse_f64)(at + stored_count * item_bytes,
                                                     array->values + array->mirror.start, array->count - stored_count,
                                                     mirror_sign(array->mirror));
    buffer_commit(out, at + array->count * item_bytes);
}

void encode_binary(struct call *call, const struct result *result, struct buffer *out)
{
    struct flat flat;
    if (!flat_from_result(call, result, &flat))
        return;
    for (size_t i = 0; i < flat.array_count; i++)
        add_array(&flat.arrays[i], call->options.out_dtype == DTYPE_F32, flat.has_holes, out);
}

static void list_names(const struct flat *flat, bool number_the_channels, struct buffer *out)
{
    size_t position = 0;
    for (size_t i = 0; i < flat->array_count; i++) {
        buffer_add_text(out, i == 0 ? "" : ",");
        if (number_the_channels && flat->arrays[i].extent == PER_FRAME_AND_BIN)
            buffer_add_number(out, (double)++position);
        else
            headers_percent_encode(out, flat->arrays[i].name);
    }
}

static void list_shapes(const struct flat *flat, bool has_frames, struct buffer *out)
{
    for (size_t i = 0; i < flat->array_count; i++) {
        buffer_add_text(out, i == 0 ? "" : ",");
        bool is_matrix = has_frames && flat->arrays[i].extent == PER_FRAME_AND_BIN;
        if (is_matrix) {
            buffer_add_number(out, (double)flat->frame_count);
            buffer_add_text(out, "x");
        }
        buffer_add_number(out, (double)(is_matrix ? flat->bin_count : flat->arrays[i].count));
    }
}

void encode_binary_headers(struct call *call, const struct result *result, struct api_reply *reply)
{
    struct flat flat;
    if (!flat_from_result(call, result, &flat))
        return;
    struct buffer names = {.arena = call->arena}, dtype = names, shapes = names;
    list_names(&flat, false, &names);
    if (names.length > MAX_HEADER_BYTES) {
        names.length = 0;
        list_names(&flat, true, &names);
        call_warn(call, "names_dropped", "The channels' names do not fit in a header, so the arrays are numbered.");
    }
    buffer_add_text(&dtype, option_word(OPTION_OUT_DTYPE, call->options.out_dtype));
    list_shapes(&flat, result->time_s != NULL, &shapes);
    headers_add(reply, "X-FFT-Arrays", &names);
    headers_add(reply, "X-FFT-Dtype", &dtype);
    headers_add(reply, "X-FFT-Shape", &shapes);
}
