/* What becomes of a recording's one clock when sample_rate is given. */
#pragma once

#include "api/signal/signal.h"

/* The rows are then the samples, whatever their times say. Takes the start from the clock, warns if the two disagree,
 * and removes it. */
bool override_clock(struct call *call, struct recording *recording, struct signal *signal);

/* Warns if sample_rate is more than 1 % from the rate of even stamps. */
void override_check_rate(struct call *call, const struct clock *clock, double stamps_rate_hz);
