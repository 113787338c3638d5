#define KERNELS kernels_avx2
#define LANES 4

#include "core/fft/kernels/vector_kernels.inc"
