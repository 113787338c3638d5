/* A JSON list to doubles, four elements at a time.
 *
 * The commas of a batch are found first, so no element waits for the one before. An element's text is then read
 * backwards from its comma, in words of eight characters: that puts every digit in a known place. Anything but a
 * plain number of up to 23 characters is in doubt, and the plain twin reads it or stops at it.
 *
 * Each step runs over a whole batch: short loops let the CPU overlap many rounds. */
#include "api/number/twins.h"
#include "api/number/x86/lanes_avx2.inc"
#include "core/base/common.h"

#define BATCH 128
#define SEARCH_BYTES 8192
#define MAX_WORDS 3
#define WORD_BITS 64

/* No load starts further before an element's end. */
#define LOOK_BEHIND_BYTES (MAX_WORDS * WORD_BYTES)

/* Batches start small, so a list that stops early wastes little work. */
#define BATCH_GROWTH 8

/* The byte at each place in a word holds the number of bits up to its end. */
#define BITS_THROUGH_BYTE 0x4038302820181008

/* The sign and digits of each element lie between two places, which are offsets from `text`. */
struct spans {
    const char *text;
    const int64_t *befores, *ends;
    size_t count;
};

/* What each step leaves for the next, in order. */
struct batch {
    int64_t commas[1 + BATCH + BLOCK_BYTES + LANES]; /* from the one before the first element */
    bool has_controls, has_letters;                  /* line breaks and exponents, if the list is valid */

    LANE_ARRAY int64_t trimmed_befores[BATCH];
    LANE_ARRAY int64_t trimmed_ends[BATCH];
    LANE_ARRAY int64_t exponents[BATCH];

    LANE_ARRAY int64_t length_bits[BATCH]; /* of the digits and the point */
    LANE_ARRAY int64_t signs[BATCH];       /* the sign bit; all ones, which make any double a NaN, if in doubt */

    LANE_ARRAY int64_t digits[MAX_WORDS][BATCH]; /* digit values, without the point */

    LANE_ARRAY double highs[BATCH]; /* the digits as a whole number: exactly high + low */
    LANE_ARRAY double lows[BATCH];
};

/* Looks for `wanted` elements, but not beyond the end of the list or of the text. Returns a multiple of LANES. */
static size_t find_commas(struct batch *batch, const char *text, size_t wanted)
{
    int64_t *first = batch->commas + 1;
    int64_t *next = first;
    uint64_t stops = 0;
    batch->commas[0] = -1;
    batch->has_controls = batch->has_letters = false;
    for (int64_t at = 0; next < first + wanted && at < SEARCH_BYTES && !stops; at += BLOCK_BYTES) {
        const char *block = text + at;
        __m256i front = load(block), back = load(block + BLOCK_BYTES / 2);
        __m256i controls = _mm256_cmpgt_epi8(each_byte(' '), _mm256_min_epi8(front, back));
        __m256i letters = _mm256_cmpgt_epi8(_mm256_max_epi8(front, back), each_byte('9'));
        uint64_t commas = find_in_block(block, ',');
        if (RARELY(_mm256_movemask_epi8(controls | letters))) {
            batch->has_controls |= _mm256_movemask_epi8(controls) != 0;
            batch->has_letters |= _mm256_movemask_epi8(letters) != 0;
            stops = find_in_block(block, '\0') | find_in_block(block, ']');
            commas &= _blsmsk_u64(stops);
        }
        next = list_bits(next, commas, at);
    }
    return min_size((size_t)(next - first), wanted) / LANES * LANES;
}

static void trim_indents(struct batch *batch, struct spans spans)
{
    /* Each kind of whitespace is the entry for its own low four bits, and no other character is. */
    const __m256i whitespace =
        _mm256_broadcastsi128_si256(_mm_setr_epi8(' ', 0, 0, 0, 0, 0, 0, 0, 0, '\t', '\n', 0, 0, '\r', 0, 0));
    for (size_t i = 0; i < spans.count; i++) {
        __m256i text = load(spans.text + batch->commas[i] + 1);
        __m256i blank = _mm256_cmpeq_epi8(text, _mm256_shuffle_epi8(whitespace, text));
        batch->trimmed_befores[i] = batch->commas[i] + _tzcnt_u32(~(uint32_t)_mm256_movemask_epi8(blank));
    }
}

/* The two words at each of four places. */
ALWAYS_INLINE void load_words(const char *text, const int64_t places[LANES], __m256i *first, __m256i *second)
{
    __m256i even = load_halves(text + places[0], text + places[2]);
    __m256i odd = load_halves(text + places[1], text + places[3]);
    *first = _mm256_unpacklo_epi64(even, odd);
    *second = _mm256_unpackhi_epi64(even, odd);
}

ALWAYS_INLINE __m256i load_word_lanes(const char *text, const int64_t places[LANES])
{
    __m256i first, second;
    load_words(text, places, &first, &second);
    return first;
}

/* a - b, but not below 0. For lanes below 2^16. */
ALWAYS_INLINE __m256i excess(__m256i a, __m256i b)
{
    return _mm256_subs_epu16(a, b);
}

ALWAYS_INLINE __m256i mask_from_bit(__m256i bit)
{
    return _mm256_sllv_epi64(each_lane(-1), bit);
}

ALWAYS_INLINE __m256i starts_with(__m256i words, char character)
{
    return (words & 0xFF) == character;
}

/* Not 0 in each byte that is not a digit's value. */
ALWAYS_INLINE __m256i above_nine(__m256i digits)
{
    return _mm256_subs_epu8(digits, each_byte(9));
}

/* Joins eight digit values into pairs, then fours, then one number. */
ALWAYS_INLINE __m256i join_digits(__m256i digits)
{
    __m256i pairs = _mm256_maddubs_epi16(digits, _mm256_set1_epi16(1 << 8 | 10));
    __m256i fours = _mm256_madd_epi16(pairs, _mm256_set1_epi32(1 << 16 | 100));
    return _mm256_mul_epu32(fours, each_lane(10000)) + _mm256_srli_epi64(fours, 32);
}

/* Takes a well-formed exponent off the last word of each element. Any other stays, to fail as a digit. */
static void trim_exponents(struct batch *batch, struct spans spans)
{
    for (size_t i = 0; i < spans.count; i += LANES) {
        __m256i ends = load(spans.ends + i);
        __m256i length_bits = (ends - load(spans.befores + i) - 1) << 3;
        __m256i word = load_word_lanes(spans.text - WORD_BYTES, spans.ends + i);
        word &= mask_from_bit(excess(each_lane(WORD_BITS), length_bits));

        __m256i letters = _mm256_cmpeq_epi8(word | each_byte('e' ^ 'E'), each_byte('e'));
        __m256i sign_bit = sum_bytes(letters & BITS_THROUGH_BYTE);
        __m256i from_sign = _mm256_srlv_epi64(word, sign_bit);
        __m256i negative = starts_with(from_sign, '-');
        __m256i digit_bit = sign_bit + ((negative | starts_with(from_sign, '+')) & 8);
        __m256i digits = (word ^ each_byte('0')) & mask_from_bit(digit_bit);

        __m256i found = (sign_bit > 0) & (digit_bit < WORD_BITS) & (above_nine(digits) == 0);
        store(batch->exponents + i, ((join_digits(digits) ^ negative) - negative) & found);
        store(batch->trimmed_ends + i, ends - (_mm256_srli_epi64(WORD_BITS + 8 - sign_bit, 3) & found));
    }
}

/* Passes one space and the sign, and checks that a digit follows but no needless zero. Returns the number of words
 * that the longest element needs. */
static int read_signs(struct batch *batch, struct spans spans)
{
    __m256i lengths_seen = each_lane(0);
    for (size_t i = 0; i < spans.count; i += LANES) {
        __m256i word = load_word_lanes(spans.text + 1, spans.befores + i);
        __m256i spaced = starts_with(word, ' ');
        word = _mm256_srlv_epi64(word, spaced & 8);
        __m256i negative = starts_with(word, '-');
        word = _mm256_srlv_epi64(word, negative & 8);
        __m256i length = load(spans.ends + i) - load(spans.befores + i) - 1 + spaced + negative;

        __m256i are_digits = _mm256_cmpeq_epi8(above_nine(word ^ each_byte('0')), each_byte(0));
        __m256i needless_zero = starts_with(word, '0') & _mm256_srli_epi64(are_digits, 8);
        __m256i doubts =
            ((_mm256_andnot_si256(needless_zero, are_digits) & 1) == 0) | (length >= MAX_WORDS * WORD_BYTES);
        store(batch->signs + i, negative << 63 | doubts);
        store(batch->length_bits + i, length << 3);
        lengths_seen |= length - 1;
    }
    return _mm256_testz_si256(lengths_seen, each_lane(-WORD_BYTES))       ? 1
           : _mm256_testz_si256(lengths_seen, each_lane(-2 * WORD_BYTES)) ? 2
                                                                          : MAX_WORDS;
}

/* The last `words` words of each element as digit values, with 0 for whatever comes before its first digit. */
ALWAYS_INLINE void load_digits(const struct batch *batch, struct spans spans, size_t i, __m256i digits[MAX_WORDS],
                               int words)
{
    if (words != 2)
        digits[0] = load_word_lanes(spans.text - words * WORD_BYTES, spans.ends + i);
    if (words >= 2)
        load_words(spans.text - 2 * WORD_BYTES, spans.ends + i, &digits[words - 2], &digits[words - 1]);
#pragma GCC unroll 3
    for (int w = 0; w < words; w++) {
        __m256i first_bit = excess(each_lane((words - w) * WORD_BITS), load(batch->length_bits + i));
        digits[w] = (digits[w] ^ each_byte('0')) & mask_from_bit(first_bit);
    }
}

/* Moves the digits before the point up over it. Returns the bit at which the fraction starts, or 0 with no point.
 * Several points give a meaningless place, but as only one byte goes, one of them stays to fail as a digit. */
ALWAYS_INLINE __m256i remove_point(__m256i digits[MAX_WORDS], int words)
{
    __m256i places = each_lane(0);
#pragma GCC unroll 3
    for (int w = 0; w < words; w++)
        places |= _mm256_cmpeq_epi8(digits[w], each_byte('.' ^ '0')) &
                  (int64_t)(BITS_THROUGH_BYTE + EACH_BYTE(w * WORD_BITS));
    __m256i fraction_bit = sum_bytes(places);
#pragma GCC unroll 3
    for (int w = words - 1; w >= 0; w--) {
        __m256i moved = digits[w] << 8 | (w ? _mm256_srli_epi64(digits[w - 1], WORD_BITS - 8) : each_lane(0));
        digits[w] = _mm256_blendv_epi8(moved, digits[w], mask_from_bit(excess(fraction_bit, each_lane(w * WORD_BITS))));
    }
    return fraction_bit;
}

ALWAYS_INLINE void read_digits(struct batch *batch, struct spans spans, int words)
{
    for (size_t i = 0; i < spans.count; i += LANES) {
        __m256i digits[MAX_WORDS];
        load_digits(batch, spans, i, digits, words);
        __m256i fraction_bit = remove_point(digits, words);
        __m256i largest = digits[0];
#pragma GCC unroll 3
        for (int w = 0; w < words; w++) {
            store(batch->digits[w] + i, digits[w]);
            largest = _mm256_max_epu8(largest, digits[w]);
        }
        __m256i doubts = (above_nine(largest) != 0) | (fraction_bit == words * WORD_BITS);
        store(batch->signs + i, load(batch->signs + i) | doubts);

        __m256i exponents = (_mm256_srli_epi64(fraction_bit, 3) - words * WORD_BYTES) & (fraction_bit > 0);
        if (batch->has_letters)
            exponents += load(batch->exponents + i);
        store(batch->exponents + i, clamp_exponents(exponents));
    }
}

/* At most 15 digits come before the last word, so only the last sum can round; `low` is what it loses. */
ALWAYS_INLINE void join_words(struct batch *batch, size_t count, int words)
{
    const __m256d word_size = each_double(1e8);
    for (size_t i = 0; i < count; i += LANES) {
        __m256d high = to_doubles(join_digits(load(batch->digits[0] + i))), low = each_double(0);
#pragma GCC unroll 3
        for (int w = 1; w < words; w++) {
            __m256d before = high, word = to_doubles(join_digits(load(batch->digits[w] + i)));
            high = _mm256_fmadd_pd(before, word_size, word);
            low = _mm256_fmsub_pd(before, word_size, high) + word;
        }
        _mm256_store_pd(batch->highs + i, high);
        _mm256_store_pd(batch->lows + i, low);
    }
}

ALWAYS_INLINE void read_words(struct batch *batch, struct spans spans, int words)
{
    read_digits(batch, spans, words);
    join_words(batch, spans.count, words);
}

/* Has the plain twin read the elements in the lanes of `doubts`. Returns the first that it refuses, or LANES. */
static size_t resolve(const struct batch *batch, const char *text, size_t i, unsigned doubts, double *values)
{
    for (; doubts; doubts = _blsr_u32(doubts)) {
        size_t lane = _tzcnt_u32(doubts);
        const char *element = text + batch->commas[i + lane] + 1;
        if (number_parse_list_plain(&element, values + i + lane, 1) == 0)
            return lane;
    }
    return LANES;
}

/* Multiplies the digits by their power of ten, with a relative error below 2^-103 before the one rounding. If a
 * larger error either way would round to the same double, that is the right one. Returns how many were valid. */
static size_t scale_digits(const struct batch *batch, struct spans spans, double *values)
{
    for (size_t i = 0; i < spans.count; i += LANES) {
        struct pair_lanes power = load_powers(batch->exponents + i);
        __m256d high = _mm256_load_pd(batch->highs + i), signs = (__m256d)load(batch->signs + i);
        __m256d small_terms = _mm256_fmadd_pd(high, power.low, _mm256_load_pd(batch->lows + i) * power.high);
        __m256d margin = high * 0x1p-100 * power.high;
        __m256d above = _mm256_or_pd(_mm256_fmadd_pd(high, power.high, small_terms + margin), signs);
        __m256d below = _mm256_or_pd(_mm256_fmadd_pd(high, power.high, small_terms - margin), signs);
        _mm256_storeu_pd(values + i, above);

        unsigned doubts = (unsigned)_mm256_movemask_pd((__m256d)(above != below));
        size_t valid = RARELY(doubts) ? resolve(batch, spans.text, i, doubts, values) : LANES;
        if (valid < LANES)
            return i + valid;
    }
    return spans.count;
}

static size_t convert(struct batch *batch, const char *text, size_t count, double *values)
{
    struct spans spans = {text, batch->commas, batch->commas + 1, count};
    if (batch->has_controls) {
        trim_indents(batch, spans);
        spans.befores = batch->trimmed_befores;
    }
    if (batch->has_letters) {
        trim_exponents(batch, spans);
        spans.ends = batch->trimmed_ends;
    }
    int words = read_signs(batch, spans);
    if (words == 1)
        read_words(batch, spans, 1);
    else if (words == 2)
        read_words(batch, spans, 2);
    else
        read_words(batch, spans, MAX_WORDS);
    return scale_digits(batch, spans, values);
}

size_t number_parse_list_avx2(const char **cursor, double *values, size_t capacity)
{
    const char *start = *cursor;
    struct batch batch;
    size_t count = 0;
    for (;;) {
        size_t wanted = min_size(capacity - count, min_size(BATCH_GROWTH * count, BATCH));
        size_t tried = *cursor - start >= LOOK_BEHIND_BYTES ? find_commas(&batch, *cursor, wanted) : 0;
        size_t valid;
        if (tried > 0) {
            valid = convert(&batch, *cursor, tried, values + count);
            *cursor += batch.commas[valid] + 1;
        } else {
            tried = LANES;
            valid = number_parse_list_plain(cursor, values + count, min_size(capacity - count, tried));
        }
        count += valid;
        if (valid < tried)
            return count;
    }
}
