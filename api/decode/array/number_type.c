#include "api/decode/array/number_type.h"

#include "api/decode/table/text.h"
#include "core/base/common.h"

#include <math.h>

_Static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__, "samples are loaded as they lie");

#define U8_ZERO 128

static const struct {
    size_t bytes;
    const char *names, *codes; /* with '|' between them */
    const char *complex_names, *complex_codes;
} kinds[NUMBER_KIND_COUNT] = {
    [NUMBER_F64] = {8, "f64|float64|double", "f8", "complex128", "c16"},
    [NUMBER_F32] = {4, "f32|float32|single", "f4", "complex64", "c8"},
    [NUMBER_F16] = {2, "float16|half", .codes = "f2"},
    [NUMBER_I64] = {8, "i64|int64", .codes = "i8"},
    [NUMBER_I32] = {4, "i32|int32", .codes = "i4"},
    [NUMBER_I24] = {3, "i24|int24", .codes = "i3"},
    [NUMBER_I16] = {2, "i16|int16", .codes = "i2"},
    [NUMBER_I8] = {1, "i8|int8", .codes = "i1"},
    [NUMBER_U64] = {8, "u64|uint64", .codes = "u8"},
    [NUMBER_U32] = {4, "u32|uint32", .codes = "u4"},
    [NUMBER_U16] = {2, "u16|uint16", .codes = "u2"},
    [NUMBER_U8] = {1, "u8|uint8", .codes = "u1|b1"},
};

static bool find_kind(const char *text, bool is_code, struct number_type *type)
{
    for (enum number_kind kind = 0; *text && kind < NUMBER_KIND_COUNT; kind++) {
        const char *as_complex = is_code ? kinds[kind].complex_codes : kinds[kind].complex_names;
        *type = (struct number_type){kind, .is_complex = as_complex && span_among(span_of(text), as_complex)};
        if (type->is_complex || span_among(span_of(text), is_code ? kinds[kind].codes : kinds[kind].names))
            return true;
    }
    return false;
}

bool number_type_from_code(const char *code, struct number_type *type)
{
    bool has_order = *code && strchr("<>=|", *code);
    if (!find_kind(code + has_order, true, type))
        return false;
    type->is_big_endian = *code == '>';
    return true;
}

/* Our own names come first, so "i8" and "u8" are eight bits unless they have a mark of byte order. */
bool number_type_from_name(const char *name, struct number_type *type)
{
    if (!find_kind(name, false, type) && !number_type_from_code(name, type))
        return false;
    type->zero = type->kind == NUMBER_U8 ? U8_ZERO : 0;
    return true;
}

size_t number_type_bytes(struct number_type type)
{
    return kinds[type.kind].bytes;
}

bool number_type_is_float(struct number_type type)
{
    return type.kind == NUMBER_F64 || type.kind == NUMBER_F32 || type.kind == NUMBER_F16;
}

/* IEEE 754 binary16: a sign, five bits of exponent and ten of fraction. */
static double from_half(unsigned bits)
{
    int exponent = (int)(bits >> 10 & 31), fraction = (int)(bits & 1023);
    double size = exponent == 31 ? (fraction ? NAN : INFINITY)
                  : exponent     ? (double)(1024 + fraction) * (double)(1U << exponent) * 0x1p-25
                                 : fraction * 0x1p-24;
    return bits >> 15 ? -size : size;
}

static double load(enum number_kind kind, const char *at)
{
    union {
        double f64;
        float f32;
        int64_t i64;
        int32_t i32;
        int16_t i16;
        int8_t i8;
        uint64_t u64;
        uint32_t u32;
        uint16_t u16;
        uint8_t u8, bytes[8];
    } item = {0};
    memcpy(&item, at, kinds[kind].bytes);
    switch (kind) {
    case NUMBER_F64:
        return item.f64;
    case NUMBER_F32:
        return item.f32;
    case NUMBER_F16:
        return from_half(item.u16);
    case NUMBER_I64:
        return (double)item.i64;
    case NUMBER_I32:
        return item.i32;
    case NUMBER_I24:
        return (int8_t)item.bytes[2] * 65536 + item.u16;
    case NUMBER_I16:
        return item.i16;
    case NUMBER_I8:
        return item.i8;
    case NUMBER_U64:
        return (double)item.u64;
    case NUMBER_U32:
        return item.u32;
    case NUMBER_U16:
        return item.u16;
    default:
        return item.u8;
    }
}

/* Inlined with a constant `kind`; the blocks of fixed length are what the compiler vectorises. */
static void convert_as(enum number_kind kind, const char *restrict from, size_t stride_bytes, double *restrict to,
                       size_t count, double zero)
{
    const size_t block = 16;
    size_t i = 0;
    if (stride_bytes == kinds[kind].bytes)
        for (; i + block <= count; i += block)
            for (size_t j = 0; j < block; j++)
                to[i + j] = load(kind, from + (i + j) * kinds[kind].bytes) - zero;
    for (; i < count; i++)
        to[i] = load(kind, from + i * stride_bytes) - zero;
}

static void convert_any(struct number_type type, const char *from, size_t stride_bytes, double *to, size_t count)
{
    size_t bytes = number_type_bytes(type);
    for (size_t i = 0; i < count; i++, from += stride_bytes) {
        char item[sizeof(double)] = {0};
        for (size_t byte = 0; byte < bytes; byte++)
            item[byte] = from[type.is_big_endian ? bytes - 1 - byte : byte];
        to[i] = load(type.kind, item) - type.zero;
    }
}

/* The usual kinds have loops of their own. */
__attribute__((flatten)) void number_type_convert(struct number_type type, const char *from, size_t stride_bytes,
                                                  double *to, size_t count)
{
    switch (type.is_big_endian ? NUMBER_KIND_COUNT : type.kind) {
    case NUMBER_F64:
        convert_as(NUMBER_F64, from, stride_bytes, to, count, 0);
        break;
    case NUMBER_F32:
        convert_as(NUMBER_F32, from, stride_bytes, to, count, 0);
        break;
    case NUMBER_I32:
        convert_as(NUMBER_I32, from, stride_bytes, to, count, 0);
        break;
    case NUMBER_I16:
        convert_as(NUMBER_I16, from, stride_bytes, to, count, 0);
        break;
    case NUMBER_I8:
        convert_as(NUMBER_I8, from, stride_bytes, to, count, 0);
        break;
    case NUMBER_U8:
        convert_as(NUMBER_U8, from, stride_bytes, to, count, type.zero);
        break;
    default:
        convert_any(type, from, stride_bytes, to, count);
    }
}
