/* Doubles to text, eight at a time.
 *
 * A printed number has only 15 different characters, so each fits a hex digit, with one to spare for a blank. Two
 * words of those have a place for everything that a number might need:
 *
 *     -0.0000d  dddddddddddddddd  de-308,
 *     head      body              tail
 *
 * The head and the tail share a word, the frame. A point goes into the body, and pushes its last digit into the tail.
 * In the end the codes become characters, and one instruction squeezes the blanks out of two numbers.
 *
 * Each step runs over a whole batch: short loops let the CPU overlap many rounds. */
#include "api/number/decimal_avx512.h"
#include "api/number/notation.h"
#include "api/number/twins.h"
#include "core/common.h"

#define CODE_BITS 4
#define EACH_CODE(code) ((int64_t)EACH_BYTE(0x11 * (code)))
#define EIGHT_DIGITS 100000000

enum code {
    POINT = 0xA,
    MINUS,
    COMMA,
    PLUS,
    LETTER_E,
    BLANK
};

/* By code. */
static const char characters[] = "0123456789.-,+e";

/* The lowest bit of each part of a frame. Words read from the highest code down. */
enum frame_bit {
    SIGN_BIT = 60,
    FIRST_DIGIT_BIT = 32,
    LAST_DIGIT_BIT = 28,
    LETTER_BIT = 24,
    EXPONENT_SIGN_BIT = 20,
    EXPONENT_BIT = 8,
};

/* Frames without their sign and digits, by the number of zeros before the first digit. */
LANE_ARRAY static const uint64_t frames_by_zeros[LANES] = {
    0xFFFFFFF00FFFFFCF, 0xF0AFFFF00FFFFFCF, 0xF0A0FFF00FFFFFCF,
    0xF0A00FF00FFFFFCF, 0xF0A000F00FFFFFCF, 0xF0A000000FFFFFCF,
};

struct batch {
    struct decimal_batch decimals;
    LANE_ARRAY int64_t frames[DECIMAL_BATCH];
    LANE_ARRAY int64_t bodies[DECIMAL_BATCH];
};

#define TEN_PAIRS(tens)                                                                                                \
    0x##tens##0, 0x##tens##1, 0x##tens##2, 0x##tens##3, 0x##tens##4, 0x##tens##5, 0x##tens##6, 0x##tens##7,            \
        0x##tens##8, 0x##tens##9

/* Turns numbers below 10^4, in 16-bit lanes, into four codes each. */
ALWAYS_INLINE __m512i spell_fours(__m512i fours)
{
    LANE_ARRAY static const uint8_t pair_codes[2 * BLOCK_BYTES] = {
        TEN_PAIRS(0), TEN_PAIRS(1), TEN_PAIRS(2), TEN_PAIRS(3), TEN_PAIRS(4),
        TEN_PAIRS(5), TEN_PAIRS(6), TEN_PAIRS(7), TEN_PAIRS(8), TEN_PAIRS(9)};
    __m512i hundreds = _mm512_srli_epi16(_mm512_mulhi_epu16(fours, _mm512_set1_epi16((1 << 19) / 100 + 1)), 3);
    return translate(pair_codes, fours + _mm512_maddubs_epi16(_mm512_set1_epi16((1 << 8) - 100), hundreds));
}

/* Splits numbers below 10^8 into two 16-bit lanes. As in spell_fours(), it divides by multiplying, and moves the
 * quotient up by adding it times (its new place - the divisor). */
ALWAYS_INLINE __m512i split_in_fours(__m512i eights)
{
    __m512i myriads = _mm512_madd52hi_epu64(each_lane(0), eights, each_lane((1LL << 52) / 10000 + 1));
    return _mm512_madd52lo_epu64(eights, myriads, each_lane((1 << 16) - 10000));
}

ALWAYS_INLINE __m512i remainders(__m512i numbers, __m512i quotients)
{
    return numbers - _mm512_mul_epu32(quotients, each_lane(EIGHT_DIGITS));
}

/* 10^8 is 2^8 * 5^8, and once the first is divided out, 17 digits fit the 52-bit multiplier. */
ALWAYS_INLINE __m512i first_nine_digits(__m512i digits)
{
    const int64_t reciprocal = (int64_t)(((uint128)1 << (52 + 18)) / (EIGHT_DIGITS >> 8) + 1);
    return _mm512_madd52hi_epu64(each_lane(0), digits >> 8, each_lane(reciprocal)) >> 18;
}

/* Puts the first digit in the frame, and the others in the body. */
ALWAYS_INLINE void spell_digits(struct batch *batch, size_t count, bool are_few)
{
    for (size_t i = 0; i < count; i += LANES) {
        __m512i digits = load(batch->decimals.digits + i);
        __m512i nine = are_few ? digits : first_nine_digits(digits);
        __m512i first = _mm512_mul_epu32(nine, each_lane((1LL << 57) / EIGHT_DIGITS + 1)) >> 57;
        __m512i fours = split_in_fours(remainders(nine, first)) << 32;
        store(batch->frames + i, first << FIRST_DIGIT_BIT);
        if (!are_few)
            fours |= split_in_fours(remainders(digits, nine));
        store(batch->bodies + i, spell_fours(fours));
    }
}

/* Writes a code over a blank, in the lanes of `mask`. */
ALWAYS_INLINE __m512i fill_blank(__m512i words, __mmask8 mask, enum code code, enum frame_bit bit)
{
    return _mm512_mask_xor_epi64(words, mask, words, each_lane((int64_t)((uint64_t)(BLANK ^ code) << bit)));
}

/* The frame of a number that has its exponent written. */
ALWAYS_INLINE __m512i frames_with_exponents(__m512i exponents)
{
    __m512i sizes = _mm512_abs_epi64(exponents);
    __m512i frames = _mm512_mask_mov_epi64(each_lane((int64_t)0xFFFFFFF00EDFF0CF), is_above(sizes, 9),
                                           each_lane((int64_t)0xFFFFFFF00EDF00CF));
    frames = _mm512_mask_mov_epi64(frames, is_above(sizes, 99), each_lane((int64_t)0xFFFFFFF00ED000CF));
    frames = _mm512_mask_xor_epi64(frames, _mm512_movepi64_mask(exponents), frames,
                                   each_lane((PLUS ^ MINUS) << EXPONENT_SIGN_BIT));
    return frames | spell_fours(sizes) << EXPONENT_BIT;
}

/* Subtracting 1 borrows through the trailing zeros, and sets their high bits. */
ALWAYS_INLINE __m512i blank_trailing_zeros(__m512i bodies, __m512i fraction_mask)
{
    __m512i high_bits =
        _mm512_andnot_si512(bodies, _mm512_sub_epi64(bodies, each_lane(1))) & (fraction_mask & EACH_CODE(8));
    return bodies | _mm512_sub_epi64(_mm512_slli_epi64(high_bits, 1), _mm512_srli_epi64(high_bits, 3));
}

/* Adds all but the digits. A number that needs no point in its body gets a blank there instead. */
static void punctuate(struct batch *batch, const double *values, size_t count)
{
    for (size_t i = 0; i < count; i += LANES) {
        __m512i exponents = load(batch->decimals.exponents + i), bodies = load(batch->bodies + i);
        __m512i zeros = _mm512_max_epi64(-exponents, each_lane(0));
        __m512i frames = _mm512_permutexvar_epi64(zeros, load(frames_by_zeros));
        __mmask8 written = is_above(exponents - PLAIN_EXPONENT_MIN, PLAIN_EXPONENTS - 1);
        if (written) {
            frames = _mm512_mask_mov_epi64(frames, written, frames_with_exponents(exponents));
            exponents = _mm512_mask_mov_epi64(exponents, written, each_lane(0));
        }
        __m512d signed_values = _mm512_maskz_loadu_pd(first_lanes(count - i), values + i);
        frames = fill_blank(frames, _mm512_cmp_pd_mask(signed_values, each_double(0), _CMP_LT_OQ), MINUS, SIGN_BIT);

        __m512i whole_bits = _mm512_max_epi64(exponents, each_lane(0)) * CODE_BITS;
        __m512i fraction_mask = _mm512_srlv_epi64(each_lane(-1), whole_bits);
        __mmask8 has_point =
            _mm512_mask_test_epi64_mask(_mm512_cmpge_epi64_mask(exponents, each_lane(0)), bodies, fraction_mask);
        __m512i points = fill_blank(each_lane((int64_t)((uint64_t)BLANK << SIGN_BIT)), has_point, POINT, SIGN_BIT);
        __m512i fractions = blank_trailing_zeros(bodies, fraction_mask) & fraction_mask;
        store(batch->bodies + i, _mm512_andnot_si512(fraction_mask, bodies) | _mm512_srlv_epi64(points, whole_bits) |
                                     _mm512_srli_epi64(fractions, CODE_BITS));
        store(batch->frames + i, load(batch->frames + i) | frames | (fractions & BLANK) << LAST_DIGIT_BIT);
    }
}

/* The text of the numbers in lanes `first` and `first + 1`, with NUL for a blank. */
ALWAYS_INLINE __m512i expand_pair(__m512i frames, __m512i bodies, int first)
{
    const int64_t front = 0x2024282C3034383C, back = 0x0004080C1014181C; /* the lowest bit of each code */
    const __m512i sources = _mm512_setr_epi64(0, LANES, LANES, 0, 1, LANES + 1, LANES + 1, 1) + first;
    const __m512i code_bits = _mm512_setr_epi64(front, front, back, back, front, front, back, back);
    __m512i codes = _mm512_multishift_epi64_epi8(code_bits, _mm512_permutex2var_epi64(frames, sources, bodies));
    return _mm512_permutexvar_epi8(codes, _mm512_broadcast_i32x4(_mm_loadu_si128((const void *)characters)));
}

static char *write_text(char *out, struct batch *batch, size_t count)
{
    if (count % LANES) {
        size_t last = count / LANES * LANES;
        __mmask8 unused = (__mmask8)~first_lanes(count - last);
        store(batch->frames + last,
              _mm512_mask_mov_epi64(load(batch->frames + last), unused, each_lane(EACH_CODE(BLANK))));
        store(batch->bodies + last,
              _mm512_mask_mov_epi64(load(batch->bodies + last), unused, each_lane(EACH_CODE(BLANK))));
    }
    for (size_t i = 0; i < count; i += LANES) {
        __m512i frames = load(batch->frames + i), bodies = load(batch->bodies + i);
#pragma GCC unroll 4
        for (int first = 0; first < LANES; first += 2) {
            __m512i text = expand_pair(frames, bodies, first);
            __mmask64 used = _mm512_test_epi8_mask(text, text);
            store(out, compress(text, used));
            out += _mm_popcnt_u64(used);
        }
    }
    return out;
}

char *number_print_list_avx512(char *out, const double *values, size_t count, int digits)
{
    struct batch batch;
    for (size_t done = 0; done < count; done += DECIMAL_BATCH) {
        size_t taken = min_size(count - done, DECIMAL_BATCH);
        number_to_decimals_avx512(&batch.decimals, values + done, taken, digits);
        if (are_few_digits(digits))
            spell_digits(&batch, taken, true);
        else
            spell_digits(&batch, taken, false);
        punctuate(&batch, values + done, taken);
        out = write_text(out, &batch, taken);
    }
    return out;
}
