/* The option `channel`, on channels that are already held. */
#pragma once

#include "api/signal/recording.h"

/* Makes `recording` a copy of `layout` with just the channels that the call asks for, and lists in `positions` where
 * each is in the layout. Its clocks are still the layout's. */
bool pick_channels(struct call *call, const struct recording *layout, struct recording *recording, size_t *positions);

/* The channels' names for a message, as far as they fit. */
struct pick_names {
    char text[240];
};
struct pick_names pick_list_names(const struct recording *recording);
