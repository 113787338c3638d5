/* A long table has a row for each series at each time. This stage gives each series columns of its own. */
#pragma once

#include "api/decode/table/table.h"

/* Call once time has been told apart. The keys are those of `group_by`, or else guessed. */
bool long_table_pivot(struct table *table);
