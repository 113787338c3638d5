#define KERNELS kernels_neon
#define LANES 2

#include "core/fft/kernels/vector_kernels.inc"
