/* Excel's .xlsx. One sheet is written out as text, which then takes the same way as any table. */
#pragma once

#include "api/decode/table/table.h"

/* Any zip archive. One that is no workbook is refused by name. */
bool workbook_probe(const struct call *call, const struct source *bytes);
bool workbook_read(struct table *table);
