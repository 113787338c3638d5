/* The rows of a table, read into its columns. */
#pragma once

#include "api/decode/csv/outline.h"

/* The columns must be there. `outline` has to last as long as the table, which finds its rows through it. */
bool body_read(struct table *table, const struct outline *outline);
