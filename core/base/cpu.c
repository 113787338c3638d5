#include "core/base/cpu.h"

#include <stddef.h>

const char *const cpu_level_names[CPU_LEVEL_COUNT + 1] = {"radix2", "sse2", "neon", "avx2", "avx512", NULL};

#ifdef __x86_64__
/* The compiler's probe also checks that the operating system saves the wide registers. */
static bool has_avx2(void)
{
    /* Every CPU with BMI2 has LZCNT, which clang's probe cannot ask for. */
    return __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma") && __builtin_cpu_supports("bmi") &&
           __builtin_cpu_supports("bmi2") && __builtin_cpu_supports("popcnt");
}

static bool has_avx512(void)
{
    return has_avx2() && __builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512dq") &&
           __builtin_cpu_supports("avx512vl") && __builtin_cpu_supports("avx512bw");
}
#endif

bool cpu_supports(enum cpu_level level)
{
#if defined(__x86_64__)
    return level == CPU_PLAIN || level == CPU_SSE2 || (level == CPU_AVX2 && has_avx2()) ||
           (level == CPU_AVX512 && has_avx512());
#elif defined(__aarch64__)
    return level == CPU_PLAIN || level == CPU_NEON;
#else
    return level == CPU_PLAIN;
#endif
}

bool cpu_has_avx512_vbmi2(void)
{
#ifdef __x86_64__
    return has_avx512() && __builtin_cpu_supports("avx512cd") && __builtin_cpu_supports("avx512ifma") &&
           __builtin_cpu_supports("avx512vbmi") && __builtin_cpu_supports("avx512vbmi2");
#else
    return false;
#endif
}

enum cpu_level cpu_best_level(enum cpu_level cap)
{
    /* SSE2 and NEON are the same width, so either name caps both. */
    enum cpu_level level = cap == CPU_SSE2 ? CPU_NEON : cap;
    while (!cpu_supports(level))
        level--;
    return level;
}
