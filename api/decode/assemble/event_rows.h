/* Rows that note an event between the readings, at a time of their own: "12:00:01.3,,blink". */
#pragma once

#include "api/decode/table/table.h"

/* Call once time has been told apart. Leaves such rows out, with a warning, unless they stand where a reading is due:
 * then they are gaps. */
bool event_rows_drop(struct table *table);
