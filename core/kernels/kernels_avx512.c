#define KERNELS kernels_avx512
#define LANES 8
#define REGISTERS 32

#include "core/kernels/vector_kernels.h"
