/* Vectors of LANES doubles, and of as many complex numbers. The compiler picks the instructions, and fuses
 * multiplications with additions where the CPU can (the Makefile gives this folder -ffp-contract=fast). */
#pragma once

#include "core/base/common.h"
#include "core/fft/kernels/kernels.h"

#include <string.h>
#ifdef __AVX2__
#include <immintrin.h>
#endif

/* Kernels are written as loops over a radix. Inlining and unrolling turn them into straight code on registers. */
#if defined(SANITIZED) || !defined(__OPTIMIZE__)
#define INLINE static inline /* checking every unrolled copy would take minutes to compile */
#define UNROLLED
#elif defined(__clang__)
#define INLINE static inline __attribute__((always_inline))
#define UNROLLED _Pragma("clang loop unroll(full)")
#else
#define INLINE static inline __attribute__((always_inline))
#define UNROLLED _Pragma("GCC unroll 32")
#endif

typedef double vec __attribute__((vector_size(LANES * sizeof(double))));
typedef int64_t vec_mask __attribute__((vector_size(LANES * sizeof(double))));
typedef double unaligned_vec __attribute__((vector_size(LANES * sizeof(double)), aligned(sizeof(double))));

struct cvec {
    vec re, im;
};

#define PAIR_DOUBLES (2 * (size_t)LANES)

/* Picks lanes by index; those of `b` follow those of `a`. */
#ifdef __clang__
#define SHUFFLE(a, b, ...) __builtin_shufflevector(a, b, __VA_ARGS__)
#else
#define SHUFFLE(a, b, ...) __builtin_shuffle(a, b, (vec_mask){__VA_ARGS__})
#endif

/* A duo is two neighbouring lanes: shuffles are cheapest within duos, or of whole duos. */
#if LANES == 2
#define EVEN_LANES 0, 2
#define ODD_LANES 1, 3
#define MIRRORED_LANES 2, 1
#define REVERSED_LANES 1, 0
#elif LANES == 4
#define EVEN_LANES 0, 4, 2, 6
#define ODD_LANES 1, 5, 3, 7
#define EVEN_DUOS 0, 1, 4, 5
#define ODD_DUOS 2, 3, 6, 7
#define MIRRORED_LANES 4, 3, 2, 1
#define REVERSED_LANES 3, 2, 1, 0
#elif LANES == 8
#define EVEN_LANES 0, 8, 2, 10, 4, 12, 6, 14
#define ODD_LANES 1, 9, 3, 11, 5, 13, 7, 15
#define EVEN_DUOS 0, 1, 4, 5, 8, 9, 12, 13
#define ODD_DUOS 2, 3, 6, 7, 10, 11, 14, 15
#define MIRRORED_LANES 8, 7, 6, 5, 4, 3, 2, 1
#define REVERSED_LANES 7, 6, 5, 4, 3, 2, 1, 0
#endif

INLINE vec load(const double *from)
{
    vec value = *(const unaligned_vec *)from;
#ifdef __AVX2__
    __asm__("" : "+v"(value)); /* left alone, gcc loads the value again for each use */
#endif
    return value;
}

/* Hides where an address came from. Otherwise gcc works out an offset for each one before the loop, runs out of
 * registers, and fetches the offsets from the stack. */
INLINE const double *untraced(const double *address)
{
    __asm__("" : "+r"(address));
    return address;
}

/* Reads only the first `count` lanes, which may be none or more than all. The others are 0. */
INLINE vec load_first(const double *from, int count)
{
#if LANES == 8
    return _mm512_maskz_loadu_pd(count <= 0 ? 0 : (__mmask8)((1U << count) - 1), from);
#elif LANES == 4
    return _mm256_maskload_pd(from, (__m256i)((vec_mask){0, 1, 2, 3} < count));
#else
    return (vec){count > 0 ? from[0] : 0, count > 1 ? from[1] : 0};
#endif
}

INLINE void store(double *to, vec value)
{
    *(unaligned_vec *)to = value;
}

INLINE vec splat(double value)
{
    return value - (vec){0};
}

/* Transposes LANES vectors as a square matrix. */
INLINE void transpose(vec *rows)
{
    UNROLLED
    for (int i = 0; i < LANES; i += 2) {
        vec a = rows[i], b = rows[i + 1];
        rows[i] = SHUFFLE(a, b, EVEN_LANES);
        rows[i + 1] = SHUFFLE(a, b, ODD_LANES);
    }
#if LANES > 2
    UNROLLED
    for (int distance = 2; distance < LANES; distance *= 2) {
        UNROLLED
        for (int i = 0; i < LANES; i++) {
            if (i & distance)
                continue;
            vec a = rows[i], b = rows[i + distance];
            rows[i] = SHUFFLE(a, b, EVEN_DUOS);
            rows[i + distance] = SHUFFLE(a, b, ODD_DUOS);
        }
    }
#endif
}

INLINE struct cvec load_planes(struct const_planes from, size_t index)
{
    return (struct cvec){load(from.re + index), load(from.im + index)};
}

INLINE void store_planes(struct planes to, size_t index, struct cvec value)
{
    store(to.re + index, value.re);
    store(to.im + index, value.im);
}

INLINE struct cvec load_pair(const double *from)
{
    return (struct cvec){load(from), load(from + LANES)};
}

INLINE void store_pair(double *to, struct cvec value)
{
    store(to, value.re);
    store(to + LANES, value.im);
}

INLINE struct cvec splat_complex(struct complex_number value)
{
    return (struct cvec){splat(value.re), splat(value.im)};
}

INLINE struct cvec add(struct cvec a, struct cvec b)
{
    return (struct cvec){a.re + b.re, a.im + b.im};
}

INLINE struct cvec subtract(struct cvec a, struct cvec b)
{
    return (struct cvec){a.re - b.re, a.im - b.im};
}

INLINE struct cvec scale(struct cvec a, double factor)
{
    return (struct cvec){a.re * factor, a.im * factor};
}

INLINE struct cvec product(struct cvec a, struct cvec b)
{
    return (struct cvec){a.re * b.re - a.im * b.im, a.re * b.im + a.im * b.re};
}

INLINE struct cvec times_minus_i(struct cvec a)
{
    return (struct cvec){a.im, -a.re};
}
