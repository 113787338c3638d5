/* Puts a recording's channels on one even grid of rising time. */
#pragma once

#include "api/signal/signal.h"

/* For a recording that has clocks. Sets the signal's start, and its rate unless that is known. Missing rows become
 * gaps, and the clocks' times are freed. */
bool grid_apply(struct call *call, struct recording *recording, struct signal *signal);
