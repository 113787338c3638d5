/* The options t_min and t_max. */
#pragma once

#include "api/signal/signal.h"

/* Leaves the recording only the rows of the stretch, without copying them. Its clocks have been mended; if it has none,
 * the signal gives the rate, and its start is moved. */
bool stretch_cut(struct call *call, struct recording *recording, struct signal *signal);

/* How many seconds back from the end the stretch begins, if neither end is counted from the start; or else 0. */
double stretch_tail_s(const struct call *call);
