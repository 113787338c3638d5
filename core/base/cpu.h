/* Which vector instructions this CPU offers. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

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

/* The one way to dispatch. A module that has vector code lists its tables of functions here, and leaves NULL for each
 * instruction set that it has no code of its own for. */
struct cpu_twins {
    const void *by_level[CPU_LEVEL_COUNT];
    const void *with_vbmi2; /* for CPU_AVX512, where cpu_has_avx512_vbmi2() */
};

/* For entries of struct cpu_twins: the files of another architecture are not built. */
#ifdef __x86_64__
#define ON_X86(table) (table)
#else
#define ON_X86(table) NULL
#endif
#ifdef __aarch64__
#define ON_ARM(table) (table)
#else
#define ON_ARM(table) NULL
#endif

/* The best table that `level` allows, or else that of CPU_PLAIN. */
static inline const void *cpu_choose(const struct cpu_twins *twins, enum cpu_level level)
{
    if (twins->with_vbmi2 && level == CPU_AVX512 && cpu_has_avx512_vbmi2())
        return twins->with_vbmi2;
    int best = level;
    while (best > CPU_PLAIN && !twins->by_level[best])
        best--;
    return twins->by_level[best];
}
