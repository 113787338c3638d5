#include "core/fft/kernels/kernels.h"

const struct kernels *kernels_for(enum cpu_level level)
{
    static const struct kernels *const by_level[CPU_LEVEL_COUNT] = {
        [CPU_PLAIN] = NULL,
#if defined(__x86_64__)
        [CPU_SSE2] = &kernels_sse2,
        [CPU_AVX2] = &kernels_avx2,
        [CPU_AVX512] = &kernels_avx512,
#elif defined(__aarch64__)
        [CPU_NEON] = &kernels_neon,
#endif
    };
    return by_level[level];
}
