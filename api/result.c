#include "api/result.h"

#include <limits.h>
#include <math.h>

/* jansson holds no infinity. Integers in a result are counts, so none is negative. */
#define OVERFLOW_MARK LLONG_MIN

json_t *result_number(double value)
{
    return isfinite(value) ? json_real(value) : json_integer(OVERFLOW_MARK);
}

bool result_is_overflow(const json_t *value)
{
    return json_integer_value(value) == OVERFLOW_MARK;
}
