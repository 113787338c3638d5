/* Table to signal: the one place where time, channels and gaps are settled, whatever the format was. */
#pragma once

#include "api/decode/table/table.h"
#include "api/signal/signal.h"

bool assemble_signal(struct table *table, struct signal *signal);
