#define KERNELS kernels_avx2
#define LANES 4

#include "core/kernels/vector_kernels.h"
