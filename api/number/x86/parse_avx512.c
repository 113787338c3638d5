/* A JSON list to doubles, eight elements at a time.
 *
 * A survey finds a batch of elements first. Each is then read backwards from its comma, in words of eight characters:
 * that puts every digit in a known place. Anything but a number of up to 24 characters and a modest exponent is in
 * doubt, and the plain twin reads it or stops at it.
 *
 * Each step runs over a whole batch: short loops let the CPU overlap many rounds. */
#include "api/number/twins.h"
#include "api/number/x86/survey_avx512.inc"
#include "core/base/common.h"

#define MAX_WORDS 3
#define GROUPS (SURVEY_ELEMENTS / LANES)

/* A point weighs this much plus its distance from the end, which is less. So two weigh more than any one. */
#define POINT_WEIGHT 32
#define DOUBTFUL_WEIGHT (2 * POINT_WEIGHT + 1)

/* Of the characters that a survey lets through, only "e" and "E" have this bit. */
#define LETTER_BIT 0x40

_Static_assert(SURVEY_ELEMENTS % LANES == 0 && SURVEY_ELEMENTS <= UINT8_MAX, "first_lanes() can count what is left");

/* What each step leaves for the next about eight elements. A word is a lane: word 0 holds the last characters. */
struct group {
    __m512i words[MAX_WORDS]; /* characters, then digit values, then numbers below 10^8 */
    __m512i exponents;
    __m512i marks; /* weights of the points, and of whatever else is doubtful */
    __m512i signs; /* not 0 if negative */
};

struct batch {
    struct survey survey;
    uint16_t trimmed_ends[SURVEY_ELEMENTS]; /* before the exponents */
    struct group groups[GROUPS];
    __mmask8 doubts[GROUPS];
};

ALWAYS_INLINE __m512i load_places(const uint16_t places[LANES])
{
    return _mm512_cvtepu16_epi64(_mm_loadu_si128((const void *)places));
}

/* The last two words before every other one of eight ends. Plain loads are quicker than a gather on most CPUs. */
ALWAYS_INLINE __m512i load_word_pairs(const char *text, const uint16_t *ends)
{
    __m512i pairs = _mm512_castsi128_si512(_mm_loadu_si128((const __m128i *)(text + ends[0]) - 1));
    pairs = _mm512_inserti32x4(pairs, _mm_loadu_si128((const __m128i *)(text + ends[2]) - 1), 1);
    pairs = _mm512_inserti32x4(pairs, _mm_loadu_si128((const __m128i *)(text + ends[4]) - 1), 2);
    return _mm512_inserti32x4(pairs, _mm_loadu_si128((const __m128i *)(text + ends[6]) - 1), 3);
}

/* The last four words before each of two ends. */
ALWAYS_INLINE __m512i load_word_fours(const char *text, size_t first_end, size_t second_end)
{
    return _mm512_inserti64x4(_mm512_castsi256_si512(_mm256_loadu_si256((const __m256i *)(text + first_end) - 1)),
                              _mm256_loadu_si256((const __m256i *)(text + second_end) - 1), 1);
}

/* The last `count` words before each end, the very last first. */
ALWAYS_INLINE void load_words(const char *text, const uint16_t ends[LANES], __m512i words[MAX_WORDS], int count)
{
    if (count < MAX_WORDS) {
        __m512i even = load_word_pairs(text, ends), odd = load_word_pairs(text, ends + 1);
        words[0] = _mm512_unpackhi_epi64(even, odd);
        words[1] = _mm512_unpacklo_epi64(even, odd);
        return;
    }
    __m512i a = load_word_fours(text, ends[0], ends[2]), b = load_word_fours(text, ends[4], ends[6]);
    __m512i c = load_word_fours(text, ends[1], ends[3]), d = load_word_fours(text, ends[5], ends[7]);
    __m512i even = _mm512_shuffle_i64x2(a, b, _MM_SHUFFLE(3, 1, 3, 1));
    __m512i odd = _mm512_shuffle_i64x2(c, d, _MM_SHUFFLE(3, 1, 3, 1));
    words[0] = _mm512_unpackhi_epi64(even, odd);
    words[1] = _mm512_unpacklo_epi64(even, odd);
    words[2] = _mm512_unpackhi_epi64(_mm512_shuffle_i64x2(a, b, _MM_SHUFFLE(2, 0, 2, 0)),
                                     _mm512_shuffle_i64x2(c, d, _MM_SHUFFLE(2, 0, 2, 0)));
}

/* How far each byte of a word is from the end: 1 for the last byte of word 0. */
ALWAYS_INLINE __m512i distances(int word)
{
    return each_word(0x0102030405060708 + EACH_BYTE(word * WORD_BYTES));
}

/* Fills each lane with its lowest byte. */
ALWAYS_INLINE __m512i spread(__m512i lanes)
{
    return _mm512_shuffle_epi8(lanes, byte_places() & (int64_t)EACH_BYTE(WORD_BYTES));
}

ALWAYS_INLINE __mmask8 lanes_with(__mmask64 bytes)
{
    return is_above(_mm512_movm_epi8(bytes), 0);
}

/* Joins eight digit values into pairs, then fours, then one number. */
ALWAYS_INLINE __m512i join_digits(__m512i digits)
{
    __m512i pairs = _mm512_maddubs_epi16(digits, _mm512_set1_epi16(1 << 8 | 10));
    __m512i fours = _mm512_madd_epi16(pairs, _mm512_set1_epi32(1 << 16 | 100));
    return _mm512_mul_epu32(fours, each_lane(10000)) + _mm512_srli_epi64(fours, 32);
}

/* Takes the exponent off each element whose last word has it, with no point after it. Any other stays, to be doubted.
 */
static void trim_exponents(struct batch *batch, size_t count)
{
    const uint16_t *commas = batch->survey.commas;
    for (size_t i = 0; i < count; i += LANES) {
        __m512i words[MAX_WORDS];
        load_words(batch->survey.text, commas + i + 1, words, 1);
        __m512i word = words[0];
        __mmask64 letters = _mm512_test_epi8_mask(word, each_byte(LETTER_BIT));
        __m512i stops = _mm512_movm_epi8(letters | find_byte(word, '.') | find_byte(word, ','));
        __m512i bits = _mm512_lzcnt_epi64(stops); /* after the last stop, which must be a letter */
        __mmask8 found =
            _mm512_cmpeq_epi64_mask(bits, _mm512_lzcnt_epi64(_mm512_movm_epi8(letters))) & is_above(stops, 0);
        word = _mm512_maskz_andnot_epi64(found, _mm512_srlv_epi64(each_lane(-1), bits), word);

        __m512i sizes = join_digits(_mm512_subs_epu8(word, each_byte('0')));
        batch->groups[i / LANES].exponents =
            _mm512_mask_sub_epi64(sizes, lanes_with(find_byte(word, '-')), each_lane(0), sizes);
        __m512i ends = load_places(commas + i + 1);
        ends = _mm512_mask_sub_epi64(ends, found, ends, (bits >> 3) + 1);
        _mm_storeu_si128((void *)(batch->trimmed_ends + i), _mm512_cvtepi64_epi16(ends));
    }
}

/* The number of words that the longest element needs, with its whitespace. */
static int count_words(const uint16_t *befores, const uint16_t *ends, size_t count)
{
    const size_t step = sizeof(__m512i) / sizeof *ends;
    __m512i longest = each_lane(0);
    for (size_t i = 0; i < count; i += step)
        longest = _mm512_mask_max_epu16(longest, _bzhi_u32(UINT32_MAX, (unsigned)(count - i)), longest,
                                        _mm512_sub_epi16(load(ends + i), load(befores + i)));
    return 1 + (_mm512_cmpgt_epu16_mask(longest, _mm512_set1_epi16(WORD_BYTES + 1)) != 0) +
           (_mm512_cmpgt_epu16_mask(longest, _mm512_set1_epi16(2 * WORD_BYTES + 1)) != 0);
}

/* Loads the characters of each element, with 0 for whatever comes before them. */
ALWAYS_INLINE void load_group(struct group *group, const char *text, const uint16_t *befores, const uint16_t *ends,
                              int count)
{
    __m512i words[MAX_WORDS];
    load_words(text, ends, words, count);
    __m512i length_bits = (load_places(ends) - load_places(befores) - 1) << 3;
#pragma GCC unroll 3
    for (int w = 0; w < count; w++)
        group->words[w] =
            words[w] & _mm512_sllv_epi64(each_lane(-1), excess(each_lane((w + 1) * WORD_BITS), length_bits));

    /* The number fits if the earliest character is whitespace, or else a minus that starts the element. */
    if (count == MAX_WORDS) {
        __m512i earliest = group->words[MAX_WORDS - 1] & 0xFF;
        __m512i highest =
            _mm512_mask_mov_epi64(each_lane('-'), is_above(length_bits, MAX_WORDS * WORD_BITS), each_lane(' '));
        group->marks = _mm512_maskz_mov_epi64(_mm512_cmpgt_epu64_mask(earliest, highest), each_lane(DOUBTFUL_WEIGHT));
    }
}

ALWAYS_INLINE void find_marks(struct group *group, int count, bool has_exponents)
{
    __m512i marks = count == MAX_WORDS ? group->marks : each_lane(0), any_bits = each_lane(0);
    __mmask64 minuses = 0;
#pragma GCC unroll 3
    for (int w = 0; w < count; w++) {
        __m512i word = group->words[w];
        marks = _mm512_mask_add_epi8(marks, find_byte(word, '.'), marks, distances(w) + each_byte(POINT_WEIGHT));
        minuses |= find_byte(word, '-');
        any_bits |= word;
    }
    if (has_exponents) /* a letter that is left weighs twice its bit, which is doubtful */
        marks |= (any_bits & each_byte(LETTER_BIT)) << 1;
    group->marks = _mm512_sad_epu8(marks, each_lane(0));
    group->signs = _mm512_movm_epi8(minuses);
}

/* Moves the digits before the point up over it, and joins them. Whitespace and signs come before '0' in ASCII, so they
 * count as zeros. With no point, its distance wraps around to beyond every digit. */
ALWAYS_INLINE void read_digits(struct group *group, int count)
{
    __m512i point_distances = spread(group->marks - POINT_WEIGHT), earlier = each_lane(0);
#pragma GCC unroll 3
    for (int w = count - 1; w >= 0; w--) {
        __m512i digits = _mm512_subs_epu8(group->words[w], each_byte('0'));
        __mmask64 moving = _mm512_cmpge_epu8_mask(distances(w), point_distances);
        group->words[w] = join_digits(_mm512_mask_mov_epi8(digits, moving, _mm512_shldi_epi64(digits, earlier, 8)));
        earlier = digits;
    }
}

ALWAYS_INLINE __m512i count_decimals(const struct group *group)
{
    return excess(group->marks, each_lane(POINT_WEIGHT + 1));
}

/* For up to 16 characters and no exponent. With a point, the digits and the power are exact, and the division rounds.
 * With none, only joining the digits can round. */
ALWAYS_INLINE __m512d divide(const struct group *group, int count)
{
    __m512i digits = group->words[0];
    if (count > 1)
        digits += _mm512_mul_epu32(group->words[1], each_lane(100000000));
    return _mm512_cvtepi64_pd(digits) / look_up(number_split_powers.fine, count_decimals(group));
}

/* Multiplies the digits by their power of ten, with a relative error below 2^-101 before the one rounding. If a
 * larger error either way would round to the same double, that is the right one. */
ALWAYS_INLINE __m512d multiply(const struct group *group, bool has_exponents, __mmask8 *doubts)
{
    __m512d upper = _mm512_cvtepi64_pd(_mm512_madd52lo_epu64(group->words[1], group->words[2], each_lane(100000000)));
    __m512d lower = _mm512_cvtepi64_pd(group->words[0]);
    __m512d high = _mm512_fmadd_pd(upper, each_double(1e8), lower);
    __m512d low = _mm512_fmsub_pd(upper, each_double(1e8), high) + lower;
    __m512i exponents = -count_decimals(group);
    if (has_exponents)
        exponents += group->exponents;
    struct power_lanes power = powers_of_ten(exponents);
    __m512d small_terms = _mm512_fmadd_pd(high, power.low, low * power.high);
    __m512d rough = high * power.high;
    __m512d above = _mm512_fmadd_pd(high, power.high, _mm512_fmadd_pd(rough, each_double(0x1p-96), small_terms));
    __m512d below = _mm512_fmadd_pd(high, power.high, _mm512_fnmadd_pd(rough, each_double(0x1p-96), small_terms));
    *doubts |= _mm512_cmp_pd_mask(above, below, _CMP_NEQ_UQ);
    return above;
}

ALWAYS_INLINE bool convert_words(struct batch *batch, size_t count, double *values, int words, bool has_exponents)
{
    const uint16_t *befores = batch->survey.commas, *ends = has_exponents ? batch->trimmed_ends : befores + 1;
    size_t groups = (count + LANES - 1) / LANES;
    for (size_t g = 0; g < groups; g++)
        load_group(&batch->groups[g], batch->survey.text, befores + g * LANES, ends + g * LANES, words);
    for (size_t g = 0; g < groups; g++)
        find_marks(&batch->groups[g], words, has_exponents);
    for (size_t g = 0; g < groups; g++)
        read_digits(&batch->groups[g], words);

    unsigned any_doubts = 0;
    for (size_t g = 0; g < groups; g++) {
        const struct group *group = &batch->groups[g];
        __mmask8 used = first_lanes(count - g * LANES), doubts = is_above(group->marks, DOUBTFUL_WEIGHT - 1);
        __m512d sizes = words < MAX_WORDS ? divide(group, words) : multiply(group, has_exponents, &doubts);
        _mm512_mask_storeu_pd(values + g * LANES, used,
                              _mm512_mask_or_pd(sizes, is_above(group->signs, 0), sizes, each_double(-0.0)));
        any_doubts |= batch->doubts[g] = doubts & used;
    }
    return any_doubts;
}

/* Returns whether any value is in doubt. */
static bool convert(struct batch *batch, size_t count, double *values)
{
    const uint16_t *commas = batch->survey.commas;
    if (batch->survey.has_exponents) {
        trim_exponents(batch, count);
        return convert_words(batch, count, values, MAX_WORDS, true);
    }
    int words = count_words(commas, commas + 1, count);
    return words == 1   ? convert_words(batch, count, values, 1, false)
           : words == 2 ? convert_words(batch, count, values, 2, false)
                        : convert_words(batch, count, values, MAX_WORDS, false);
}

static const char *element_at(const struct batch *batch, const char *list, size_t i)
{
    return list + (batch->survey.commas[i] - batch->survey.commas[0]);
}

/* Has the plain twin read the elements in doubt. Returns the first that it refuses, or `count`. */
static size_t resolve(const struct batch *batch, const char *list, size_t count, double *values)
{
    for (size_t first = 0; first < count; first += LANES) {
        for (unsigned doubts = batch->doubts[first / LANES]; doubts; doubts = _blsr_u32(doubts)) {
            size_t i = first + _tzcnt_u32(doubts);
            const char *element = element_at(batch, list, i);
            if (number_parse_list_plain(&element, values + i, 1) == 0)
                return i;
        }
    }
    return count;
}

static size_t read_batch(const char **cursor, double *values, size_t capacity)
{
    struct batch batch;
    size_t count = number_survey_avx512(&batch.survey, *cursor, capacity);
    if (count > 0 && convert(&batch, count, values))
        count = resolve(&batch, *cursor, count, values);
    *cursor = element_at(&batch, *cursor, count);
    return count;
}

size_t number_parse_list_avx512(const char **cursor, double *values, size_t capacity)
{
    size_t count = 0;
    while (count < capacity) {
        size_t read = read_batch(cursor, values + count, capacity - count);
        if (read == 0) /* perhaps only for a space before the comma, or a very long element */
            read = number_parse_list_plain(cursor, values + count, min_size(capacity - count, LANES));
        if (read == 0)
            break;
        count += read;
    }
    return count;
}
