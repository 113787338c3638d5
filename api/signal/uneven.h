/* gaps=fit: the samples that exist, each channel at its own times. */
#pragma once

#include "api/advice.h"
#include "api/signal/signal.h"
#include "core/time/grid.h"

/* Whether the route, with the request's other options, could take such a signal. */
bool uneven_is_possible(const struct call *call);

/* Fails if gaps=fit was asked for where it is not possible. */
bool uneven_check_options(struct call *call);

/* The advice to fit a channel whose usual step is the grid's. It points into `f_max`. */
struct advice uneven_advice(const struct call *call, const struct clock *clock, struct grid grid,
                            struct advice_number *f_max);

/* Drops the rows with no reading, and sets the signal's rate and start. Each channel is left with a clock of its own,
 * whose times are seconds from that start. */
bool uneven_gather(struct call *call, struct recording *recording, struct signal *signal);
