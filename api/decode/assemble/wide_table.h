/* Tables with a row for each year or day, whose columns are its months or its times of day. */
#pragma once

#include "api/decode/table/table.h"

/* Each such column is a fair channel, but their spectra cannot show the cycle that runs along the rows. */
void wide_table_warn(const struct table *table);
