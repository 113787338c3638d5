/* The option `timing`: whether samples were taken evenly, with rough stamps, or when their stamps say. */
#pragma once

#include "api/signal/recording.h"

/* Evens out the clocks whose stamps are only rounded. It comes before a stretch is cut, so that the cut is exact. */
bool timing_undo_rounding(struct call *call, struct recording *recording);

/* Settles all other clocks. Afterwards each rises strictly. */
bool timing_settle(struct call *call, struct recording *recording);
