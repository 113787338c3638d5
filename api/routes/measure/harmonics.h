/* The options `harmonics` and `fundamental` of /spectrum. */
#pragma once

#include "api/call.h"
#include "api/result.h"
#include "api/signal/signal.h"

/* Does no work, and fails if the options cannot be met or ask for too much. */
bool harmonics_plan(struct call *call, const struct signal *signal);

/* With those options, adds `distortion` to each channel of a finished result. */
bool harmonics_add(struct call *call, const struct signal *signal, struct result *result);
