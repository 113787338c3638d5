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
#include "api/number/notation.h"
#include "api/number/twins.h"
#include "api/number/x86/decimal_avx512.inc"
#include "core/base/common.h"

#define CODE_BITS 4
#define TOP_CODE_BIT (WORD_BITS - CODE_BITS)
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

/* By code. A blank becomes the NUL at the end. */
static const char characters[] = "0123456789.-,+e";

/* The lowest bit of each part of a frame. Words read from the highest code down. */
enum frame_bit {
    SIGN_BIT = TOP_CODE_BIT,
    FIRST_DIGIT_BIT = 32,
    LAST_DIGIT_BIT = 28,
    EXPONENT_SIGN_BIT = 20,
    EXPONENT_BIT = 8,
};

/* Frames with no sign, and with 0 where digits will go. */
LANE_ARRAY static const uint64_t frames_by_leading_zeros[LANES] = {
    0xFFFFFFF00FFFFFCF, /* none */
    0xF0AFFFF00FFFFFCF, /* 0. */
    0xF0A0FFF00FFFFFCF, /* 0.0 */
    0xF0A00FF00FFFFFCF, /* 0.00 */
    0xF0A000F00FFFFFCF, /* 0.000 */
    0xF0A000000FFFFFCF, /* 0.0000 */
};
static const uint64_t frames_by_exponent_digits[] = {
    [1] = 0xFFFFFFF00EDFF0CF, /* e+0 */
    [2] = 0xFFFFFFF00EDF00CF, /* e+00 */
    [3] = 0xFFFFFFF00ED000CF, /* e+000 */
};

struct batch {
    struct decimal_batch decimals;
    LANE_ARRAY int64_t frames[DECIMAL_BATCH];
    LANE_ARRAY int64_t bodies[DECIMAL_BATCH];
};

/* The two codes of each number below 100. */
#define FROM(n) (n), (n) + 1, (n) + 2, (n) + 3, (n) + 4, (n) + 5, (n) + 6, (n) + 7, (n) + 8, (n) + 9
LANE_ARRAY static const uint8_t pair_codes[2 * BLOCK_BYTES] = {
    FROM(0x00), FROM(0x10), FROM(0x20), FROM(0x30), FROM(0x40),
    FROM(0x50), FROM(0x60), FROM(0x70), FROM(0x80), FROM(0x90),
};

/* Turns numbers below 10^4, in 16-bit lanes, into four codes each. */
ALWAYS_INLINE __m512i spell_fours(__m512i fours)
{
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

/* In the lanes of `mask`, whose code at `bit` must be `old`. */
ALWAYS_INLINE __m512i replace_code(__m512i words, __mmask8 mask, int bit, enum code old, enum code new)
{
    return _mm512_mask_xor_epi64(words, mask, words, each_word((uint64_t)(old ^ new) << bit));
}

ALWAYS_INLINE __m512i frames_with_exponents(__m512i exponents)
{
    __m512i sizes = _mm512_abs_epi64(exponents), frames = each_word(frames_by_exponent_digits[1]);
    frames = _mm512_mask_mov_epi64(frames, is_above(sizes, 9), each_word(frames_by_exponent_digits[2]));
    frames = _mm512_mask_mov_epi64(frames, is_above(sizes, 99), each_word(frames_by_exponent_digits[3]));
    frames = replace_code(frames, _mm512_movepi64_mask(exponents), EXPONENT_SIGN_BIT, PLUS, MINUS);
    return frames | spell_fours(sizes) << EXPONENT_BIT;
}

/* Subtracting 1 borrows through the trailing zeros, and sets their high bits. */
ALWAYS_INLINE __m512i blank_trailing_zeros(__m512i codes)
{
    __m512i high_bits = _mm512_andnot_si512(codes, _mm512_sub_epi64(codes, each_lane(1))) & EACH_CODE(8);
    return codes | _mm512_sub_epi64(_mm512_slli_epi64(high_bits, 1), _mm512_srli_epi64(high_bits, CODE_BITS - 1));
}

/* Puts in a point where the exponent says, or a blank if the body needs none. Returns the code that this pushes out. */
ALWAYS_INLINE __m512i insert_point(__m512i *bodies, __m512i shown_exponents)
{
    __m512i whole_bits = _mm512_max_epi64(shown_exponents, each_lane(0)) * CODE_BITS;
    __m512i fraction_mask = _mm512_srlv_epi64(each_lane(-1), whole_bits);
    __mmask8 has_whole = _mm512_cmpge_epi64_mask(shown_exponents, each_lane(0));
    __mmask8 has_point = _mm512_mask_test_epi64_mask(has_whole, *bodies, fraction_mask);
    __m512i points = replace_code(each_word((uint64_t)BLANK << TOP_CODE_BIT), has_point, TOP_CODE_BIT, BLANK, POINT);
    __m512i fractions = blank_trailing_zeros(*bodies) & fraction_mask;
    *bodies = _mm512_andnot_si512(fraction_mask, *bodies) | _mm512_srlv_epi64(points, whole_bits) |
              _mm512_srli_epi64(fractions, CODE_BITS);
    return fractions & BLANK;
}

/* Adds all but the digits. */
static void punctuate(struct batch *batch, const double *values, size_t count)
{
    for (size_t i = 0; i < count; i += LANES) {
        __m512i exponents = load(batch->decimals.exponents + i), bodies = load(batch->bodies + i);
        __m512i frames =
            _mm512_permutexvar_epi64(_mm512_max_epi64(-exponents, each_lane(0)), load(frames_by_leading_zeros));
        __mmask8 written = is_above(exponents - PLAIN_EXPONENT_MIN, PLAIN_EXPONENTS - 1);
        if (written) {
            frames = _mm512_mask_mov_epi64(frames, written, frames_with_exponents(exponents));
            exponents = _mm512_mask_mov_epi64(exponents, written, each_lane(0));
        }
        __mmask8 negative = is_below(load_doubles(values + i, count - i), each_double(0));
        frames = replace_code(frames, negative, SIGN_BIT, BLANK, MINUS);
        frames |= insert_point(&bodies, exponents) << LAST_DIGIT_BIT;
        store(batch->frames + i, frames | load(batch->frames + i));
        store(batch->bodies + i, bodies);
    }
}

/* Blanks the lanes after the last of `count` words. */
ALWAYS_INLINE void blank_spare_lanes(int64_t *words, size_t count)
{
    int64_t *last = words + count / LANES * LANES;
    store(last, _mm512_mask_mov_epi64(each_lane(EACH_CODE(BLANK)), first_lanes(count % LANES), load(last)));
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
        blank_spare_lanes(batch->frames, count);
        blank_spare_lanes(batch->bodies, count);
    }
    for (size_t i = 0; i < count; i += LANES) {
        __m512i frames = load(batch->frames + i), bodies = load(batch->bodies + i);
#pragma GCC unroll 4
        for (int first = 0; first < LANES; first += 2) {
            __m512i text = expand_pair(frames, bodies, first);
            __mmask64 used = _mm512_test_epi8_mask(text, text);
            __builtin_prefetch(out + PREFETCH_BYTES, 1);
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
