/* Two lanes need no compiler flag: they are SSE2 on x86-64, NEON on ARM64, and scalar code anywhere else. */
#define LANES 2
#define LOOPS_NAME uneven_loops_baseline
#include "core/uneven/loops_body.inc"

const struct uneven_loops *uneven_loops_for(enum cpu_level level)
{
    static const struct cpu_twins twins = {.by_level = {[CPU_PLAIN] = &uneven_loops_baseline,
                                                        [CPU_AVX2] = ON_X86(&uneven_loops_avx2),
                                                        [CPU_AVX512] = ON_X86(&uneven_loops_avx512)}};
    return cpu_choose(&twins, level);
}
