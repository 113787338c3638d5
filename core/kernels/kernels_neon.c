#define KERNELS kernels_neon
#define LANES 2
#define REGISTERS 32

#include "core/kernels/vector_kernels.h"
