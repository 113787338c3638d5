/* Jumps in a clock that the samples did not make. Each has a size that gives it away. */
#pragma once

#include "api/signal/recording.h"

/* Takes out the wraps of a counter, the hours of daylight saving and the changes of year in a typical year, with a
 * warning. The rows run oldest first. */
bool jumps_mend(struct call *call, struct clock *clock);
