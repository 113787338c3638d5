/* How a number is stored in binary, and the names for that. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

enum number_kind {
    NUMBER_F64,
    NUMBER_F32,
    NUMBER_F16,
    NUMBER_I64,
    NUMBER_I32,
    NUMBER_I24,
    NUMBER_I16,
    NUMBER_I8,
    NUMBER_U64,
    NUMBER_U32,
    NUMBER_U16,
    NUMBER_U8,
    NUMBER_KIND_COUNT
};

struct number_type {
    enum number_kind kind;
    bool is_big_endian;
    bool is_complex; /* each item is two numbers of that kind */
    int zero;        /* the stored value that stands for 0 */
};

/* A value of `dtype`: "f32", or NumPy's "float32" or "<f4". Unsigned bytes are taken less 128, as radios and WAV files
 * write them. */
bool number_type_from_name(const char *name, struct number_type *type);

/* NumPy's code alone, in which "i8" is eight bytes. Values are taken as they are. */
bool number_type_from_code(const char *code, struct number_type *type);

/* Of one number, not of a complex pair. */
size_t number_type_bytes(struct number_type type);

bool number_type_is_float(struct number_type type);

/* Reads `count` numbers that lie `stride_bytes` apart, with any alignment. */
void number_type_convert(struct number_type type, const char *from, size_t stride_bytes, double *to, size_t count);
