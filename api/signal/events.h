/* A list of the moments at which things happened is no signal, though it reads as one. */
#pragma once

#include "api/signal/recording.h"

/* Warns of channels, in a recording with no clock, whose samples are themselves rising epoch times. */
void events_warn(struct call *call, const struct recording *recording);
