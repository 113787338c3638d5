#define LANES 8
#define LOOPS_NAME loops_avx512
#include "core/analysis/loops_body.h"
