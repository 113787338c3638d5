#define LANES 4
#define LOOPS_NAME loops_avx2
#include "core/spectrum/loops_body.inc"
