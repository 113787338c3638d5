/* Two lanes need no compiler flag: they are SSE2 on x86-64, NEON on ARM64, and scalar code anywhere else. */
#define LANES 2
#define LOOPS_NAME loops_baseline
#include "core/spectrum/loops_body.h"

const struct loops *loops_for(enum cpu_level level __attribute__((unused)))
{
#ifdef __x86_64__
    if (level == CPU_AVX512)
        return &loops_avx512;
    if (level == CPU_AVX2)
        return &loops_avx2;
#endif
    return &loops_baseline;
}
