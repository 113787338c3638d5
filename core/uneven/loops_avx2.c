#define LANES 4
#define LOOPS_NAME uneven_loops_avx2
#include "core/uneven/loops_body.inc"
