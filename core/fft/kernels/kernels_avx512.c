#define KERNELS kernels_avx512
#define LANES 8

#include "core/fft/kernels/vector_kernels.inc"
