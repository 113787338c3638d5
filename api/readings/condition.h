/* Makes readings mean what they seem to: marks for no reading become gaps, counters rates, and angles smooth. */
#pragma once

#include "api/signal/recording.h"

/* Applies `missing`, `counter` and `unwrap`, and advises them where the readings call for it. The clocks must rise.
 * A channel may be left with no reading at all. */
bool readings_condition(struct call *call, struct recording *recording);

/* The option that needs a long recording whole in memory, or NULL. */
const char *readings_needer(const struct options *options);
