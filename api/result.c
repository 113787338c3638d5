#include "api/result.h"

#include <math.h>

json_t *result_number(double value)
{
    return isfinite(value) ? json_real(value) : json_null();
}
