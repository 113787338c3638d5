/* Several recordings side by side in one table, each with its column of time: "Time,first,Time,second". */
#pragma once

#include "api/decode/table/table.h"

/* Call once time has been told apart. Gives such channels their own clock, and lets each end where that does. */
void own_clocks_assign(struct table *table);
