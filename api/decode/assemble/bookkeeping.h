/* Columns of numbers that are no readings, though no name or role has shown it. */
#pragma once

#include "api/decode/table/table.h"

/* What the column does instead, to follow "it" in a sentence; or NULL. */
const char *bookkeeping_purpose(const struct column *column);
