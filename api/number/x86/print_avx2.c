/* Doubles to text, four at a time.
 *
 * Each value is scaled by a power of ten, held as a pair of doubles, until nine digits stand before the point. The
 * fraction gives the other eight, with an error below 10^-7 of the last. A number whose digits could depend on that
 * error is in doubt, and number_to_decimals() decides it. So are zero, extreme sizes, and powers of two and ten.
 *
 * Each step runs over a whole batch: short loops let the CPU overlap many rounds. */
#include "api/number/notation.h"
#include "api/number/twins.h"
#include "api/number/x86/lanes_avx2.inc"
#include "core/base/common.h"

#define BATCH 64 /* one bit of a mask each */
#define UPPER_DIGITS 9
#define LOWER_DIGITS 8
#define UPPER_LIMIT 1e9
#define LOWER_LIMIT 1e8

/* In units of the last digit: over ten times the error. */
#define MARGIN 1e-6

/* What each step leaves for the next, in order. */
struct batch {
    LANE_ARRAY int64_t scales[BATCH]; /* value * 10^scale has eight or nine digits before the point */

    LANE_ARRAY int64_t exponents[BATCH]; /* of the first digit */
    LANE_ARRAY double boosts[BATCH];     /* 10 if it had eight digits, or else 1 */
    LANE_ARRAY double uppers[BATCH];     /* the first nine digits */
    LANE_ARRAY double rests[BATCH];      /* the fraction after them, which may stray a little outside 0 to 1 */
    LANE_ARRAY double reaches[BATCH];    /* half the gap to the next double, in units of the last digit unboosted */

    LANE_ARRAY double lowers[BATCH]; /* the other eight digits */

    __m128i fronts[BATCH]; /* the digit values for each half of a layout */
    LANE_ARRAY int64_t backs[BATCH + LANES];
    LANE_ARRAY int64_t trailing_zeros[BATCH];

    LANE_ARRAY int64_t layout_offsets[BATCH]; /* in bytes, into number_layouts */
};

ALWAYS_INLINE __m256d absolute(__m256d values)
{
    return _mm256_andnot_pd(each_double(-0.0), values);
}

ALWAYS_INLINE __m256d nearest_whole(__m256d values)
{
    return _mm256_round_pd(values, _MM_FROUND_TO_NEAREST_INT | _MM_FROUND_NO_EXC);
}

ALWAYS_INLINE __m256d choose(__m256i mask, __m256d if_set, __m256d if_clear)
{
    return _mm256_blendv_pd(if_clear, if_set, (__m256d)mask);
}

/* The scale that makes the gap between neighbouring doubles 1 to 10 units of the eighth decimal place. */
static void choose_scales(struct batch *batch, const double *values, size_t count)
{
    for (size_t i = 0; i < count; i += LANES) {
        __m256i fields = _mm256_srli_epi64(load(values + i) << 1, FRACTION_BITS + 1);
        __m256i logs = _mm256_mul_epi32(fields - (EXPONENT_BIAS + FRACTION_BITS), each_lane(LOG10_OF_2));
        __m256i last_places = _mm256_srai_epi32(logs, LOG_FRACTION_BITS);
        store(batch->scales + i, clamp_exponents(-LOWER_DIGITS - last_places));
    }
}

/* Gives nine digits to a scaled value that has eight: returns 10 or 1, and notes the exponent. A value too close to
 * tell is taken to have eight, so it overflows UPPER_LIMIT and is in doubt. */
ALWAYS_INLINE __m256d choose_boost(struct batch *batch, size_t i, __m256d scaled)
{
    __m256i lacks_one = scaled < UPPER_LIMIT / 10 + MARGIN;
    store(batch->exponents + i, UPPER_DIGITS - 1 - load(batch->scales + i) + lacks_one);
    return choose(lacks_one, each_double(10), each_double(1));
}

static void scale_values(struct batch *batch, const double *values, size_t count)
{
    for (size_t i = 0; i < count; i += LANES) {
        __m256d size = absolute(_mm256_loadu_pd(values + i));
        struct pair_lanes power = load_powers(batch->scales + i);
        __m256d scaled = size * power.high;
        __m256d error = _mm256_fmadd_pd(size, power.low, _mm256_fmsub_pd(size, power.high, scaled));
        __m256d boost = choose_boost(batch, i, scaled);
        __m256d upper = _mm256_floor_pd(scaled * boost);
        _mm256_store_pd(batch->uppers + i, upper);
        _mm256_store_pd(batch->rests + i, _mm256_fmadd_pd(error, boost, _mm256_fmsub_pd(scaled, boost, upper)));
        _mm256_store_pd(batch->boosts + i, boost);

        /* The gap below a power of two is narrower, so its reach is made NaN. */
        __m256d leading_bit = (__m256d)((__m256i)size & ~(int64_t)FRACTION_MASK);
        __m256d reach = leading_bit * power.high * (0x1p-53 * LOWER_LIMIT);
        _mm256_store_pd(batch->reaches + i, _mm256_or_pd(reach, (__m256d)(leading_bit == size)));
    }
}

/* Stores rounded lower digits, which may carry or borrow. Returns the batch's bits for the lanes in doubt. */
ALWAYS_INLINE uint64_t settle(struct batch *batch, size_t i, __m256d lower, __m256i sure)
{
    __m256d carry = _mm256_floor_pd(lower * (1 / LOWER_LIMIT));
    __m256d upper = _mm256_load_pd(batch->uppers + i) + carry;
    _mm256_store_pd(batch->uppers + i, upper);
    _mm256_store_pd(batch->lowers + i, _mm256_fnmadd_pd(carry, each_double(LOWER_LIMIT), lower));
    return (uint64_t)(_mm256_movemask_pd((__m256d)(sure & (upper < UPPER_LIMIT))) ^ ALL_LANES) << i;
}

/* The choice that decimal.c makes: a multiple of 10 if one is within reach, or else the closest whole number. */
static uint64_t round_to_shortest(struct batch *batch, size_t count)
{
    uint64_t doubts = 0;
    for (size_t i = 0; i < count; i += LANES) {
        __m256d boost = _mm256_load_pd(batch->boosts + i);
        __m256d exact = _mm256_load_pd(batch->rests + i) *
                        choose(boost == 1, each_double(LOWER_LIMIT), each_double(LOWER_LIMIT / 10));
        __m256d closest = nearest_whole(exact);
        __m256d tens = nearest_whole(exact * 0.1) * 10;
        __m256d beyond_reach = absolute(exact - tens) - _mm256_load_pd(batch->reaches + i);
        __m256i sure = (absolute(beyond_reach) > MARGIN) & (absolute(exact - closest) < 0.5 - MARGIN);
        doubts |= settle(batch, i, choose((__m256i)beyond_reach, tens, closest) * boost, sure);
    }
    return doubts;
}

/* For `digits` from UPPER_DIGITS up. */
static uint64_t round_to_many(struct batch *batch, size_t count, int digits)
{
    double step = (double)number_exact_powers[DECIMAL_DIGITS - digits];
    uint64_t doubts = 0;
    for (size_t i = 0; i < count; i += LANES) {
        __m256d exact = _mm256_load_pd(batch->rests + i) * (LOWER_LIMIT / step);
        __m256d closest = nearest_whole(exact);
        doubts |= settle(batch, i, closest * step, absolute(exact - closest) < 0.5 - MARGIN);
    }
    return doubts;
}

/* For `digits` below UPPER_DIGITS, one double is precise enough. */
static uint64_t round_to_few(struct batch *batch, const double *values, size_t count, int digits)
{
    double step = (double)number_exact_powers[UPPER_DIGITS - digits];
    uint64_t doubts = 0;
    for (size_t i = 0; i < count; i += LANES) {
        __m256d scaled = absolute(_mm256_loadu_pd(values + i)) * load_powers(batch->scales + i).high;
        __m256d exact = scaled * (1 / step) * choose_boost(batch, i, scaled);
        __m256d closest = nearest_whole(exact);
        __m256d upper = closest * step;
        _mm256_store_pd(batch->uppers + i, upper);
        _mm256_store_pd(batch->lowers + i, each_double(0));
        __m256i sure = (absolute(exact - closest) < 0.5 - MARGIN) & (upper < UPPER_LIMIT);
        doubts |= (uint64_t)(_mm256_movemask_pd((__m256d)sure) ^ ALL_LANES) << i;
    }
    return doubts;
}

static void choose_digits(struct batch *batch, const double *values, size_t count, int digits)
{
    uint64_t doubts;
    choose_scales(batch, values, count);
    if (digits > 0 && digits < UPPER_DIGITS) {
        doubts = round_to_few(batch, values, count, digits);
    } else {
        scale_values(batch, values, count);
        doubts = digits ? round_to_many(batch, count, digits) : round_to_shortest(batch, count);
    }
    for (; doubts; doubts = _blsr_u64(doubts)) {
        size_t i = _tzcnt_u64(doubts);
        struct number_decimal decimal;
        number_to_decimals(&decimal, values + i, 1, digits);
        batch->uppers[i] = (uint32_t)(decimal.digits / (uint64_t)LOWER_LIMIT);
        batch->lowers[i] = (uint32_t)(decimal.digits % (uint64_t)LOWER_LIMIT);
        batch->exponents[i] = decimal.exponent;
    }
}

/* Splits numbers below 10^8 into fours, then pairs, then digit values, the last digit in the lowest byte. Each step
 * divides by multiplying, and moves the quotient up by adding it times (its new place - the divisor). */
ALWAYS_INLINE __m256i split_digits(__m256i numbers)
{
    __m256i myriads = _mm256_srli_epi64(_mm256_mul_epu32(numbers, each_lane((1LL << 40) / 10000 + 1)), 40);
    __m256i fours = numbers + _mm256_mul_epu32(myriads, each_lane((1LL << 32) - 10000));
    __m256i hundreds = _mm256_srli_epi16(_mm256_mulhi_epu16(fours, _mm256_set1_epi32((1 << 19) / 100 + 1)), 3);
    __m256i pairs = _mm256_add_epi32(fours, _mm256_mullo_epi32(hundreds, _mm256_set1_epi32((1 << 16) - 100)));
    __m256i tens = _mm256_mulhi_epu16(pairs, _mm256_set1_epi16((1 << 16) / 10 + 1));
    return _mm256_add_epi16(pairs, _mm256_maddubs_epi16(_mm256_set1_epi16((1 << 8) - 10), tens));
}

/* Subtracting 1 borrows through the trailing zeros, and sets their high bits, which no digit has. */
ALWAYS_INLINE __m256i count_trailing_zeros(__m256i middle, __m256i last)
{
    __m256i last_is_zero = last == 0;
    __m256i word = last | (middle & last_is_zero);
    return _mm256_srli_epi64(sum_bytes((word - 1) & each_byte(0x10)), 4) + (last_is_zero & WORD_BYTES);
}

ALWAYS_INLINE void spell_digits(struct batch *batch, size_t count, bool has_lowers)
{
    for (size_t i = 0; i < count; i += LANES) {
        __m256d upper = _mm256_load_pd(batch->uppers + i);
        __m256d first = _mm256_floor_pd(upper * (1 / LOWER_LIMIT));
        __m256i middle = split_digits(to_integers(_mm256_fnmadd_pd(first, each_double(LOWER_LIMIT), upper)));
        __m256i last = has_lowers ? split_digits(to_integers(_mm256_load_pd(batch->lowers + i))) : each_lane(0);
        __m256i last_and_first = (last & ~0xFF) | to_integers(first);
        __m128i *fronts = batch->fronts + i;
        _mm256_storeu2_m128i(fronts + 2, fronts, _mm256_unpacklo_epi64(last_and_first, middle));
        _mm256_storeu2_m128i(fronts + 3, fronts + 1, _mm256_unpackhi_epi64(last_and_first, middle));
        store(batch->backs + i, last);
        store(batch->trailing_zeros + i, count_trailing_zeros(middle, last));
    }
}

/* Returns whether any number needs its exponent written. */
static bool choose_layouts(struct batch *batch, const double *values, size_t count)
{
    __m256i any_written = each_lane(0);
    for (size_t i = 0; i < count; i += LANES) {
        __m256i exponents = load(batch->exponents + i);
        __m256i written = (exponents < PLAIN_EXPONENT_MIN) | (exponents > PLAIN_EXPONENT_MAX);
        __m256i shown = _mm256_andnot_si256(written, exponents);
        __m256i index = 2 * (shown - PLAIN_EXPONENT_MIN) - (_mm256_loadu_pd(values + i) < 0);
        store(batch->layout_offsets + i, index * (int64_t)sizeof(struct layout));
        any_written |= written;
    }
    return _mm256_movemask_epi8(any_written);
}

ALWAYS_INLINE char *lay_out(char *out, const struct batch *batch, size_t count, bool has_exponents)
{
#pragma GCC unroll 4
    for (size_t i = 0; i < count; i++) {
        const struct layout *layout = (const void *)((const char *)number_layouts + batch->layout_offsets[i]);
        __m256i digits = load_halves(batch->fronts + i, batch->backs + i);
        size_t bytes = layout->bytes[batch->trailing_zeros[i]];
        store(out, _mm256_shuffle_epi8(digits, load(layout->digit_at)) | load(layout->background));
        out += bytes;
        if (has_exponents)
            out = write_suffix(out, batch->exponents[i]);
        else
            *out++ = ',';
    }
    return out;
}

char *number_print_list_avx2(char *out, const double *values, size_t count, int digits)
{
    struct batch batch;
    while (count >= LANES) {
        size_t taken = min_size(count / LANES * LANES, BATCH);
        choose_digits(&batch, values, taken, digits);
        if (digits > 0 && digits <= UPPER_DIGITS)
            spell_digits(&batch, taken, false);
        else
            spell_digits(&batch, taken, true);
        bool has_exponents = choose_layouts(&batch, values, taken);
        out = has_exponents ? lay_out(out, &batch, taken, true) : lay_out(out, &batch, taken, false);
        values += taken;
        count -= taken;
    }
    return number_print_list_plain(out, values, count, digits);
}
