#define KERNELS kernels_sse2
#define LANES 2

#include "core/kernels/vector_kernels.h"
