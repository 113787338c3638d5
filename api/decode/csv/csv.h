/* CSV, TSV and blank-separated text. */
#pragma once

#include "api/decode/table/table.h"

/* Any text is tried as a table, so this format comes last. */
bool csv_probe(const struct call *call, const struct source *text);
bool csv_read(struct table *table);
