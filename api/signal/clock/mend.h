/* Brings a recording's clocks into order, and onto one scale. */
#pragma once

#include "api/signal/recording.h"

/* Afterwards all clocks share the first's unit and origin, and each rises overall. Stamps may still repeat, or fall a
 * little, where they are rough: timing.h settles that. */
bool mend_clocks(struct call *call, struct recording *recording);

/* For a clock that sample_rate overrides: only reverses rows that come newest first. */
bool mend_direction(struct call *call, struct recording *recording, struct clock *clock);
