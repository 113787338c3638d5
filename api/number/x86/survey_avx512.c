#include "api/number/x86/survey_avx512.inc"

#include "core/base/common.h"

#define ASCII_CODES (2 * BLOCK_BYTES)

enum kind {
    COMMA = 1,
    SPACE = 2,
    MINUS = 4,
    PLUS = 8,
    ZERO = 16,
    ONE_TO_NINE = 32,
    POINT = 64,
    LETTER_E = 128,
    DIGIT = ZERO | ONE_TO_NINE,
    GAP = COMMA | SPACE,
};

LANE_ARRAY static const uint8_t kinds_by_code[ASCII_CODES] = {
    [','] = COMMA,  [' '] = SPACE,    ['\t'] = SPACE,
    ['\n'] = SPACE, ['\r'] = SPACE,   ['-'] = MINUS,
    ['+'] = PLUS,   ['0'] = ZERO,     ['1' ... '9'] = ONE_TO_NINE,
    ['.'] = POINT,  ['e'] = LETTER_E, ['E'] = LETTER_E,
};

/* The kinds that each character may follow. */
LANE_ARRAY static const uint8_t leaders_by_code[ASCII_CODES] = {
    [','] = DIGIT,    [' '] = GAP,
    ['\t'] = GAP,     ['\n'] = GAP,
    ['\r'] = GAP,     ['-'] = GAP | LETTER_E,
    ['+'] = LETTER_E, ['0' ... '9'] = UINT8_MAX,
    ['.'] = DIGIT,    ['e'] = DIGIT,
    ['E'] = DIGIT,
};

/* For each byte of `block`, the one that is `distance` before it. */
ALWAYS_INLINE __m512i look_back(__m512i previous, __m512i block, int distance)
{
    return _mm512_permutex2var_epi8(previous, byte_places() + (int64_t)EACH_BYTE(BLOCK_BYTES - distance), block);
}

ALWAYS_INLINE __mmask64 of_kind(__mmask64 among, __m512i kinds, enum kind wanted)
{
    return _mm512_mask_test_epi8_mask(among, kinds, each_byte((char)wanted));
}

/* The digits that follow a leading zero. An exponent may have those. */
ALWAYS_INLINE __mmask64 find_needless_zeros(__m512i previous, __m512i kinds)
{
    __mmask64 found = of_kind(of_kind(UINT64_MAX, kinds, DIGIT), look_back(previous, kinds, 1), ZERO);
    found = of_kind(found, look_back(previous, kinds, 2), GAP | MINUS);
    return of_kind(found, look_back(previous, kinds, 3), UINT8_MAX ^ LETTER_E);
}

size_t number_survey_avx512(struct survey *survey, const char *list, size_t wanted)
{
    uint16_t *commas = survey->commas + 1;
    size_t count = 0;
    uint64_t faults = 0;
    __m512i previous = each_byte(COMMA), seen = each_lane(0), base = each_lane(0);
    wanted = min_size(wanted, SURVEY_ELEMENTS);
    store(survey->text, each_lane(0));
    survey->commas[0] = BLOCK_BYTES - 1;

    /* The NUL at the end of the text is a fault, so no block starts beyond it. */
    for (size_t at = 0; at < SURVEY_BYTES && count < wanted; at += BLOCK_BYTES) {
        __m512i block = load(list + at);
        __builtin_prefetch(list + at + PREFETCH_BYTES);
        store(survey->text + BLOCK_BYTES + at, block);
        __m512i codes = _mm512_min_epu8(block, each_byte(ASCII_CODES - 1));
        __m512i kinds = translate(kinds_by_code, codes);
        faults = _mm512_testn_epi8_mask(translate(leaders_by_code, codes), look_back(previous, kinds, 1)) |
                 find_needless_zeros(previous, kinds);
        __mmask64 found = find_byte(block, ',');
        base = _mm512_add_epi16(base, _mm512_set1_epi16(BLOCK_BYTES));
        list_bytes(commas + count, byte_places(), found, base);
        seen |= kinds;
        previous = kinds;
        if (RARELY(faults)) {
            count += (size_t)_mm_popcnt_u64(_bzhi_u64(found, _tzcnt_u64(faults)));
            break;
        }
        count += (size_t)_mm_popcnt_u64(found);
    }
    count = min_size(count, wanted);
    store(commas + count, _mm512_set1_epi16((short)survey->commas[count]));
    survey->has_exponents = of_kind(UINT64_MAX, seen, LETTER_E);
    return count;
}
