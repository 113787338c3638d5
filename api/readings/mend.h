/* What `missing`, `counter` and `unwrap` do to one channel. Each takes a copy of borrowed values before changing them.
 */
#pragma once

#include "api/signal/recording.h"

/* Turns the readings that equal `mark` into gaps. */
bool mend_drop_mark(struct call *call, struct recorded_channel *channel, double mark);

/* Replaces a running total by its rise per second; a fall is a reset to zero. `step_s` is for a channel with no clock.
 * The first reading has no rise of its own, and takes the second's. */
bool mend_count_to_rate(struct call *call, struct recorded_channel *channel, double step_s);

/* Adds whole turns, so that no step is longer than half of one. */
bool mend_unwrap(struct call *call, struct recorded_channel *channel, double turn);
