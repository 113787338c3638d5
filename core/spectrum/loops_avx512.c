#define LANES 8
#define LOOPS_NAME loops_avx512
#include "core/spectrum/loops_body.inc"
