/* Finding marks, counters and wrapped angles that the request did not mention. */
#pragma once

#include "api/signal/recording.h"

/* Warns of them, with `try`. With `auto` it sets the options, and drops the marks. */
bool suspicions_advise(struct call *call, struct recording *recording);
