/* Each value is scaled by a power of ten until the wanted digits stand before the point, and is then rounded. If the
 * error of the scaling could change the digits, the value is in doubt and the plain twin decides. So it does for sizes
 * beyond the reach of powers_of_ten(). */
#include "api/number/decimal_avx512.h"

#include "api/number/decimal.h"

#define LOWER_LIMIT 100000000

/* In units of the last digit: over ten times the error when a pair of doubles scales, and when one does. */
#define PAIR_MARGIN 1e-12
#define SINGLE_MARGIN 1e-5

#define TO_NEAREST (_MM_FROUND_TO_NEAREST_INT | _MM_FROUND_NO_EXC)

struct decimal_lanes {
    __m512i digits, exponents;
    __mmask8 doubts;
};

/* Exactly whole + rest, but for the error of the power. `rest` may be well above 1. */
struct scaled_lanes {
    __m512d whole, rest;
};

ALWAYS_INLINE __mmask8 is_below(__m512d a, __m512d b)
{
    return _mm512_cmp_pd_mask(a, b, _CMP_LT_OQ);
}

ALWAYS_INLINE __m512d past_nearest_whole(__m512d values)
{
    return _mm512_reduce_pd(values, TO_NEAREST);
}

ALWAYS_INLINE __mmask8 is_near_tie(__m512d values, double margin)
{
    return is_below(each_double(0.5 - margin), _mm512_abs_pd(past_nearest_whole(values)));
}

/* The exponent of the largest power of ten that is at most the leading bit times 2^`shift`. */
ALWAYS_INLINE __m512i floor_log10(__m512d sizes, int shift)
{
    __m512i exponents = ((__m512i)sizes >> FRACTION_BITS) + (shift - EXPONENT_BIAS);
    return _mm512_mul_epi32(exponents, each_lane(LOG10_OF_2)) >> LOG_FRACTION_BITS;
}

ALWAYS_INLINE struct scaled_lanes scale(__m512d sizes, struct power_lanes power)
{
    __m512d whole = _mm512_roundscale_pd(sizes * power.high, TO_NEAREST);
    return (struct scaled_lanes){whole, _mm512_fmadd_pd(sizes, power.low, _mm512_fmsub_pd(sizes, power.high, whole))};
}

/* The choice that decimal.c makes, with the gap between doubles scaled to between 0.1 and 1: a whole number if one is
 * within reach, or else the closest tenth. Below a power of two the gap is narrower, and that tenth may not do. */
ALWAYS_INLINE struct decimal_lanes shortest(__m512d sizes)
{
    __m512i last_places = floor_log10(sizes, -FRACTION_BITS);
    struct power_lanes power = powers_of_ten(-1 - last_places);
    struct scaled_lanes scaled = scale(sizes, power);

    __mmask8 is_narrow = _mm512_testn_epi64_mask((__m512i)sizes, each_lane(FRACTION_MASK));
    __m512d leading_bit = (__m512d)((__m512i)sizes & ~(int64_t)FRACTION_MASK);
    __m512d reach = leading_bit * _mm512_mask_blend_pd(is_narrow, each_double(0x1p-53), each_double(0x1p-54));
    __m512d miss = past_nearest_whole(scaled.rest);
    __m512d slack = _mm512_fmsub_pd(reach, power.high, _mm512_abs_pd(miss));
    __mmask8 is_whole = is_below(each_double(0), slack);
    __m512d tenths = _mm512_mask_sub_pd(scaled.rest, is_whole, scaled.rest, miss) * 10;

    __m512i digits = _mm512_cvtpd_epi64(scaled.whole) * 10 + _mm512_cvtpd_epi64(tenths);
    __mmask8 lacks_one = _mm512_cmplt_epu64_mask(digits, each_lane((int64_t)1e16));
    __m512i exponents = last_places + (DECIMAL_DIGITS - 1);
    return (struct decimal_lanes){
        .digits = _mm512_mask_mullo_epi64(digits, lacks_one, digits, each_lane(10)),
        .exponents = _mm512_mask_sub_epi64(exponents, lacks_one, exponents, each_lane(1)),
        .doubts = power.out_of_range | (is_narrow & ~is_whole) | is_near_tie(tenths, PAIR_MARGIN) |
                  is_below(_mm512_abs_pd(slack), each_double(PAIR_MARGIN)),
    };
}

/* Pads `digits` digits to `width`. Rounding up may have made them a power of ten, which has one digit more. */
ALWAYS_INLINE struct decimal_lanes pad(struct decimal_lanes decimal, int digits, int width)
{
    int64_t limit = (int64_t)number_exact_powers[digits];
    __mmask8 carried = _mm512_cmpeq_epi64_mask(decimal.digits, each_lane(limit));
    __m512i padded = _mm512_mullo_epi64(decimal.digits, each_lane((int64_t)number_exact_powers[width - digits]));
    return (struct decimal_lanes){
        .digits = _mm512_mask_mov_epi64(padded, carried, each_lane((int64_t)number_exact_powers[width - 1])),
        .exponents = _mm512_mask_add_epi64(decimal.exponents, carried, decimal.exponents, each_lane(1)),
        .doubts = decimal.doubts | is_above(decimal.digits, limit),
    };
}

/* To at most UPPER_DIGITS, for which one double is precise enough. */
ALWAYS_INLINE struct decimal_lanes round_to_few(__m512d sizes, int digits)
{
    __m512i exponents = floor_log10(sizes, 0);
    struct power_lanes power = powers_of_ten(digits - 1 - exponents);
    __m512d scaled = sizes * power.high;
    __mmask8 has_extra = is_below(each_double(number_split_powers.fine[digits]), scaled);
    scaled = _mm512_mask_mul_pd(scaled, has_extra, scaled, each_double(0.1));
    struct decimal_lanes decimal = {
        .digits = _mm512_cvtpd_epi64(scaled),
        .exponents = _mm512_mask_add_epi64(exponents, has_extra, exponents, each_lane(1)),
        .doubts = power.out_of_range | is_near_tie(scaled, SINGLE_MARGIN),
    };
    return pad(decimal, digits, UPPER_DIGITS);
}

/* A value too close to a power of ten to tell is taken to be below it. If it is not, pad() finds too many digits. */
ALWAYS_INLINE struct decimal_lanes round_to_many(__m512d sizes, int digits)
{
    __m512i exponents = floor_log10(sizes, 0);
    struct power_lanes next = powers_of_ten(exponents + 1);
    exponents = _mm512_mask_add_epi64(exponents, is_below(next.high * (1 + 0x1p-50), sizes), exponents, each_lane(1));
    struct power_lanes power = powers_of_ten(digits - 1 - exponents);
    struct scaled_lanes scaled = scale(sizes, power);
    struct decimal_lanes decimal = {
        .digits = _mm512_cvtpd_epi64(scaled.whole) + _mm512_cvtpd_epi64(scaled.rest),
        .exponents = exponents,
        .doubts = next.out_of_range | power.out_of_range | is_near_tie(scaled.rest, PAIR_MARGIN),
    };
    return pad(decimal, digits, DECIMAL_DIGITS);
}

/* 10^8 is 2^8 * 5^8, and once the first is divided out, the digits fit the 52-bit multiplier. */
ALWAYS_INLINE void store_split(struct decimal_batch *batch, size_t i, __m512i digits)
{
    const int64_t reciprocal = (int64_t)(((uint128)1 << (52 + 18)) / (LOWER_LIMIT >> 8) + 1);
    __m512i uppers = _mm512_madd52hi_epu64(each_lane(0), digits >> 8, each_lane(reciprocal)) >> 18;
    store(batch->uppers + i, uppers);
    store(batch->lowers + i, digits - _mm512_mul_epu32(uppers, each_lane(LOWER_LIMIT)));
}

enum method {
    SHORTEST,
    FEW_DIGITS,
    MANY_DIGITS
};

/* Returns a bit for each value in doubt. */
ALWAYS_INLINE uint64_t choose_digits(struct decimal_batch *batch, const double *values, size_t count, int digits,
                                     enum method method)
{
    uint64_t doubts = 0;
    for (size_t i = 0; i < count; i += LANES) {
        __m512d sizes = _mm512_abs_pd(_mm512_maskz_loadu_pd(first_lanes(count - i), values + i));
        struct decimal_lanes decimal = method == SHORTEST     ? shortest(sizes)
                                       : method == FEW_DIGITS ? round_to_few(sizes, digits)
                                                              : round_to_many(sizes, digits);
        __mmask8 nonzero = is_above((__m512i)sizes, 0);
        if (method == FEW_DIGITS)
            store(batch->uppers + i, decimal.digits);
        else
            store_split(batch, i, decimal.digits);
        store(batch->exponents + i, _mm512_maskz_mov_epi64(nonzero, decimal.exponents));
        doubts |= (uint64_t)(decimal.doubts & nonzero) << i;
    }
    return doubts;
}

void number_to_decimals_avx512(struct decimal_batch *batch, const double *values, size_t count, int digits)
{
    uint64_t doubts = digits == 0              ? choose_digits(batch, values, count, digits, SHORTEST)
                      : digits <= UPPER_DIGITS ? choose_digits(batch, values, count, digits, FEW_DIGITS)
                                               : choose_digits(batch, values, count, digits, MANY_DIGITS);
    for (; doubts; doubts = _blsr_u64(doubts)) {
        size_t i = _tzcnt_u64(doubts);
        struct decimal decimal;
        number_to_decimals(&decimal, values + i, 1, digits);
        batch->uppers[i] = (int64_t)(decimal.digits / LOWER_LIMIT);
        batch->lowers[i] = (int64_t)(decimal.digits % LOWER_LIMIT);
        batch->exponents[i] = decimal.exponent;
    }
}
