/* Puts the selected columns on one even grid of rising time. */
#pragma once

#include "api/decode/assemble/channels.h"
#include "api/signal/signal.h"

/* For columns that have time. Sets the signal's start, and its rate unless that is known. Missing rows become gaps. */
bool time_grid_apply(struct table *table, const struct selection *selection, struct signal *signal);
