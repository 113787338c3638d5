/* Decides whether a recording whose samples are still in their source is decoded now, or analysed in pieces. */
#pragma once

#include "api/signal/recording.h"

/* Call once the stretch has been cut. Checks its size, and gives the channels their values if it is short, or if an
 * option is to change them. Does nothing to a recording that has no source. */
bool load_if_needed(struct call *call, struct recording *recording);
