/* What only a whole column of dates can show: the order of day and month, and the years where none is written. */
#pragma once

#include "api/decode/time/timestamps.h"

bool date_column_read(const struct stamp_reading *reading);
