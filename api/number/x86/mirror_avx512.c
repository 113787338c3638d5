/* Finds where each number of a window starts and ends, and then copies each with one load and one store. */
#include "api/number/twins.h"
#include "api/number/x86/lanes_avx512.inc"
#include "core/base/common.h"

#define WINDOW_BYTES 2048
#define LIST_LENGTH (WINDOW_BYTES / 2 + BLOCK_BYTES / 2)

/* For each comma, how far after it the negated copy of the next number starts. It passes over a minus, or else takes
 * in the comma to make a minus of. Zero stays as it is. */
ALWAYS_INLINE __m512i start_offsets(const char *block)
{
    __m512i first = load(block + 1);
    __mmask64 zeros = _mm512_mask_cmpeq_epi8_mask(find_byte(first, '0'), load(block + 2), each_byte(','));
    return _mm512_mask_mov_epi8(_mm512_maskz_mov_epi8(zeros, each_byte(1)), find_byte(first, '-'), each_byte(2));
}

/* Copies the numbers between the commas within `bytes` before `*end`, and moves `*end` back past them. */
ALWAYS_INLINE char *mirror_window(char *out, const char **end, size_t bytes, bool negated)
{
    uint16_t commas[LIST_LENGTH], starts[LIST_LENGTH];
    const char *window = *end - bytes;
    size_t count = 0;
    __m512i base = each_lane(0);
    for (size_t at = 0; at < bytes; at += BLOCK_BYTES) {
        __builtin_prefetch(out + at, 1);
        __mmask64 found = find_byte(load(window + at), ',') & _bzhi_u64(UINT64_MAX, min_size(bytes - at, BLOCK_BYTES));
        list_bytes(commas + count, byte_places(), found, base);
        if (negated)
            list_bytes(starts + count, byte_places() + start_offsets(window + at), found, base);
        count += (size_t)_mm_popcnt_u64(found);
        base = _mm512_add_epi16(base, _mm512_set1_epi16(BLOCK_BYTES));
    }

    /* In ASCII a comma is just below a minus, and the digits are above. */
    const __m256i least_first = _mm256_setr_epi64x('-', 0, 0, 0);
#pragma GCC unroll 4
    for (size_t i = count - 1; i > 0; i--) {
        size_t start = negated ? starts[i - 1] : commas[i - 1] + 1U;
        __m256i text = _mm256_loadu_si256((const void *)(window + start));
        _mm256_storeu_si256((void *)out, negated ? _mm256_max_epu8(text, least_first) : text);
        out += commas[i] + 1 - start;
    }
    *end = window + commas[0] + 1;
    return out;
}

char *number_mirror_avx512(char *out, const char *text, const char *end, bool negated)
{
    while (end - text >= BLOCK_BYTES) {
        size_t bytes = min_size((size_t)(end - text), WINDOW_BYTES);
        out = negated ? mirror_window(out, &end, bytes, true) : mirror_window(out, &end, bytes, false);
    }
    return number_mirror_plain(out, text, end, negated);
}
