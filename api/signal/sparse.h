/* What is said of readings that are too few for an even grid. */
#pragma once

#include "api/signal/recording.h"
#include "core/time/grid.h"

/* Fails with missing_sample, and with the options that would give an answer. */
bool sparse_refuse(struct call *call, const struct recording *recording, struct grid grid);

/* Warns that a channel is left out, for being short-lived or else scattered. False if the request is to start again. */
bool sparse_skip(struct call *call, const struct recorded_channel *channel, bool is_short_lived);
