/* Two lanes need no compiler flag: they are SSE2 on x86-64, NEON on ARM64, and scalar code anywhere else. */
#define LANES 2
#define LOOPS_NAME loops_baseline
#include "core/spectrum/loops_body.inc"

const struct loops *loops_for(enum cpu_level level)
{
    static const struct cpu_twins twins = {
        .by_level = {
            [CPU_PLAIN] = &loops_baseline, [CPU_AVX2] = ON_X86(&loops_avx2), [CPU_AVX512] = ON_X86(&loops_avx512)}};
    return cpu_choose(&twins, level);
}
