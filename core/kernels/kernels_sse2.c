#define KERNELS kernels_sse2
#define LANES 2
#define REGISTERS 16

#include "core/kernels/vector_kernels.h"
