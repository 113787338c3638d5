/* The step that both twins take to mirror a printed list. */
#pragma once

#include "api/number/bits.h"

#include <stdbool.h>

/* At least NUMBER_MAX_BYTES. */
typedef char printed_bytes __attribute__((vector_size(32), aligned(1), may_alias));

/* Copies the number and comma from `text` to `end`, and whatever follows them. */
ALWAYS_INLINE char *copy_number(char *out, const char *text, const char *end, bool negated)
{
    if (negated) {
        bool negative = *text == '-';
        bool zero = memcmp(text, "0,", 2) == 0;
        *out = '-';
        out += !(negative | zero);
        text += negative;
    }
    printed_bytes bytes = *(const printed_bytes *)text;
    *(printed_bytes *)out = bytes;
    return out + (end - text);
}
