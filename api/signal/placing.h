/* Puts a recording's channels on one even grid, and fills its gaps as the option `gaps` says. */
#pragma once

#include "api/signal/signal.h"

/* For settled clocks. Sets the signal's start and rate, and each channel's `filled_count`. */
bool placing_apply(struct call *call, struct recording *recording, struct signal *signal);

/* The option `resample`, for channels that are even and whole. */
bool placing_resample(struct call *call, struct recording *recording, struct signal *signal);
