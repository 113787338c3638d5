#include "core/fft/kernels/kernels.h"

const struct kernels *kernels_for(enum cpu_level level)
{
    static const struct cpu_twins twins = {.by_level = {[CPU_SSE2] = ON_X86(&kernels_sse2),
                                                        [CPU_NEON] = ON_ARM(&kernels_neon),
                                                        [CPU_AVX2] = ON_X86(&kernels_avx2),
                                                        [CPU_AVX512] = ON_X86(&kernels_avx512)}};
    return cpu_choose(&twins, level);
}
