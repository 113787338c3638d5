/* Finds the commas of a whole window first, so that no copy waits for the search for the one before. */
#include "api/number/mirror.h"
#include "api/number/twins.h"
#include "api/number/x86/lanes_avx2.inc"
#include "core/base/common.h"

#define WINDOW_BYTES 2048

/* Copies the numbers that start within `bytes` before `*end`, and moves `*end` back past them. */
ALWAYS_INLINE char *mirror_window(char *out, const char **end, size_t bytes, bool negated)
{
    int64_t starts[WINDOW_BYTES / 2 + LANES];
    const char *window = *end - bytes;
    int64_t *start = starts;
    size_t at = 0;
    do {
        __builtin_prefetch(out + at, 1);
        start = list_bits(start, find_in_block(window + at, ','), (int64_t)at + 1);
        at += BLOCK_BYTES;
    } while (at < bytes);
#pragma GCC unroll 4
    for (start--; start > starts; start--)
        out = copy_number(out, window + start[-1], window + start[0], negated);
    *end = window + starts[0];
    return out;
}

char *number_mirror_avx2(char *out, const char *text, const char *end, bool negated)
{
    while (end - text >= BLOCK_BYTES) {
        size_t bytes = min_size((size_t)(end - text) / BLOCK_BYTES * BLOCK_BYTES, WINDOW_BYTES);
        out = negated ? mirror_window(out, &end, bytes, true) : mirror_window(out, &end, bytes, false);
    }
    return number_mirror_plain(out, text, end, negated);
}
