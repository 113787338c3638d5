/* The vocabulary of the AVX-512 code: eight numbers side by side, one in each 64-bit lane. C's operators work on the
 * lanes of __m512i and __m512d, and a comparison gives a mask with a bit for each lane or byte. */
#pragma once

#include "api/number/bits.h"
#include "api/number/powers.h"

#include <immintrin.h>
#include <stddef.h>

#define LANES 8
#define LANE_ARRAY _Alignas(__m512i)
#define WORD_BITS 64
#define BLOCK_BYTES 64

/* Long texts come from another core's cache or from memory, so each is asked for this far ahead. */
#define PREFETCH_BYTES 2048

ALWAYS_INLINE __m512i load(const void *from)
{
    return _mm512_loadu_si512(from);
}

ALWAYS_INLINE void store(void *to, __m512i lanes)
{
    _mm512_storeu_si512(to, lanes);
}

ALWAYS_INLINE __m512i each_lane(int64_t value)
{
    return _mm512_set1_epi64(value);
}

ALWAYS_INLINE __m512i each_word(uint64_t word)
{
    return each_lane((int64_t)word);
}

ALWAYS_INLINE __m512i each_byte(char value)
{
    return _mm512_set1_epi8(value);
}

ALWAYS_INLINE __m512d each_double(double value)
{
    return _mm512_set1_pd(value);
}

/* The lanes in use when `count` numbers remain, which must be below 256. */
ALWAYS_INLINE __mmask8 first_lanes(size_t count)
{
    return (__mmask8)_bzhi_u32(0xFF, (unsigned)count);
}

/* Reads no more than `count`, and fills up with zeros. */
ALWAYS_INLINE __m512d load_doubles(const double *values, size_t count)
{
    return _mm512_maskz_loadu_pd(first_lanes(count), values);
}

/* False for a NaN. */
ALWAYS_INLINE __mmask8 is_below(__m512d a, __m512d b)
{
    return _mm512_cmp_pd_mask(a, b, _CMP_LT_OQ);
}

/* Negative lanes count as huge. */
ALWAYS_INLINE __mmask8 is_above(__m512i a, int64_t b)
{
    return _mm512_cmpgt_epu64_mask(a, each_lane(b));
}

ALWAYS_INLINE __mmask64 find_byte(__m512i bytes, char wanted)
{
    return _mm512_cmpeq_epi8_mask(bytes, each_byte(wanted));
}

/* a - b, but not below 0. For lanes below 2^16. */
ALWAYS_INLINE __m512i excess(__m512i a, __m512i b)
{
    return _mm512_subs_epu16(a, b);
}

/* Each byte holds its own place: 0, 1, 2 and so on. */
ALWAYS_INLINE __m512i byte_places(void)
{
    return _mm512_setr_epi64(0, 1, 2, 3, 4, 5, 6, 7) * (int64_t)EACH_BYTE(WORD_BYTES) + 0x0706050403020100;
}

/* Moves the bytes in `mask` to the front. The form that clears the others is slower on Zen 5, where it waits for
 * whatever its target register last held. */
ALWAYS_INLINE __m512i compress(__m512i bytes, __mmask64 mask)
{
    return _mm512_mask_compress_epi8(bytes, mask, bytes);
}

/* Of the bytes in `mask`, which are at most 32, writes each plus `base`. It overwrites 32 entries. */
ALWAYS_INLINE void list_bytes(uint16_t *list, __m512i bytes, __mmask64 mask, __m512i base)
{
    __m256i packed = _mm512_castsi512_si256(compress(bytes, mask));
    store(list, _mm512_add_epi16(_mm512_cvtepu8_epi16(packed), base));
}

/* By the low seven bits of each byte. */
ALWAYS_INLINE __m512i translate(const uint8_t table[2 * BLOCK_BYTES], __m512i codes)
{
    return _mm512_permutex2var_epi8(load(table), codes, load(table + BLOCK_BYTES));
}

/* By the low four bits of each index. */
ALWAYS_INLINE __m512d look_up(const double table[SPLIT_POWERS], __m512i indices)
{
    return _mm512_permutex2var_pd(_mm512_load_pd(table), indices, _mm512_load_pd(table + LANES));
}

/* Their sum is good to 104 bits, and `high` alone to 52. */
struct power_lanes {
    __m512d high, low;
};

/* Two lookups in registers and a product are quicker than fetching eight powers from memory. A power that the tables
 * do not reach is NaN, so that what is made of it fails every test. */
ALWAYS_INLINE struct power_lanes powers_of_ten(__m512i exponents)
{
    __m512i biased = exponents + SPLIT_POWER_BIAS;
    __m512i coarse = _mm512_min_epu64(biased >> 4, each_lane(SPLIT_POWERS - 1));
    __m512d fine = look_up(number_split_powers.fine, biased);
    __m512d coarse_high = look_up(number_split_powers.coarse_high, coarse);
    __m512d coarse_low = look_up(number_split_powers.coarse_low, coarse);
    __m512d high = coarse_high * fine;
    return (struct power_lanes){high, _mm512_fmadd_pd(coarse_low, fine, _mm512_fmsub_pd(coarse_high, fine, high))};
}
