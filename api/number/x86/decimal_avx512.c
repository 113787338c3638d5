/* Each value is scaled by a power of ten until the wanted digits stand before the point, and is then rounded. If the
 * error of the scaling could change the digits, the value is in doubt and the plain twin decides. So it does for sizes
 * beyond the reach of powers_of_ten(), which scale to NaN.
 *
 * Each step runs over a whole batch: short loops let the CPU overlap many rounds. */
#include "api/number/x86/decimal_avx512.inc"

#include "api/number/decimal.h"

/* In units of the last digit: over ten times the error when a pair of doubles scales, and when one does. */
#define PAIR_MARGIN 1e-12
#define SINGLE_MARGIN 1e-5

/* What each step leaves for the next about eight values. */
struct group {
    __m512d sizes;
    __m512i exponents;   /* of the first digit */
    __m512d whole, rest; /* the scaled size is their sum; `rest` may be well beyond 1 */
    __m512d reach;       /* half the gap to the next double, scaled */
};

struct decimal_lanes {
    __m512i digits, exponents;
    __mmask8 sure;
};

ALWAYS_INLINE __m512d nearest_whole(__m512d values)
{
    return _mm512_roundscale_pd(values, _MM_FROUND_TO_NEAREST_INT | _MM_FROUND_NO_EXC);
}

/* VREDUCEPD would do, but on Zen 5 it waits for whatever its target register last held. */
ALWAYS_INLINE __m512d distance_to_whole(__m512d values)
{
    return _mm512_abs_pd(values - nearest_whole(values));
}

ALWAYS_INLINE __mmask8 is_clear_of_ties(__m512d values, double margin)
{
    return is_below(distance_to_whole(values), each_double(0.5 - margin));
}

ALWAYS_INLINE __m512i add_where(__mmask8 mask, __m512i lanes, int64_t step)
{
    return _mm512_mask_add_epi64(lanes, mask, lanes, each_lane(step));
}

/* The exponent of the largest power of ten that is at most the leading bit times 2^`shift`. */
ALWAYS_INLINE __m512i floor_log10(__m512d sizes, int shift)
{
    __m512i exponents = ((__m512i)sizes >> FRACTION_BITS) + (shift - EXPONENT_BIAS);
    return _mm512_mul_epi32(exponents, each_lane(LOG10_OF_2)) >> LOG_FRACTION_BITS;
}

ALWAYS_INLINE void scale(struct group *group, struct power_lanes power)
{
    group->whole = nearest_whole(group->sizes * power.high);
    group->rest = _mm512_fmadd_pd(group->sizes, power.low, _mm512_fmsub_pd(group->sizes, power.high, group->whole));
}

/* Returns the batch's bits for the lanes in doubt. Zero never is. */
ALWAYS_INLINE uint64_t settle(struct decimal_batch *batch, size_t i, __m512d sizes, struct decimal_lanes decimal)
{
    __mmask8 nonzero = _mm512_test_epi64_mask((__m512i)sizes, (__m512i)sizes);
    store(batch->digits + i, _mm512_maskz_mov_epi64(nonzero, decimal.digits));
    store(batch->exponents + i, _mm512_maskz_mov_epi64(nonzero, decimal.exponents));
    return (uint64_t)_kandn_mask8(decimal.sure, nonzero) << i;
}

/* Makes the gap between neighbouring doubles 0.1 to 1. */
ALWAYS_INLINE void scale_for_shortest(struct group *group)
{
    group->exponents = floor_log10(group->sizes, -FRACTION_BITS) + (DECIMAL_DIGITS - 1);
    struct power_lanes power = powers_of_ten(DECIMAL_DIGITS - 2 - group->exponents);
    scale(group, power);
    __m512d leading_bits = (__m512d)((__m512i)group->sizes & ~(int64_t)FRACTION_MASK);
    group->reach = leading_bits * 0x1p-53 * power.high;
}

/* The choice that decimal.c makes: a whole number if one is within reach, or else the closest tenth. */
ALWAYS_INLINE struct decimal_lanes choose_shortest(const struct group *group)
{
    __m512d distance = distance_to_whole(group->rest);
    __m512d tenths = _mm512_mask_mul_pd(group->rest * 10, is_below(distance, group->reach), nearest_whole(group->rest),
                                        each_double(10));
    __m512i digits = _mm512_add_epi64(_mm512_mullo_epi64(_mm512_cvtpd_epi64(group->whole), each_lane(10)),
                                      _mm512_cvtpd_epi64(tenths));
    __mmask8 lacks_one = _mm512_cmplt_epu64_mask(digits, each_word(number_exact_powers[DECIMAL_DIGITS - 1]));

    /* The gap below a power of two is narrower, so that is sure only if it is as good as whole. */
    __mmask8 is_wide = _mm512_test_epi64_mask((__m512i)group->sizes, each_lane(FRACTION_MASK));
    __mmask8 sure = _kor_mask8(is_wide, is_below(distance, each_double(PAIR_MARGIN)));
    sure &= is_below(each_double(PAIR_MARGIN), _mm512_abs_pd(distance - group->reach));
    return (struct decimal_lanes){_mm512_mask_mullo_epi64(digits, lacks_one, digits, each_lane(10)),
                                  add_where(lacks_one, group->exponents, -1),
                                  sure & is_clear_of_ties(tenths, PAIR_MARGIN)};
}

static uint64_t round_to_shortest(struct decimal_batch *batch, const double *values, size_t count)
{
    struct group groups[DECIMAL_BATCH / LANES];
    uint64_t doubts = 0;
    for (size_t i = 0; i < count; i += LANES) {
        groups[i / LANES].sizes = _mm512_abs_pd(load_doubles(values + i, count - i));
        scale_for_shortest(&groups[i / LANES]);
    }
    for (size_t i = 0; i < count; i += LANES)
        doubts |= settle(batch, i, groups[i / LANES].sizes, choose_shortest(&groups[i / LANES]));
    return doubts;
}

/* Pads `digits` digits to `width`. Rounding up may have made them a power of ten, which has one digit more. */
ALWAYS_INLINE struct decimal_lanes pad(struct decimal_lanes decimal, int digits, int width)
{
    __m512i limit = each_word(number_exact_powers[digits]);
    __mmask8 carried = _mm512_cmpeq_epi64_mask(decimal.digits, limit);
    __m512i padded = _mm512_mullo_epi64(decimal.digits, each_word(number_exact_powers[width - digits]));
    return (struct decimal_lanes){
        .digits = _mm512_mask_mov_epi64(padded, carried, each_word(number_exact_powers[width - 1])),
        .exponents = add_where(carried, decimal.exponents, 1),
        .sure = _mm512_mask_cmple_epu64_mask(decimal.sure, decimal.digits, limit),
    };
}

/* For few digits, one double is precise enough. */
static uint64_t round_to_few(struct decimal_batch *batch, const double *values, size_t count, int digits)
{
    const __m512d limit = each_double((double)number_exact_powers[digits]);
    uint64_t doubts = 0;
    for (size_t i = 0; i < count; i += LANES) {
        __m512d sizes = _mm512_abs_pd(load_doubles(values + i, count - i));
        __m512i exponents = floor_log10(sizes, 0);
        __m512d scaled = sizes * powers_of_ten(digits - 1 - exponents).high;
        __mmask8 has_extra = is_below(limit, scaled);
        scaled = _mm512_mask_mul_pd(scaled, has_extra, scaled, each_double(0.1));
        struct decimal_lanes decimal = {_mm512_cvtpd_epi64(scaled), add_where(has_extra, exponents, 1),
                                        is_clear_of_ties(scaled, SINGLE_MARGIN)};
        doubts |= settle(batch, i, sizes, pad(decimal, digits, FEW_DIGITS));
    }
    return doubts;
}

static uint64_t round_to_many(struct decimal_batch *batch, const double *values, size_t count, int digits)
{
    struct group groups[DECIMAL_BATCH / LANES];
    uint64_t doubts = 0;

    /* A size too close to a power of ten to tell counts as below it. If it is not, pad() finds too many digits. */
    for (size_t i = 0; i < count; i += LANES) {
        struct group *group = &groups[i / LANES];
        group->sizes = _mm512_abs_pd(load_doubles(values + i, count - i));
        __m512i exponents = floor_log10(group->sizes, 0);
        group->exponents =
            add_where(is_below(powers_of_ten(exponents + 1).high * (1 + 0x1p-50), group->sizes), exponents, 1);
    }
    for (size_t i = 0; i < count; i += LANES) {
        struct group group = groups[i / LANES];
        scale(&group, powers_of_ten(digits - 1 - group.exponents));
        struct decimal_lanes decimal = {
            _mm512_add_epi64(_mm512_cvtpd_epi64(group.whole), _mm512_cvtpd_epi64(group.rest)), group.exponents,
            is_clear_of_ties(group.rest, PAIR_MARGIN)};
        doubts |= settle(batch, i, group.sizes, pad(decimal, digits, DECIMAL_DIGITS));
    }
    return doubts;
}

void number_to_decimals_avx512(struct decimal_batch *batch, const double *values, size_t count, int digits)
{
    uint64_t doubts = digits == 0              ? round_to_shortest(batch, values, count)
                      : are_few_digits(digits) ? round_to_few(batch, values, count, digits)
                                               : round_to_many(batch, values, count, digits);
    for (; doubts; doubts = _blsr_u64(doubts)) {
        size_t i = _tzcnt_u64(doubts);
        struct number_decimal decimal;
        number_to_decimals(&decimal, values + i, 1, digits);
        if (are_few_digits(digits))
            decimal.digits /= number_exact_powers[DECIMAL_DIGITS - FEW_DIGITS];
        batch->digits[i] = (int64_t)decimal.digits;
        batch->exponents[i] = decimal.exponent;
    }
}
