/* Choosing the one even grid on which a recording's channels are analysed, and the channels that can go on it. */
#pragma once

#include "api/signal/recording.h"
#include "core/time/grid.h"

/* The grid that a settled clock lies on or near. With one row, it has no steps. */
struct grid common_grid_of_clock(const struct clock *clock);

/* That of the finest clock, extended to cover the others. */
bool common_grid_of_all(struct call *call, const struct recording *recording, struct grid *grid);

/* The same, once the channels that would leave over half of it empty have been skipped, with a warning. If none is
 * left, it fails with advice. For gaps=hold it skips none, and is fine enough to show every change. */
bool common_grid_choose(struct call *call, struct recording *recording, struct grid *grid);

/* Whether a channel's readings fill at least half of a grid. */
bool common_grid_is_filled(struct grid grid, const struct recorded_channel *channel);
