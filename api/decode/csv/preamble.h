/* The sample rate, where an instrument states it above its table: "Sample Interval,1e-6", "# fs = 2.5 kHz". */
#pragma once

#include "api/decode/table/text.h"

/* The first rate that `text` states, in Hz, or 0. `statement` gets the words that gave it. */
double preamble_rate_hz(struct span text, char separator, struct span *statement);

bool preamble_states_rate(struct span line);
