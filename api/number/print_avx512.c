/* Doubles to text, eight at a time.
 *
 * Each number gets a slot of four words, with a place for everything that it might need:
 *
 *     -0.0000d  dddddddd  dddddddd  de-308,
 *     head      middle    last      tail
 *
 * A point within the digits pushes those after it along by one, the last into the tail. Places that a number does not
 * need hold NUL, and one instruction squeezes those out of two slots.
 *
 * Each step runs over a whole batch: short loops let the CPU overlap many rounds. */
#include "api/number/decimal_avx512.h"
#include "api/number/notation.h"
#include "api/number/twins.h"
#include "core/common.h"

#define GROUPS (DECIMAL_BATCH / LANES)

/* Eight slots. */
struct slots {
    __m512i head, middle, last, tail;
};

/* Splits numbers below 100 in 16-bit lanes into two digit values each, in reading order. */
ALWAYS_INLINE __m512i split_pairs(__m512i pairs)
{
    __m512i tens = _mm512_mulhi_epu16(pairs, _mm512_set1_epi16((1 << 16) / 10 + 1));
    return _mm512_sub_epi16(_mm512_slli_epi16(pairs, 8), _mm512_mullo_epi16(tens, _mm512_set1_epi16((10 << 8) - 1)));
}

/* The same for numbers below 10^4 in 32-bit lanes. */
ALWAYS_INLINE __m512i split_fours(__m512i fours)
{
    __m512i hundreds = _mm512_srli_epi16(_mm512_mulhi_epu16(fours, _mm512_set1_epi32((1 << 19) / 100 + 1)), 3);
    __m512i rests = _mm512_sub_epi16(fours, _mm512_madd_epi16(hundreds, _mm512_set1_epi32(100)));
    return split_pairs(hundreds | rests << 16);
}

/* The same for numbers below 10^8. */
ALWAYS_INLINE __m512i split_eights(__m512i eights)
{
    __m512i myriads = _mm512_madd52hi_epu64(each_lane(0), eights, each_lane((1LL << 52) / 10000 + 1));
    __m512i rests = eights - _mm512_mul_epu32(myriads, each_lane(10000));
    return split_fours(myriads | rests << 32);
}

/* Puts the digits in their places, as values from 0 to 9. */
ALWAYS_INLINE void spell_digits(struct slots *slots, const struct decimal_batch *batch, size_t i, bool has_lowers)
{
    __m512i uppers = load(batch->uppers + i);
    __m512i first = _mm512_mul_epu32(uppers, each_lane((1LL << 57) / 100000000 + 1)) >> 57;
    slots->head = first << (WORD_BITS - 8);
    slots->middle = split_eights(uppers - _mm512_mul_epu32(first, each_lane(100000000)));
    if (has_lowers)
        slots->last = split_eights(load(batch->lowers + i));
}

/* The likes of "e-7", after a byte left free for the last digit. */
ALWAYS_INLINE __m512i spell_exponents(__m512i exponents)
{
    __m512i sizes = _mm512_abs_epi64(exponents);
    __m512i digits = split_fours(sizes);
    __m512i zeros = _mm512_mask_mov_epi64(each_lane('0' << 24), is_above(sizes, 9), each_lane(0x3030 << 16));
    zeros = _mm512_mask_mov_epi64(zeros, is_above(sizes, 99), each_lane(0x303030 << 8));
    __m512i signs = _mm512_mask_mov_epi64(each_lane('+'), _mm512_movepi64_mask(exponents), each_lane('-'));
    return (digits | zeros | signs) << 16 | 'e' << 8;
}

/* What comes before the first digit, and the '0' that makes that a character. */
ALWAYS_INLINE __m512i spell_heads(__m512i shown_exponents, __mmask8 negative)
{
    static const char by_zeros[LANES][WORD_BYTES] = {"",
                                                     "\0"
                                                     "0.",
                                                     "\0"
                                                     "0.0",
                                                     "\0"
                                                     "0.00",
                                                     "\0"
                                                     "0.000",
                                                     "\0"
                                                     "0.0000"};
    __m512i heads =
        _mm512_maskz_permutexvar_epi64(_mm512_movepi64_mask(shown_exponents), -shown_exponents, load(by_zeros));
    return _mm512_mask_or_epi64(heads, negative, heads, each_lane('-')) | (int64_t)'0' << (WORD_BITS - 8);
}

ALWAYS_INLINE __m512i trailing_zero_bits(struct slots slots, bool has_lowers)
{
    __m512i in_middle = _mm512_lzcnt_epi64(slots.middle);
    if (!has_lowers)
        return (in_middle + WORD_BITS) & -8;
    __m512i in_last = _mm512_lzcnt_epi64(slots.last);
    return _mm512_mask_add_epi64(in_last, _mm512_testn_epi64_mask(slots.last, slots.last), in_last, in_middle) & -8;
}

/* Puts a point in at a bit of the middle and last words, or nowhere if that is beyond them. */
ALWAYS_INLINE struct slots insert_point(struct slots slots, __m512i bit)
{
    __m512i from_middle = slots.middle & _mm512_sllv_epi64(each_lane(-1), bit);
    __m512i from_last = slots.last & _mm512_sllv_epi64(each_lane(-1), excess(bit, each_lane(WORD_BITS)));
    slots.middle =
        (slots.middle ^ from_middle) | _mm512_slli_epi64(from_middle, 8) | _mm512_sllv_epi64(each_lane('.'), bit);
    slots.last = (slots.last ^ from_last) | _mm512_shldi_epi64(from_last, from_middle, 8) |
                 _mm512_sllv_epi64(each_lane('.'), bit - WORD_BITS);
    slots.tail |= _mm512_srli_epi64(from_last, WORD_BITS - 8);
    return slots;
}

/* Makes characters of the digits that are needed, and adds all the others. */
ALWAYS_INLINE struct slots punctuate(struct slots slots, __m512i exponents, __mmask8 negative, bool has_lowers)
{
    if (!has_lowers)
        slots.last = each_lane(0);
    slots.tail = each_lane((int64_t)',' << (WORD_BITS - 8));
    __mmask8 written = is_above(exponents - PLAIN_EXPONENT_MIN, PLAIN_EXPONENTS - 1);
    if (written) {
        slots.tail |= _mm512_maskz_mov_epi64(written, spell_exponents(exponents));
        exponents = _mm512_mask_mov_epi64(exponents, written, each_lane(0));
    }
    slots.head |= spell_heads(exponents, negative);

    __m512i point_bit = _mm512_slli_epi64(exponents, 3);
    __m512i fraction_bits = 2 * WORD_BITS - point_bit;
    __m512i dropped_bits = _mm512_min_epi64(trailing_zero_bits(slots, has_lowers), fraction_bits);
    slots.middle |= _mm512_srlv_epi64(each_byte('0'), excess(dropped_bits, each_lane(WORD_BITS)));
    slots.last |= _mm512_srlv_epi64(each_byte('0'), dropped_bits);
    __mmask8 is_whole = _mm512_cmpeq_epi64_mask(dropped_bits, fraction_bits);
    return insert_point(slots, _mm512_mask_mov_epi64(point_bit, is_whole, each_lane(-1)));
}

ALWAYS_INLINE char *squeeze(char *out, __m512i two_slots)
{
    __mmask64 used = _mm512_test_epi8_mask(two_slots, two_slots);
    store(out, _mm512_maskz_compress_epi8(used, two_slots));
    return out + _mm_popcnt_u64(used);
}

/* Writes the first `count` slots, or all eight. */
ALWAYS_INLINE char *write_slots(char *out, struct slots slots, size_t count)
{
    const __m512i low = _mm512_setr_epi64(0, 8, 1, 9, 2, 10, 3, 11), high = low + 4;
    const __m512i even = _mm512_setr_epi64(0, 1, 8, 9, 2, 3, 10, 11), odd = even + 4;
    __m512i low_fronts = _mm512_permutex2var_epi64(slots.head, low, slots.middle);
    __m512i low_backs = _mm512_permutex2var_epi64(slots.last, low, slots.tail);
    __m512i high_fronts = _mm512_permutex2var_epi64(slots.head, high, slots.middle);
    __m512i high_backs = _mm512_permutex2var_epi64(slots.last, high, slots.tail);
    uint32_t words = count < LANES ? _bzhi_u32(UINT32_MAX, 4 * (unsigned)count) : UINT32_MAX;
    out = squeeze(out, _mm512_maskz_permutex2var_epi64((__mmask8)words, low_fronts, even, low_backs));
    out = squeeze(out, _mm512_maskz_permutex2var_epi64((__mmask8)(words >> 8), low_fronts, odd, low_backs));
    out = squeeze(out, _mm512_maskz_permutex2var_epi64((__mmask8)(words >> 16), high_fronts, even, high_backs));
    return squeeze(out, _mm512_maskz_permutex2var_epi64((__mmask8)(words >> 24), high_fronts, odd, high_backs));
}

ALWAYS_INLINE char *print_batch(char *out, const struct decimal_batch *batch, const double *values, size_t count,
                                bool has_lowers)
{
    struct slots slots[GROUPS];
    for (size_t i = 0; i < count; i += LANES)
        spell_digits(&slots[i / LANES], batch, i, has_lowers);
    for (size_t i = 0; i < count; i += LANES) {
        __m512d signed_values = _mm512_maskz_loadu_pd(first_lanes(count - i), values + i);
        __mmask8 negative = _mm512_cmp_pd_mask(signed_values, each_double(0), _CMP_LT_OQ);
        slots[i / LANES] = punctuate(slots[i / LANES], load(batch->exponents + i), negative, has_lowers);
    }
    for (size_t group = 0; group < count / LANES; group++)
        out = write_slots(out, slots[group], LANES);
    return count % LANES ? write_slots(out, slots[count / LANES], count % LANES) : out;
}

char *number_print_list_avx512(char *out, const double *values, size_t count, int digits)
{
    struct decimal_batch batch;
    for (size_t done = 0; done < count; done += DECIMAL_BATCH) {
        size_t taken = min_size(count - done, DECIMAL_BATCH);
        number_to_decimals_avx512(&batch, values + done, taken, digits);
        if (digits > 0 && digits <= UPPER_DIGITS)
            out = print_batch(out, &batch, values + done, taken, false);
        else
            out = print_batch(out, &batch, values + done, taken, true);
    }
    return out;
}
