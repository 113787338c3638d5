/* Which vector instructions this CPU offers. */
#pragma once

#include <stdbool.h>

/* In rising order within an architecture. */
enum cpu_level {
    CPU_PLAIN, /* no vector code: the twins that fast paths are compared with */
    CPU_SSE2,
    CPU_NEON,
    CPU_AVX2,   /* with FMA, BMI1, BMI2, LZCNT and POPCNT */
    CPU_AVX512, /* F, DQ, VL and BW */
    CPU_LEVEL_COUNT
};

/* "radix2", "sse2", … by level, then NULL. */
extern const char *const cpu_level_names[CPU_LEVEL_COUNT + 1];

/* Whether both the CPU and the operating system can run `level`. Functions that take a level require this. */
bool cpu_supports(enum cpu_level level);

/* Whether AVX-512 comes with CD, IFMA, VBMI and VBMI2, as it does since Ice Lake and Zen 4, but not on Skylake. */
bool cpu_has_avx512_vbmi2(void);

/* The highest supported level that is not above `cap`. */
enum cpu_level cpu_best_level(enum cpu_level cap);
