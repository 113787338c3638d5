#define KERNELS kernels_neon
#define LANES 2

#include "core/kernels/vector_kernels.h"
