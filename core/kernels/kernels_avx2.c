#define KERNELS kernels_avx2
#define LANES 4
#define REGISTERS 16

#include "core/kernels/vector_kernels.h"
