/* The vocabulary of the AVX2 code: four numbers side by side, one in each 64-bit lane. C's operators work on the
 * lanes of __m256i and __m256d, and a comparison gives a lane of all ones or all zeros. */
#pragma once

#include "api/number/bits.h"
#include "api/number/powers.h"

#include <immintrin.h>
#include <stddef.h>

#define LANES 4
#define ALL_LANES ((1 << LANES) - 1)
#define LANE_ARRAY _Alignas(__m256i)

/* Text is searched in blocks, with one bit of a mask for each byte. */
#define BLOCK_BYTES 64

ALWAYS_INLINE __m256i load(const void *from)
{
    return _mm256_loadu_si256(from);
}

ALWAYS_INLINE void store(void *to, __m256i lanes)
{
    _mm256_storeu_si256(to, lanes);
}

ALWAYS_INLINE __m256i each_lane(int64_t value)
{
    return _mm256_set1_epi64x(value);
}

ALWAYS_INLINE __m256i each_byte(char value)
{
    return _mm256_set1_epi8(value);
}

ALWAYS_INLINE __m256d each_double(double value)
{
    return _mm256_set1_pd(value);
}

/* 16 bytes from each of two places. */
ALWAYS_INLINE __m256i load_halves(const void *low, const void *high)
{
    return _mm256_loadu2_m128i(high, low);
}

ALWAYS_INLINE __m256i sum_bytes(__m256i words)
{
    return _mm256_sad_epu8(words, each_byte(0));
}

/* Adding 2^52 to a whole number below it leaves that number in the low bits of the double. */
ALWAYS_INLINE __m256d to_doubles(__m256i whole)
{
    return (__m256d)(whole | (__m256i)each_double(0x1p52)) - 0x1p52;
}

ALWAYS_INLINE __m256i to_integers(__m256d whole)
{
    return (__m256i)(whole + 0x1p52) ^ (__m256i)each_double(0x1p52);
}

struct pair_lanes {
    __m256d high, low;
};

/* Brings exponents that fit 32 bits into the range of pair_power(). */
ALWAYS_INLINE __m256i clamp_exponents(__m256i exponents)
{
    return _mm256_max_epi32(_mm256_min_epi32(exponents, each_lane(PAIR_POWER_MAX)), each_lane(-PAIR_POWER_MAX));
}

/* Plain loads are quicker than a gather instruction on most CPUs. */
ALWAYS_INLINE struct pair_lanes load_powers(const int64_t exponents[LANES])
{
    __m256i even = load_halves(pair_power(exponents[0]), pair_power(exponents[2]));
    __m256i odd = load_halves(pair_power(exponents[1]), pair_power(exponents[3]));
    return (struct pair_lanes){(__m256d)_mm256_unpacklo_epi64(even, odd), (__m256d)_mm256_unpackhi_epi64(even, odd)};
}

ALWAYS_INLINE uint64_t block_mask(__m256i first_half, __m256i second_half)
{
    return (uint32_t)_mm256_movemask_epi8(first_half) | (uint64_t)(uint32_t)_mm256_movemask_epi8(second_half) << 32;
}

ALWAYS_INLINE uint64_t find_in_block(const char *block, char wanted)
{
    return block_mask(_mm256_cmpeq_epi8(load(block), each_byte(wanted)),
                      _mm256_cmpeq_epi8(load(block + BLOCK_BYTES / 2), each_byte(wanted)));
}

/* Writes `base` plus the place of each set bit, and returns the end of them. To spare a branch for each, it writes
 * them in fours, so up to four more are overwritten. */
ALWAYS_INLINE int64_t *list_bits(int64_t *places, uint64_t mask, int64_t base)
{
    int64_t *end = places + _mm_popcnt_u64(mask);
    do {
#pragma GCC unroll 4
        for (int i = 0; i < 4; i++) {
            *places++ = base + (int64_t)_tzcnt_u64(mask);
            mask = _blsr_u64(mask);
        }
    } while (mask);
    return end;
}
