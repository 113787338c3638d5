#define LANES 8
#define LOOPS_NAME uneven_loops_avx512
#include "core/uneven/loops_body.inc"
