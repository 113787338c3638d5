/* A channel that is read less often than its table's rows, or at other moments, gets a clock of its own. */
#pragma once

#include "api/signal/recording.h"

bool own_times_separate(struct call *call, struct recording *recording);
