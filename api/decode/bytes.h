/* Fields of binary files. Nothing beyond the span is read, so it needs no padding. */
#pragma once

#include "api/decode/table/text.h"

/* What follows the first `offset` bytes; empty if there are no more. */
static inline struct span bytes_after(struct span bytes, uint64_t offset)
{
    return span_between(offset < bytes.bytes ? bytes.start + offset : span_end(bytes), span_end(bytes));
}

static inline bool bytes_match(struct span bytes, size_t offset, const char *magic)
{
    struct span rest = bytes_after(bytes, offset);
    return rest.bytes >= strlen(magic) && memcmp(rest.start, magic, strlen(magic)) == 0;
}

/* 0 beyond the end. */
static inline unsigned bytes_at(struct span bytes, size_t offset)
{
    return offset < bytes.bytes ? (unsigned char)bytes.start[offset] : 0;
}

static inline uint64_t bytes_unsigned(struct span bytes, size_t offset, size_t width, bool is_big_endian)
{
    uint64_t value = 0;
    for (size_t i = 0; i < width; i++)
        value = value << 8 | bytes_at(bytes, offset + (is_big_endian ? i : width - 1 - i));
    return value;
}

static inline struct span bytes_of(const struct source *source)
{
    return span_between(source->start, source->end);
}
