#define KERNELS kernels_sse2
#define LANES 2

#include "core/fft/kernels/vector_kernels.inc"
